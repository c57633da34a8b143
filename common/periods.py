"""Days, months, quarters, half-years and years, and arithmetic on them."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from typing import Self

from common.german import MONTHS, format_date, format_long_date
from common.trading_days import is_trading_day, trading_day


class Frequency(StrEnum):
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"
    HALF_YEAR = "half_year"
    DAY = "day"

    @classmethod
    def _missing_(cls, value: object) -> "Frequency | None":
        return cls.HALF_YEAR if value in ("half", "half-year", "halfyear") else None

    @property
    def months(self) -> int:
        """Returns the whole months in one period, which is 0 for a day."""
        return _LENGTHS[self]


_LENGTHS = {
    Frequency.DAY: 0,
    Frequency.MONTH: 1,
    Frequency.QUARTER: 3,
    Frequency.HALF_YEAR: 6,
    Frequency.YEAR: 12,
}
# The letter and the German word of the parts of a year that go by their number.
_NUMBERED = {Frequency.QUARTER: ("Q", "Quartal"), Frequency.HALF_YEAR: ("H", "Halbjahr")}
_CANONICAL = re.compile(r"([12]\d{3})(?:-(0[1-9]|1[0-2])(-\d\d)?|-Q([1-4])|-H([12]))?")


def month_number(day: date) -> int:
    """Counts the months since January of the year 0, so that windows are integer ranges."""
    return day.year * 12 + day.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """A period, written `2024-01-02`, `2024-01`, `2024-Q1`, `2024-H1` or `2024`.

    `start` tells it from the others of its frequency. It is the `month_number` of its first month,
    and for a day that day's ordinal.
    """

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
        if frequency is Frequency.DAY:
            return cls(day.toordinal(), frequency)
        month = month_number(day)
        return cls(month - month % frequency.months, frequency)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads a period as `str` writes it. Raises ValueError for anything else."""
        match = _CANONICAL.fullmatch(text)
        if not match:
            raise ValueError(text)
        year, month, day, quarter, half = match.groups()
        if day:
            return cls.containing(date.fromisoformat(text), Frequency.DAY)
        if half:
            return cls(int(year) * 12 + (int(half) - 1) * 6, Frequency.HALF_YEAR)
        if month:
            return cls.month(int(year), int(month))
        return cls.quarter(int(year), int(quarter)) if quarter else cls.whole_year(int(year))

    @property
    def is_day(self) -> bool:
        return self.frequency is Frequency.DAY

    @property
    def year(self) -> int:
        return self.first_month // 12

    @property
    def first_month(self) -> int:
        return month_number(self.first_day) if self.is_day else self.start

    @property
    def end(self) -> int:
        """Returns the `month_number` of the period's last month."""
        return self.first_month + max(self.frequency.months - 1, 0)

    @property
    def first_day(self) -> date:
        return date.fromordinal(self.start) if self.is_day else first_day(self.start)

    @property
    def last_day(self) -> date:
        return self.first_day if self.is_day else first_day(self.end + 1) - timedelta(days=1)

    def shifted(self, periods: int) -> "Period":
        """Returns the period so many later. Days go by trading days."""
        if self.is_day:
            return Period.containing(trading_day(self.first_day, periods), self.frequency)
        return Period(self.start + periods * self.frequency.months, self.frequency)

    @property
    def _number(self) -> int:
        return self.start % 12 // self.frequency.months + 1

    def __str__(self) -> str:
        if self.frequency is Frequency.MONTH:
            return f"{self.year}-{self._number:02}"
        if self.frequency in _NUMBERED:
            return f"{self.year}-{_NUMBERED[self.frequency][0]}{self._number}"
        return self.first_day.isoformat() if self.is_day else str(self.year)

    @property
    def german(self) -> str:
        if self.frequency is Frequency.MONTH:
            return f"{MONTHS[self.start % 12]} {self.year}"
        if self.frequency in _NUMBERED:
            return f"{self._number}. {_NUMBERED[self.frequency][1]} {self.year}"
        return format_long_date(self.first_day) if self.is_day else f"Jahr {self.year}"

    @property
    def short(self) -> str:
        """Returns `01/2024`, `Q1/2024` or the like, for table heads and chart axes."""
        if self.frequency is Frequency.MONTH:
            return f"{self._number:02}/{self.year}"
        if self.frequency in _NUMBERED:
            return f"{_NUMBERED[self.frequency][0]}{self._number}/{self.year}"
        return format_date(self.first_day) if self.is_day else str(self.year)


def whole_periods(first: int, last: int, frequency: Frequency) -> list[Period]:
    """Returns the periods that lie wholly within these months. Of days, only trading days."""
    if frequency is Frequency.DAY:
        days = range(first_day(first).toordinal(), first_day(last + 1).toordinal())
        return [Period(day, frequency) for day in days if is_trading_day(date.fromordinal(day))]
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
        if runs and runs[-1][-1].shifted(1) >= period:
            runs[-1].append(period)
        else:
            runs.append([period])
    return runs
