"""Finds the periods that Destatis left unpublished while it moved a series to a new base year."""

from collections.abc import Sequence

from common.periods import Period
from indices.series.data import SeriesData
from pricing.clause.terms import Symbol

# A longer silence is no pause for a rebasing. The series has ended, or a file is missing.
LONGEST_MONTHS = 12


def is_left_unpublished(period: Period, symbol: Symbol, editions: Sequence[SeriesData]) -> bool:
    """Tells whether a rebasing is why no edition has a value for the period.

    The tariff may say so. Otherwise the data must show it: the old edition ends, and the new one
    has that last period too but breaks off there. Any other gap may be a file not yet imported.
    """
    editions = [one for one in editions if one.frequency is period.frequency]
    if any(period in one.values for one in editions):
        return False
    if symbol.unpublished and period in symbol.unpublished.periods(period.frequency):
        return True
    last = max((p for one in editions for p in one.values if p < period), default=None)
    if last is None or period.end - last.end > LONGEST_MONTHS:
        return False
    reaching = [one for one in editions if one.base_year and last in one.values]
    reaching.sort(key=lambda one: one.base_year or 0)
    return len({one.base_year for one in reaching}) > 1 and max(reaching[0].values) == last
