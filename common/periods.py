"""Months, quarters and years, and arithmetic on them."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from typing import Self

from common.german import MONTHS


class Frequency(StrEnum):
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"

    @property
    def months(self) -> int:
        return _LENGTHS[self]


_LENGTHS = {Frequency.MONTH: 1, Frequency.QUARTER: 3, Frequency.YEAR: 12}
_CANONICAL = re.compile(r"([12]\d{3})(?:-(0[1-9]|1[0-2])|-Q([1-4]))?")


def month_number(day: date) -> int:
    """Counts the months since January of the year 0, so that windows are integer ranges."""
    return day.year * 12 + day.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """A calendar month, quarter or year. Its text is `2024-01`, `2024-Q1` or `2024`."""

    start: int
    frequency: Frequency

    @classmethod
    def month(cls, year: int, month: int) -> Self:
        return cls(year * 12 + month - 1, Frequency.MONTH)

    @classmethod
    def quarter(cls, year: int, quarter: int) -> Self:
        return cls(year * 12 + (quarter - 1) * 3, Frequency.QUARTER)

    @classmethod
    def whole_year(cls, year: int) -> Self:
        return cls(year * 12, Frequency.YEAR)

    @classmethod
    def containing(cls, day: date, frequency: Frequency) -> Self:
        month = month_number(day)
        return cls(month - month % frequency.months, frequency)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads `2024-01`, `2024-Q1` or `2024`. Raises ValueError for anything else."""
        match = _CANONICAL.fullmatch(text)
        if not match:
            raise ValueError(text)
        year, month, quarter = match.groups()
        if month:
            return cls.month(int(year), int(month))
        return cls.quarter(int(year), int(quarter)) if quarter else cls.whole_year(int(year))

    @property
    def year(self) -> int:
        return self.start // 12

    @property
    def end(self) -> int:
        """Returns the `month_number` of the period's last month."""
        return self.start + self.frequency.months - 1

    @property
    def first_day(self) -> date:
        return first_day(self.start)

    @property
    def last_day(self) -> date:
        return first_day(self.end + 1) - timedelta(days=1)

    def shifted(self, periods: int) -> "Period":
        return Period(self.start + periods * self.frequency.months, self.frequency)

    def __str__(self) -> str:
        if self.frequency is Frequency.MONTH:
            return f"{self.year}-{self.start % 12 + 1:02}"
        if self.frequency is Frequency.QUARTER:
            return f"{self.year}-Q{self.start % 12 // 3 + 1}"
        return str(self.year)

    @property
    def german(self) -> str:
        if self.frequency is Frequency.MONTH:
            return f"{MONTHS[self.start % 12]} {self.year}"
        if self.frequency is Frequency.QUARTER:
            return f"{self.start % 12 // 3 + 1}. Quartal {self.year}"
        return f"Jahr {self.year}"

    @property
    def short(self) -> str:
        """Returns `01/2024`, `Q1/2024` or `2024`, for table heads and chart axes."""
        if self.frequency is Frequency.MONTH:
            return f"{self.start % 12 + 1:02}/{self.year}"
        if self.frequency is Frequency.QUARTER:
            return f"Q{self.start % 12 // 3 + 1}/{self.year}"
        return str(self.year)


def whole_periods(first: int, last: int, frequency: Frequency) -> list[Period]:
    """Returns the periods that lie wholly within the months `first` to `last`."""
    length = frequency.months
    start = first + -first % length
    return [Period(month, frequency) for month in range(start, last - length + 2, length)]


def describe_span(first: Period, last: Period) -> str:
    """Returns a text like `Juli bis September 2026`, naming the year once where it can."""
    if first == last:
        return first.german
    if first.frequency is Frequency.YEAR:
        return f"Jahre {first.year} bis {last.year}"
    start = first.german
    if first.year == last.year:
        start = start.removesuffix(f" {first.year}")
    return f"{start} bis {last.german}"


def describe_periods(periods: list[Period]) -> str:
    """Describes sorted periods of one frequency. Each unbroken run becomes one span."""
    return ", ".join(describe_span(run[0], run[-1]) for run in unbroken_runs(periods))


def unbroken_runs(periods: list[Period]) -> list[list[Period]]:
    """Splits sorted periods wherever one is missing."""
    runs: list[list[Period]] = []
    for period in periods:
        if runs and runs[-1][-1].shifted(1) == period:
            runs[-1].append(period)
        else:
            runs.append([period])
    return runs
