"""A value that is in force from day to day, such as a levy."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Self

from common.periods import Frequency
from indices.series.data import DatedValue, SeriesData
from pricing.clause.trading import SPARE_DAYS

_DAY = timedelta(days=1)


class Timeline:
    """Gives the value in force on a day. Where spans overlap, the later one in the list wins."""

    def __init__(self, spans: Iterable[DatedValue]) -> None:
        laid: list[DatedValue] = []
        for span in spans:
            if laid and laid[-1].last >= span.first:
                laid = sorted(
                    [span, *(rest for old in laid for rest in _outside(old, span))],
                    key=lambda s: s.first,
                )
            else:
                laid.append(span)
        self.spans = [span for span in laid if span.value is not None]
        self._firsts = [span.first for span in self.spans]

    @classmethod
    def of_steps(cls, steps: Mapping[date, Decimal]) -> Self:
        return cls(DatedValue(day, date.max, steps[day]) for day in sorted(steps))

    def latest(self, day: date) -> DatedValue | None:
        """Returns the last span that began by `day`, even if it has ended."""
        position = bisect_right(self._firsts, day)
        return self.spans[position - 1] if position else None

    def at(self, day: date) -> DatedValue | None:
        span = self.latest(day)
        return span if span and day <= span.last else None

    def changes(self) -> list[date]:
        """Returns the days on which the value differs from the day before, or becomes unknown."""
        edges = set(self._firsts) | {s.last + _DAY for s in self.spans if s.last < date.max}
        return sorted(
            day
            for day in edges
            if day > date.min and self.value_at(day) != self.value_at(day - _DAY)
        )

    def value_at(self, day: date) -> Decimal | None:
        span = self.at(day)
        return span.value if span else None


def _outside(old: DatedValue, new: DatedValue) -> Iterable[DatedValue]:
    if old.first < new.first:
        yield replace(old, last=min(old.last, new.first - _DAY))
    if old.last > new.last:
        yield replace(old, first=max(old.first, new.last + _DAY))


def spans_of(series: SeriesData) -> list[DatedValue]:
    """Returns a span per value: its period, or up to the next value if only changes are listed."""
    periods = sorted(series.values)
    consecutive = sum(a.shifted(1) == b for a, b in pairwise(periods))
    # Destatis publishes every month, so a gap in one of its series is a missing value.
    is_own_table = series.frequency.months <= 1 and not series.key.statistic
    only_changes = is_own_table and (
        2 * consecutive < len(periods) - 1 if len(periods) > 1 else series.base_year is None
    )
    lasts = [period.last_day for period in periods]
    if only_changes and periods:
        lasts = [period.first_day - _DAY for period in periods[1:]] + [date.max]
    elif series.frequency is Frequency.DAY and periods:
        # A price holds over the weekend and the exchange's holidays.
        ends = [min(b, a.shifted(SPARE_DAYS + 1)) for a, b in pairwise(periods)]
        lasts = [end.first_day - _DAY for end in (*ends, periods[-1].shifted(1))]
    return [
        DatedValue(
            p.first_day, last, series.values[p].value, series.publisher, series.values[p].example
        )
        for p, last in zip(periods, lasts, strict=True)
    ]
