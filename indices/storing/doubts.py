"""Which incoming values are hard to believe."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from common.german import format_number
from common.periods import Period
from indices.readers.wording import units_differ
from indices.series.data import SeriesData

JUMP = Decimal("1.35")
TENFOLD = Decimal(7)


@dataclass(frozen=True)
class Doubt:
    """A value to ask about. `tenfold` ones look like a slipped decimal mark or another unit."""

    period: Period
    message: str
    tenfold: bool = False


def doubts_about(incoming: SeriesData, stored: Mapping[int, Decimal], unit: str) -> list[Doubt]:
    """Returns at most one doubt per period. `stored` maps month numbers to values in `unit`."""
    new = {period.start: one.value for period, one in incoming.values.items()}
    if not new:
        return []
    known, months = {**stored, **new}, incoming.frequency.months
    found: dict[int, Doubt] = {}

    def compare(start: int, word: str, other: Decimal, *, jumps: bool = True) -> None:
        value = new[start]
        if start in found or not other or not _apart(value, other, JUMP):
            return
        period = Period(start, incoming.frequency)
        told = f"{period.german}: {format_number(value)} {word} {format_number(other)}"
        if value and _apart(value, other, TENFOLD):
            found[start] = Doubt(period, f"{told}. Ist das Komma verrutscht?", tenfold=True)
        elif jumps:
            found[start] = Doubt(period, f"{told}, ein großer Sprung.")

    if stored and not incoming.base_year and units_differ(incoming.unit, unit):
        first = min(incoming.values)
        told = f"Die Werte sind in {incoming.unit}, die gespeicherten in {unit}."
        found[first.start] = Doubt(first, f"{first.german}: {told}", tenfold=True)
    before = None
    for earlier, later in pairwise(sorted(known)):
        # Daily prices do jump, so they are asked about only for a slipped comma.
        adjacent = later - earlier == months
        if later in new and not _is_return(before, known[earlier], known[later]):
            compare(later, "nach", known[earlier], jumps=adjacent)
        elif later not in new and earlier in new:
            compare(earlier, "vor", known[later], jumps=adjacent)
        before = known[earlier]
    for start in new.keys() & stored.keys():
        # A neighbour that stays has been compared already, and vouches for a correction.
        if all(near in new or near not in stored for near in (start - months, start + months)):
            compare(start, "statt", stored[start])
    return [found[start] for start in sorted(found)]


def _is_return(first: Decimal | None, second: Decimal, third: Decimal) -> bool:
    """Returns whether `third` is back at the level of `first`, so that `second` is the slip."""
    return bool(first and _apart(second, third, TENFOLD) and not _apart(first, third, JUMP))


def _apart(one: Decimal, other: Decimal, factor: Decimal) -> bool:
    return one * other < 0 or max(abs(one), abs(other)) >= factor * min(abs(one), abs(other))
