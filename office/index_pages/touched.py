"""The approved sheets that one revision touches, apart from what touched them before."""

from collections.abc import Sequence
from datetime import date

from common.german import format_number
from indices.data import SeriesData
from office.index_pages.usage import Readers
from pricing.impact import Impact, impacts


def touched_by(revised: Sequence[SeriesData]) -> list[Impact]:
    """For values that are not stored yet."""
    return _difference(before=(), after=revised)


def touched_since(replaced: Sequence[SeriesData]) -> list[Impact]:
    """For a stored revision, given the values that it replaced."""
    return _difference(before=replaced, after=())


def describe(impact: Impact) -> str:
    prices = "; ".join(
        f"{shift.name} wäre {format_number(shift.after)} statt {format_number(shift.before)} "
        f"{shift.unit}"
        for shift in impact.shifts
        if shift.before is not None and shift.after is not None
    )
    return f"Betrifft {impact.sheet} (bleibt unverändert): {prices or 'kein anderer Preis'}"


def _difference(before: Sequence[SeriesData], after: Sequence[SeriesData]) -> list[Impact]:
    changed = [*before, *after]
    if not changed:
        return []
    # Sheets were also approved under versions that are no longer in force.
    readers = Readers(date.min, any_base_year=True)
    tariffs = list(dict.fromkeys(tariff for one in changed for tariff in readers.tariffs(one)))
    known = impacts(tariffs, before)
    return [impact for impact in impacts(tariffs, after) if impact not in known]
