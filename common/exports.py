"""Tables as CSV and xlsx for German spreadsheets. Text stays text, whatever it looks like."""

import csv
import io
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal

import xlsxwriter
from django.http import FileResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.http import content_disposition_header

from common.audit import as_text
from common.exact import places_of

FORMATS = ("csv", "xlsx")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
Rows = Iterable[Sequence[object]]


def export_response(rows: Rows, name: str, kind: str) -> HttpResponseBase:
    """The first row holds the headings. Neither format keeps all rows in memory."""
    if kind == "xlsx":
        return FileResponse(_workbook(rows), as_attachment=True, filename=f"{name}.xlsx")
    response = StreamingHttpResponse(csv_chunks(rows), content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.csv") or ""
    return response


def csv_chunks(rows: Rows) -> Iterator[bytes]:
    """UTF-8 with a byte-order mark and semicolons, which Excel opens by double click."""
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


def _csv_cell(value: object) -> str:
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%d.%m.%Y %H:%M:%S}"
    if isinstance(value, Decimal | int) and not isinstance(value, bool):
        return f"{Decimal(value):f}".replace(".", ",")
    text = as_text(value)
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def _workbook(rows: Rows) -> io.BufferedRandom:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    book = xlsxwriter.Workbook(file, {"constant_memory": True})
    sheet = book.add_worksheet()
    bold = book.add_format({"bold": True})
    day = book.add_format({"num_format": "dd.mm.yyyy"})
    moment = book.add_format({"num_format": "dd.mm.yyyy hh:mm"})
    by_places = [book.add_format({"num_format": f"0.{'0' * n}".rstrip(".")}) for n in range(13)]
    for line, row in enumerate(rows):
        if line == 0:
            sheet.set_column(0, len(row) - 1, 20)
            sheet.freeze_panes(1, 0)
        for column, value in enumerate(row):
            if isinstance(value, datetime):
                sheet.write_datetime(line, column, timezone.make_naive(value), moment)
            elif isinstance(value, date):
                sheet.write_datetime(line, column, value, day)
            elif isinstance(value, Decimal | int) and not isinstance(value, bool):
                sheet.write_number(
                    line, column, value, by_places[min(places_of(Decimal(value)), 12)]
                )
            elif text := as_text(value):
                sheet.write_string(line, column, text, None if line else bold)
    book.close()
    file.seek(0)
    return file
