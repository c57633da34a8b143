from datetime import date

import pytest

from common.periods import Frequency, Period, describe_periods, whole_periods


@pytest.mark.parametrize(
    ("text", "first", "last", "following"),
    [
        ("2024-02", date(2024, 2, 1), date(2024, 2, 29), "2024-03"),
        ("2024-Q4", date(2024, 10, 1), date(2024, 12, 31), "2025-Q1"),
        ("2024", date(2024, 1, 1), date(2024, 12, 31), "2025"),
    ],
)
def test_period(text, first, last, following):
    period = Period.parse(text)
    assert (str(period), period.first_day, period.last_day) == (text, first, last)
    assert str(period.shifted(1)) == following
    assert Period.containing(last, period.frequency) == period


@pytest.mark.parametrize("text", ["2024-13", "2024-Q5", "24", "2024-1", ""])
def test_what_is_no_period(text):
    with pytest.raises(ValueError):
        Period.parse(text)


def test_only_whole_periods_count():
    months = Period.month(2023, 2).start, Period.month(2023, 11).start
    assert list(map(str, whole_periods(*months, Frequency.QUARTER))) == ["2023-Q2", "2023-Q3"]
    assert whole_periods(*months, Frequency.YEAR) == []


def test_runs_are_told_as_spans():
    periods = list(map(Period.parse, ["2023-12", "2024-01", "2024-03", "2024-04", "2024-06"]))
    assert describe_periods(periods) == (
        "Dezember 2023 bis Januar 2024, März bis April 2024, Juni 2024"
    )
