"""The days on which the energy exchanges trade."""

from datetime import date, timedelta
from functools import cache

from dateutil.easter import easter

_FIXED_HOLIDAYS = ((1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31))
_FRIDAY = 4


@cache
def _holidays(year: int) -> frozenset[date]:
    around_easter = (easter(year) + timedelta(days=days) for days in (-2, 1))
    return frozenset([*(date(year, *day) for day in _FIXED_HOLIDAYS), *around_easter])


def is_trading_day(day: date) -> bool:
    return day.weekday() <= _FRIDAY and day not in _holidays(day.year)


def trading_day(day: date, later: int) -> date:
    """Returns the trading day that lies so many after `day`, or before it if that is negative."""
    step = timedelta(days=1 if later > 0 else -1)
    for _ in range(abs(later)):
        day += step
        while not is_trading_day(day):
            day += step
    return day
