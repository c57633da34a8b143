"""Settles whether 01/02/2024 has the day or the month first, from the column as a whole."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise

from common.tabular import Value, Worksheet
from common.tabular.values import as_text
from indices.readers.wording import base_years

_DATE = re.compile(r"(\d\d?)([/-])(\d\d?)\2(\d{4}|(?<=/)\d\d)(?:[ T]\d\d?:[\d:.]+(?: ?[AP]M)?)?")
_NOT_DAILY = re.compile(r"(?i)\b(?:monat|month|quart)")
# The two numbers before the year, as written, and the year.
_Numbers = tuple[int, int, int]


def with_settled_dates(sheet: Worksheet) -> Worksheet:
    """Returns the sheet with true dates wherever the order is proved. Others stay in doubt."""
    if not any(_numbers(value) for row in sheet.head for value in row.values):
        return sheet
    columns: dict[int, set[_Numbers]] = defaultdict(set)
    for row in sheet.rows():
        for column, value in enumerate(row.values):
            if numbers := _numbers(value):
                columns[column].add(numbers)
    not_daily = any(base_years(row.line) or _NOT_DAILY.search(row.line) for row in sheet.head)
    # Where dates run across, each column has only one.
    across = {numbers for found in columns.values() if len(found) == 1 for numbers in found}
    order_across = _is_day_first(across, not_daily)
    orders = {
        column: order_across if len(found) == 1 else _is_day_first(found, not_daily)
        for column, found in columns.items()
    }

    def source() -> Iterator[tuple[int, Sequence[Value]]]:
        for number, values in sheet.source():
            yield number, [_settled(value, orders.get(c)) for c, value in enumerate(values)]

    return replace(sheet, source=source)


def _numbers(value: Value) -> _Numbers | None:
    match = _DATE.fullmatch(as_text(value))
    if not match:
        return None
    year = int(match[4])
    if len(match[4]) == 2:
        year += 2000 if year < 70 else 1900
    return int(match[1]), int(match[3]), year


def _is_day_first(dates: set[_Numbers], not_daily: bool) -> bool | None:
    """Returns whether the day comes first, or None if the dates do not show it."""
    day_first = any(first > 12 for first, _, _ in dates)
    month_first = any(second > 12 for _, second, _ in dates)
    if day_first or month_first:
        return day_first if day_first != month_first else None
    if _are_firsts(dates, not_daily):
        return True
    return False if _are_firsts({(b, a, year) for a, b, year in dates}, not_daily) else None


def _are_firsts(dates: set[_Numbers], not_daily: bool) -> bool:
    """Tells whether day, month and year give the firsts of months that follow each other.

    Read the other way round they are early days of January, which needs ruling out.
    """
    if any(day != 1 for day, _, _ in dates):
        return False
    months = sorted(year * 12 + month for _, month, year in dates)
    steps = [later - earlier for earlier, later in pairwise(months)]
    step = next((n for n in (1, 3, 6) if steps.count(n) * 2 > len(steps)), 0)
    several_years = len({year for _, _, year in dates}) > 1
    return bool(step) and (not_daily or several_years or (step > 1 and len(steps) > 1))


def _settled(value: Value, is_day_first: bool | None) -> Value:
    if is_day_first is not None and (numbers := _numbers(value)):
        first, second, year = numbers
        with suppress(ValueError):
            return date(year, second, first) if is_day_first else date(year, first, second)
    return value
