"""Sheets of xlsx, xls and ods workbooks."""

import json
import signal
import subprocess
import sys
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from common.errors import Refusal
from common.german import format_number
from common.tabular import limits, workbook_process
from common.tabular.cells import Worksheet
from common.tabular.values import Value

_ROW = json.JSONDecoder(
    parse_float=Decimal,
    parse_int=Decimal,
    object_hook=lambda cell: date.fromordinal(int(cell["day"])),
)


def workbook_sheets(content: bytes, name: str) -> list[Worksheet]:
    sheets = []
    lines: list[bytes] = []
    for line in _convert(content, name).splitlines():
        if line.startswith(b"{"):
            about, lines = json.loads(line), []
            sheets.append(
                Worksheet(name, about["name"], partial(_rows, lines), hidden=about["hidden"])
            )
        else:
            lines.append(line)
    return sheets


def _rows(lines: list[bytes]) -> Iterator[tuple[int, list[Value]]]:
    for number, line in enumerate(lines, start=1):
        yield number, _ROW.decode(line.decode())


def _convert(content: bytes, name: str) -> bytes:
    bounds = (
        limits.MAX_WORKBOOK_MEMORY,
        limits.MAX_WORKBOOK_CELLS,
        limits.MAX_ROWS,
        limits.MAX_COLUMNS,
        limits.MAX_FILE_BYTES,
    )
    try:
        result = subprocess.run(
            [sys.executable, "-P", workbook_process.__file__, *map(str, bounds)],
            input=content,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=limits.MAX_WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise _too_large(name) from None
    if result.returncode in (workbook_process.TOO_LARGE, -signal.SIGABRT):
        raise _too_large(name)
    if result.returncode == workbook_process.PROTECTED:
        raise Refusal(f"{name}: Die Arbeitsmappe hat ein Kennwort. Bitte ohne Kennwort speichern.")
    if result.returncode:
        # For ods and xls, calamine does not say which it is.
        raise Refusal(f"{name}: Die Datei ist beschädigt, zu groß oder keine Arbeitsmappe.")
    return result.stdout


def _too_large(name: str) -> Refusal:
    return Refusal(
        f"{name}: Die Arbeitsmappe ist zu groß. Erlaubt sind höchstens "
        f"{format_number(limits.MAX_WORKBOOK_CELLS)} Zellen, gezählt von A1 bis zur letzten "
        "belegten Zeile und Spalte. Bitte weit entfernte Zellen löschen oder als CSV speichern."
    )
