"""Which of an exchange's daily prices count in a window, and which of them are missing."""

from bisect import bisect_left
from calendar import monthrange
from collections.abc import Collection, Sequence
from datetime import date
from fractions import Fraction
from itertools import groupby

from common.periods import Frequency, Period, unbroken_runs
from common.trading_days import is_trading_day
from pricing.clause.fields import Months
from pricing.clause.record import Observed

# Exchanges differ in their holidays, so this many trading days in a row may have no price.
SPARE_DAYS = 2


def days_that_count(
    priced: Collection[Period], months: Months, sample: int | None, traded_until: date | None = None
) -> list[Period]:
    """Returns the days of the window in order. Those that are not `priced` are missing values.

    Days at the end of the data may just not be imported yet. They are excused only if a sister
    future was `traded_until` a later day, which shows that this one has expired.
    """
    known = sorted(priced)

    def next_priced(day: Period) -> Period | None:
        """Returns the first day from `day` on that has a price, unless a hole lies between."""
        position = bisect_left(known, day)
        first = day if is_trading_day(day.first_day) else day.shifted(1)
        is_near = position < len(known) and known[position] <= first.shifted(SPARE_DAYS)
        return known[position] if is_near else None

    def is_excused(hole: list[Period]) -> bool:
        has_expired = (
            traded_until and known and known[-1] < hole[0] and hole[-1].last_day < traded_until
        )
        return bool(next_priced(hole[0]) or (has_expired and len(hole) <= SPARE_DAYS))

    if sample:
        wanted = (_day_of(month, sample) for month in range(months.first, months.last + 1))
        return [next_priced(day) or day for day in wanted]
    holes = unbroken_runs([day for day in months.periods(Frequency.DAY) if day not in priced])
    missing = [day for hole in holes if not is_excused(hole) for day in hole]
    return sorted([*(day for day in known if months.first <= day.end <= months.last), *missing])


def _day_of(month: int, number: int) -> Period:
    year, month = month // 12, month % 12 + 1
    return Period.containing(
        date(year, month, min(number, monthrange(year, month)[1])), Frequency.DAY
    )


def by_month(days: Sequence[Observed]) -> list[tuple[Period, list[Observed]]]:
    groups = groupby(days, lambda one: one.period[:7])
    return [(Period.parse(month), list(own)) for month, own in groups]


def mean_of(observations: Sequence[Observed], *, by_months: bool = False) -> Fraction:
    """Returns the weighted mean. `by_months` first takes each month's mean of its days."""
    groups = (
        [own for _, own in by_month(observations)] if by_months else [[o] for o in observations]
    )
    weights = [Fraction(1 if own[0].weight is None else own[0].weight) for own in groups]
    means = (sum((Fraction(one.value) for one in own), Fraction(0)) / len(own) for own in groups)
    return sum((w * mean for w, mean in zip(weights, means, strict=True)), Fraction(0)) / sum(
        weights
    )
