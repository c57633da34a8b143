"""Shares consumption out over time, allowing for the seasons (§ 24 Abs. 3 AVBFernwärmeV)."""

from calendar import isleap, monthrange
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from math import floor

from common.periods import month_number

# Per mille of a year's heat, January first: a metering firm's table after DIN 4713.
DEGREE_DAYS = tuple(
    map(
        Fraction,
        ["170", "150", "130", "80", "40", "40/3", "40/3", "40/3", "30", "80", "120", "160"],
    )
)
Profile = Sequence[Fraction]


def _months(first: date, last: date) -> Iterator[tuple[int, int, int, int]]:
    """Yields the year, month, days covered and days in all of each month touched."""
    for number in range(month_number(first), month_number(last) + 1):
        year, month = number // 12, number % 12 + 1
        length = monthrange(year, month)[1]
        start = first.day if number == month_number(first) else 1
        end = last.day if number == month_number(last) else length
        yield year, month, end - start + 1, length


def season_weight(first: date, last: date, profile: Profile = DEGREE_DAYS) -> Fraction:
    months = _months(first, last)
    return sum(
        (profile[m - 1] * Fraction(days, length) for _, m, days, length in months), Fraction(0)
    )


def months_between(first: date, last: date) -> tuple[tuple[int, int], ...]:
    """Returns the days covered and the days in all of each calendar month touched."""
    return tuple((days, length) for _, _, days, length in _months(first, last))


def years_between(first: date, last: date) -> tuple[tuple[int, int], ...]:
    """Returns the days covered and the days in all of each calendar year touched."""
    return tuple(
        (
            (min(last, date(year, 12, 31)) - max(first, date(year, 1, 1))).days + 1,
            365 + isleap(year),
        )
        for year in range(first.year, last.year + 1)
    )


def apportion(total: int, weights: Sequence[Fraction]) -> list[int]:
    """Splits `total` into whole numbers in proportion to `weights`, by the Sainte-Laguë method.

    That is plain rounding wherever plain rounding adds up. Unlike largest remainders, it never
    takes from a part when the total grows, so more heat never costs less.
    """
    whole = sum(weights)
    parts = [floor(total * weight / whole + Fraction(1, 2)) for weight in weights]
    while surplus := sum(parts) - total:
        if surplus < 0:
            parts[max(range(len(parts)), key=lambda n: (weights[n] / (2 * parts[n] + 1), -n))] += 1
        else:
            held = [n for n, part in enumerate(parts) if part]
            parts[min(held, key=lambda n: (weights[n] / (2 * parts[n] - 1), -n))] -= 1
    return parts
