"""Runs of days, and the sums that a charge does with them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from common.german import format_date

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Days:
    """The days from `first` to `last`, both included."""

    first: date
    last: date

    def __str__(self) -> str:
        if self.first == self.last:
            return f"am {format_date(self.first)}"
        return f"vom {format_date(self.first)} bis zum {format_date(self.last)}"

    @property
    def count(self) -> int:
        return (self.last - self.first).days + 1

    def within(self, other: "Days") -> "Days | None":
        """Returns the days that both have, or None."""
        first, last = max(self.first, other.first), min(self.last, other.last)
        return Days(first, last) if first <= last else None

    def without(self, others: Iterable["Days"]) -> list["Days"]:
        """Returns the days that none of the others has, oldest first."""
        left, start = [], self.first
        for taken in joined(filter(None, map(self.within, others))):
            if start < taken.first:
                left.append(Days(start, taken.first - _DAY))
            start = taken.last + _DAY
        return [*left, Days(start, self.last)] if start <= self.last else left

    def cut_at(self, days: Iterable[date]) -> list["Days"]:
        """Returns its parts, where each of these days begins a new one."""
        starts = [self.first, *sorted({day for day in days if self.first < day <= self.last})]
        ends = [*(day - _DAY for day in starts[1:]), self.last]
        return list(map(Days, starts, ends))


def joined(runs: Iterable[Days]) -> list[Days]:
    """Returns the same days, oldest first, with runs that touch or overlap made one."""
    result: list[Days] = []
    for one in sorted(runs, key=lambda one: one.first):
        if result and one.first - _DAY <= result[-1].last:
            result[-1] = Days(result[-1].first, max(one.last, result[-1].last))
        else:
            result.append(Days(one.first, one.last))
    return result
