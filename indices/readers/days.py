"""Tells whether the dates in a table are single days, or stand for longer periods."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from common.periods import Frequency, Period, month_number
from common.tabular.times import may_stand_for_month
from common.trading_days import is_trading_day, trading_day

_WEEK = timedelta(days=7)


def are_days(dates: Sequence[date], *, is_plain: bool = False) -> bool:
    """`dates` are those of one series, in the file's order. The plain file means what it says.

    Firsts, fifteenths and last days alone are months. One other day among them may be a typo, or
    a "Mrz 24" that Excel made a date of, so it takes more than that to prove daily values.
    """
    odd = [day for day in dates if not may_stand_for_month(day)]
    if not odd:
        return False
    if is_plain or any(timedelta(0) < abs(b - a) <= _WEEK for a, b in pairwise(dates)):
        return True
    months = {(day.year, day.month) for day in dates}
    return len(months) > 2 and all(map(is_trading_day, dates)) and all(map(_is_sampled, odd))


def frequency_of(dates: Sequence[date]) -> Frequency:
    """Returns what the dates of one series stand for, if they are not single days.

    They are quarters if all begin a quarter or all end one, and most follow without a gap.
    A table of wage changes has uneven steps, and so keeps its months.
    """
    months = sorted(set(map(month_number, dates)))
    steps = [later - earlier for earlier, later in pairwise(months)]
    for frequency in (Frequency.QUARTER, Frequency.HALF_YEAR, Frequency.YEAR):
        if steps.count(frequency.months) * 2 > len(steps):
            periods = [Period.containing(day, frequency) for day in dates]
            marks = [[one.first_day for one in periods], [one.last_day for one in periods]]
            if frequency is Frequency.QUARTER:
                marks.append(
                    [one.first_day.replace(month=one.start % 12 + 2, day=15) for one in periods]
                )
            if list(dates) in marks:
                return frequency
    return Frequency.MONTH


def _is_sampled(day: date) -> bool:
    """Tells whether it is a month's last trading day, or the first from its 1st or 15th on."""
    before = trading_day(day, -1)
    is_first = before.month != day.month or before.day < 15 < day.day
    return is_first or trading_day(day, 1).month != day.month
