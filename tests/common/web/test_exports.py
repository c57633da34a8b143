import io
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest

from common.web.exports import csv_chunks, export_response, unguarded

# Closing a response tells Django that the request has ended, which touches the database.
pytestmark = pytest.mark.django_db
VALUES = [Decimal("-1234.50"), 7, date(2025, 1, 31), datetime(2025, 7, 1, 10, tzinfo=UTC), True]
TEXTS = ["=1+1", "+49 30", "-x", "@A1", " =1", "\n=1", "'=1", "<r>x & y</r>", "01067"]


def cells(values):
    content = export_response([["Kopf"], values], "liste", "xlsx").getvalue()
    return openpyxl.load_workbook(io.BytesIO(content)).active[2]


def test_csv_is_german():
    text = b"".join(csv_chunks([[*VALUES, None, "a;b"]])).decode()
    assert text == '\ufeff-1234,50;7;31.01.2025;01.07.2025 12:00:00;ja;;"a;b"\r\n'


def test_a_long_csv_comes_in_pieces():
    chunks = list(csv_chunks([["x" * 98]] * 2000))
    assert len(chunks) > 1
    assert sum(map(len, chunks)) == 3 + 200_000


@pytest.mark.parametrize("text", TEXTS[:7])
def test_csv_guards_formulas_reversibly(text):
    cell = b"".join(csv_chunks([[text]])).decode("utf-8-sig").removesuffix("\r\n").strip('"')
    assert (cell, unguarded(cell)) == (f"'{text}", text)


def test_xlsx_has_real_numbers_and_dates():
    found = cells(VALUES)
    expected = [-1234.5, 7, datetime(2025, 1, 31), datetime(2025, 7, 1, 12), "ja"]
    assert [cell.value for cell in found] == expected
    assert found[0].number_format == "0.00"


def test_xlsx_keeps_text_as_text():
    assert [(cell.data_type, cell.value) for cell in cells(TEXTS)] == [("s", t) for t in TEXTS]
