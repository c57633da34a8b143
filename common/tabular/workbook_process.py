"""A program that turns the workbook on standard input into lines of JSON.

calamine allocates a sheet's whole rectangle and aborts its process if that fails, so one stray
cell in a far corner would take a web worker with it. Here it takes only this process, whose
memory is capped. The program imports nothing of the project, to start fast from any folder.
"""

import io
import json
import math
import resource
import sys
from contextlib import suppress
from datetime import date

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

TOO_LARGE = 3
PROTECTED = 4


def _cap(kind: int, limit: int) -> None:
    present, _ = resource.getrlimit(kind)
    if present == resource.RLIM_INFINITY or present > limit:
        # macOS declines to cap the address space.
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (limit, limit))


def _encode(value: object) -> str:
    if isinstance(value, bool):
        return '"WAHR"' if value else '"FALSCH"'
    if isinstance(value, int | float) and math.isfinite(value):
        # Excel keeps 15 digits; any more are noise of the binary form.
        return f"{value:.15g}"
    if isinstance(value, date):
        return f'{{"day":{value.toordinal()}}}'
    return json.dumps(str(value))


def main(memory: int, cells: int, rows: int, columns: int, output: int) -> int:
    _cap(resource.RLIMIT_CORE, 0)
    _cap(resource.RLIMIT_AS, memory)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for position, about in enumerate(workbook.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(position)
        if sheet.start is None or sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        cells -= height * width
        if cells < 0 or height > rows or width > columns:
            return TOO_LARGE
        hidden = about.visible != SheetVisibleEnum.Visible
        sys.stdout.write(json.dumps({"name": about.name, "hidden": hidden}) + "\n")
        for row in sheet.iter_rows():
            # calamine yields the empty rows above the first cell, but not the columns before it.
            padded = [""] * (width - len(row)) + row
            output -= sys.stdout.write(f"[{','.join(map(_encode, padded))}]\n")
            if output < 0:
                return TOO_LARGE
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(*map(int, sys.argv[1:])))
    except MemoryError:
        sys.exit(TOO_LARGE)
    except PasswordError:
        sys.exit(PROTECTED)
    except CalamineError as error:
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else 1)
