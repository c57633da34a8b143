"""Tells whether the dates in a table are single days, or stand for their months."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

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


def _is_sampled(day: date) -> bool:
    """Tells whether it is a month's last trading day, or the first from its 1st or 15th on."""
    before = trading_day(day, -1)
    is_first = before.month != day.month or before.day < 15 < day.day
    return is_first or trading_day(day, 1).month != day.month
