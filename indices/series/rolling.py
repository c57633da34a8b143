"""Names of series that roll with the adjustment day, such as `cal-{year}` for a future."""

import re
from datetime import date
from functools import lru_cache

_PLACEHOLDER = re.compile(r"\{\s*(?:year\s*(?:([+-])\s*(\d))?|(quarter))\s*\}")
_YEARS = range(1995, 2076)


def is_rolling(reference: str) -> bool:
    return _PLACEHOLDER.search(reference) is not None


def filled(reference: str, day: date) -> str:
    """Returns the series that an adjustment on `day` reads: `cal-2026` for `cal-{year+1}`."""

    def fill(found: re.Match[str]) -> str:
        if found[3]:
            return str((day.month + 2) // 3)
        return str(day.year + int(f"{found[1] or ''}{found[2] or 0}"))

    return _PLACEHOLDER.sub(fill, reference)


def in_words(reference: str) -> str:
    """Returns the reference for a reader: `cal-[Jahr der Anpassung +1]`."""

    def tell(found: re.Match[str]) -> str:
        shift = f" {found[1]}{found[2]}" if found[1] else ""
        return f"[{'Quartal' if found[3] else 'Jahr'} der Anpassung{shift}]"

    return _PLACEHOLDER.sub(tell, reference)


@lru_cache(maxsize=256)
def all_filled(reference: str) -> frozenset[str]:
    """Returns every series that the reference may come to mean. A plain one means only itself."""
    if not is_rolling(reference):
        return frozenset([reference])
    days = (date(year, month, 1) for year in _YEARS for month in (1, 4, 7, 10))
    return frozenset(filled(reference, day) for day in days)


def with_full_years(name: str) -> str:
    """Writes the year in a future's name out, as in Cal-2026 for Cal-26."""
    return re.sub(r"(?<![\dQ])([2-4]\d)(?!\d)", r"20\1", name)
