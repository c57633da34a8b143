"""Figures that a flat file has for a series, and that could not be taken."""

from dataclasses import dataclass, field
from itertools import groupby

from common.periods import Period, describe_periods
from indices.series.data import SeriesData


@dataclass
class Omission:
    """The periods of one series that were left out for one reason. `series` has no values."""

    series: SeriesData
    reason: str
    first_row: int
    periods: set[Period] = field(default_factory=set)

    @property
    def message(self) -> str:
        ordered = sorted(self.periods, key=lambda period: (period.frequency, period.start))
        groups = groupby(ordered, key=lambda period: period.frequency)
        periods = ", ".join(describe_periods(list(group)) for _, group in groups)
        rows = f"{'ab ' if len(ordered) > 1 else ''}Zeile {self.first_row}"
        return f"{self.series.key}, {periods} ({rows}): {self.reason}"
