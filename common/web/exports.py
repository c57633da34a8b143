"""Tables as CSV and xlsx for German spreadsheets. Text stays text, whatever it looks like."""

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter
from django.http import FileResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.http import content_disposition_header

from common.exact import places_of
from common.storage.audit import as_text

FORMATS = ("csv", "xlsx")
# Text that a spreadsheet would run as a formula, or that looks as if it had been guarded already.
_FORMULA = re.compile(r"['\s]*[-=+@]|[\t\r]")
Rows = Iterable[Sequence[object]]


def export_response(rows: Rows, name: str, kind: str) -> HttpResponseBase:
    """Returns the rows as a download, without holding them in memory. Row one is the header."""
    if kind == "xlsx":
        return FileResponse(_workbook(rows), as_attachment=True, filename=f"{name}.xlsx")
    response = StreamingHttpResponse(csv_chunks(rows), content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.csv") or ""
    return response


def csv_chunks(rows: Rows) -> Iterator[bytes]:
    """Yields CSV that Excel opens by double click: UTF-8 with byte-order mark and semicolons."""
    buffer = io.StringIO()
    buffer.write("\ufeff")
    writer = csv.writer(buffer, delimiter=";")
    for row in rows:
        writer.writerow(map(_csv_cell, row))
        if buffer.tell() > 50_000:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def unguarded(text: str) -> str:
    """Removes the apostrophe that an export put before a cell that looks like a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _csv_cell(value: object) -> str:
    if value is None or value == "":
        return ""
    if not isinstance(value, str):
        if isinstance(value, datetime):
            return f"{timezone.localtime(value):%d.%m.%Y %H:%M:%S}"
        if isinstance(value, Decimal | int) and not isinstance(value, bool):
            return f"{Decimal(value):f}".replace(".", ",")
        value = as_text(value)
    return f"'{value}" if _FORMULA.match(value) else value


def _workbook(rows: Rows) -> io.BufferedRandom:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    book = xlsxwriter.Workbook(file, {"constant_memory": True})
    sheet = book.add_worksheet()
    bold = book.add_format({"bold": True})
    day = book.add_format({"num_format": "dd.mm.yyyy"})
    moment = book.add_format({"num_format": "dd.mm.yyyy hh:mm"})
    by_places = [book.add_format({"num_format": f"0.{'0' * n}".rstrip(".")}) for n in range(13)]
    line = width = 0
    for line, row in enumerate(rows):
        if line == 0:
            width = len(row)
            sheet.set_column(0, width - 1, 20)
            sheet.freeze_panes(1, 0)
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            if isinstance(value, datetime):
                sheet.write_datetime(line, column, timezone.make_naive(value), moment)
            elif isinstance(value, date):
                sheet.write_datetime(line, column, value, day)
            elif isinstance(value, Decimal | int) and not isinstance(value, bool):
                sheet.write_number(
                    line, column, value, by_places[min(places_of(Decimal(value)), 12)]
                )
            else:
                _write_text(sheet, line, column, as_text(value), None if line else bold)
    if width:
        sheet.autofilter(0, 0, line, width - 1)
    book.close()
    file.seek(0)
    return file


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a text for its own markup and would write it unescaped.
        sheet.write_rich_string(line, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(line, column, text, style)
