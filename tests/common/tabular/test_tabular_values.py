from datetime import date
from decimal import Decimal

import pytest

from common.periods import Frequency
from common.tabular import fold_heading
from common.tabular.times import parse_date, parse_period
from common.tabular.values import Unreadable, decimal_mark, parse_number


@pytest.mark.parametrize(
    ("text", "mark", "expected"),
    [
        ("101,50", "", "101.50"),
        ("101.5", ",", "101.5"),
        ("1.234,56", "", "1234.56"),
        ("1,234.56", "", "1234.56"),
        ("1\u00a0234,5", "", "1234.5"),
        ("1.234.567", "", "1234567"),
        ("0.125", "", "0.125"),
        ("−3,2", "", "-3.2"),
        ("35,20 €", "", "35.20"),
        ("1.234", ",", "1234"),
        ("1.234", ".", "1.234"),
        ("1,234", ",", "1.234"),
        ("-1,234", ".", "-1234"),
    ],
)
def test_numbers(text, mark, expected):
    assert str(parse_number(text, mark)) == expected


@pytest.mark.parametrize("text", ["1.234", "12,345", "−1.234", "3.456 €"])
def test_three_digits_after_an_unknown_mark_are_ambiguous(text):
    with pytest.raises(Unreadable, match="mehrdeutig"):
        parse_number(text, "")


@pytest.mark.parametrize("value", ["", "-", "1,2,3", "1e5", "NaN", "10 5", "5 %", date(2024, 5, 1)])
def test_what_is_no_number(value):
    with pytest.raises(Unreadable, match="keine Zahl"):
        parse_number(value, ",")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["1.234", "987,5"], ","),
        (["1.234", "987.5"], "."),
        (["1.234", "1.234.567"], ","),
        (["1.234", "155,2 r"], ","),
        (["1.234", "987"], ""),
        (["1.234", "1,5", "2.5"], ""),
        (["1.234", Decimal("2.5"), "01.03.2024", "siehe Anlage 2.1"], ""),
    ],
)
def test_the_other_values_settle_the_decimal_mark(values, expected):
    assert decimal_mark(values) == expected


@pytest.mark.parametrize(
    "value",
    [
        *("2024-03", "2024/3", "03/2024", "3.2024", "03/24", "202403", "2024M03", "2024 März"),
        *("Mrz 24", "MÄRZ 2024", "Maerz 2024", "Mär. 24", "Mar-24", "March 2024"),
        *("01.03.2024", "1.3.24", "31.03.2024", "15.03.2024", "1. März 2024", "March 1, 2024"),
        *("2024-03-01 00:00:00", date(2024, 3, 1), Decimal(45352)),
    ],
)
def test_spellings_of_a_month(value):
    assert str(parse_period(value)) == "2024-03"


@pytest.mark.parametrize(
    "text",
    ["2024-Q2", "2024q2", "Q2 2024", "Q2/24", "2. Quartal 2024", "II/2024", "2nd quarter 2024"],
)
def test_spellings_of_a_quarter(text):
    assert str(parse_period(text)) == "2024-Q2"


@pytest.mark.parametrize("text", ["2/2024", "01.04.2024", "30.06.2024"])
def test_the_caller_says_when_numbers_and_dates_are_quarters(text):
    assert str(parse_period(text, Frequency.QUARTER)) == "2024-Q2"


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("2024-13", "kein Monat"),
        ("03/04", "kein Monat"),
        ("3. HJ 2024", "kein Monat"),
        (Decimal("2024.1"), "kein Monat"),
        ("01/02/2024", "mehrdeutig"),
        ("30.02.2024", "kein gültiges Datum"),
        (date(2026, 3, 24), "einzelner Tag"),
    ],
)
def test_doubtful_periods_are_refused(value, cause):
    with pytest.raises(Unreadable, match=cause):
        parse_period(value)


@pytest.mark.parametrize("value", ["24.03.2024", "2024-03-24", "3/24/2024", "24/03/2024", "45375"])
def test_dates(value):
    assert parse_date(value) == date(2024, 3, 24)


def test_headings_compare_without_case_spaces_and_umlaut_spelling():
    spellings = ["Zählergröße", "ZAEHLERGROESSE", " zahler-grosse ", "Zähler_Größe:"]
    assert len(set(map(fold_heading, spellings))) == 1
