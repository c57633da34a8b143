from datetime import date
from decimal import Decimal

import pytest

from common import german


@pytest.mark.parametrize("text", ["1234.50", "1234,50", "1.234,50", "1,234.50", " 1 234,50 "])
def test_numbers_keep_their_digits(text):
    assert str(german.parse_number(text)) == "1234.50"


@pytest.mark.parametrize("text", ["", "NaN", "1e3", "1_000", "1,2,3", "12.34,5", "9" * 41])
def test_what_is_no_number(text):
    with pytest.raises(ValueError):
        german.parse_number(text)


def test_a_single_mark_is_decimal_but_may_be_doubted():
    assert german.parse_number("1.234") == Decimal("1.234")
    assert german.could_be_thousands("1.234")
    assert not german.could_be_thousands("0.234")


@pytest.mark.parametrize(
    ("value", "text"), [("1234.50", "+1.234,50"), ("-1E-7", "−0,0000001"), ("-0.00", "0,00")]
)
def test_format_number(value, text):
    assert german.format_number(value, signed=True) == text


def test_dates():
    day = date(2024, 3, 1)
    assert german.parse_date("1.3.2024") == german.parse_date("2024-03-01") == day
    assert (german.format_date(day), german.format_long_date(day)) == ("01.03.2024", "1. März 2024")


@pytest.mark.parametrize("text", ["29.02.2023", "1.3.24", "03/01/2024", "20240301", "9999-01-01"])
def test_what_is_no_date(text):
    with pytest.raises(ValueError):
        german.parse_date(text)


def test_join_words():
    assert [german.join_words("abc"[:n]) for n in range(4)] == ["", "a", "a und b", "a, b und c"]
