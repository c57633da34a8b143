"""The values that a tariff waits for, gathered by series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from common.periods import Frequency, Period, describe_periods, whole_periods
from common.storage.revisions import fingerprint_of
from indices.catalogue.entries import GENESIS_TABLE, Edition, entries_for
from indices.catalogue.publication import expected_on, was_published
from indices.catalogue.search import search
from indices.genesis.requests import requests_for
from indices.models import Series
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey, family
from indices.storing import shipped
from indices.storing.stored import stored_series
from office.index_pages.slots import Slot, slots
from office.index_pages.usage import Readers
from pricing.clause.windows import Gap
from pricing.models import Adjustment, Tariff
from pricing.rebasing.together import Proposal
from pricing.tariffs.usage import without_base_year

MOST_CELLS = 120
_SUGGESTIONS = 3


@dataclass
class Need:
    """What one series lacks. `base_periods` are those that a rebasing needs for the new base.

    It `is_optional` if the series has ended and the rebasing would do without its values.
    """

    slot: Slot
    today: date
    symbols: list[str] = field(default_factory=list)
    periods: set[Period] = field(default_factory=set)
    base_periods: set[Period] = field(default_factory=set)
    is_optional: bool = True
    message: str = ""
    second_hand: SeriesData | None = None
    strays: list[Series] = field(default_factory=list)

    @property
    def anchor(self) -> str:
        return f"reihe-{fingerprint_of(self.slot.to.token)[:10]}"

    @property
    def due(self) -> list[Period]:
        """Returns the periods that can have a value by now. Agreed wages may be known ahead."""
        is_official = self.slot.to.key.statistic
        wanted = sorted(self.periods | self.base_periods)
        return [one for one in wanted if one.last_day < self.today or not is_official]

    @property
    def missing(self) -> str:
        return describe_periods(sorted(self.periods))

    @property
    def missing_for_base(self) -> str:
        return describe_periods(sorted(self.base_periods))

    @property
    def second_hand_months(self) -> str:
        return describe_periods(sorted(self.second_hand.values)) if self.second_hand else ""

    @property
    def source_name(self) -> str:
        entry = self.slot.entry
        return (
            f"GENESIS, Tabelle {self._table}" if self._table else entry.publisher if entry else ""
        )

    @property
    def source_url(self) -> str:
        entry = self.slot.entry
        return GENESIS_TABLE.format(self._table) if self._table else entry.url if entry else ""

    @property
    def _table(self) -> str:
        return "".join(one.table for one in requests_for([self.slot.use.symbol.series]))

    @property
    def awaited(self) -> tuple[Period, date] | None:
        """Returns the first period that is not out yet, and when it usually is."""
        days = ((one, expected_on(self.slot.to.key, one)) for one in sorted(self.periods))
        later = next(((one, day) for one, day in days if day > self.today), None)
        return None if self.slot.has_ended else later

    @property
    def is_due(self) -> bool:
        """Tells whether anything is missing that should be published by now."""
        awaited = self.awaited
        return not awaited or bool(self.base_periods) or min(self.periods) < awaited[0]

    @property
    def cells(self) -> list[Period]:
        return [one for one in self.due if not one.is_day][:MOST_CELLS]

    @property
    def suggestions(self) -> list[Edition]:
        """Returns what the tariff may mean, if it names no one index of the catalogue."""
        slot = self.slot
        if (known := entries_for(slot.reference)) or slot.to.key.statistic:
            return [one.editions[-1] for one in known[:_SUGGESTIONS]] if known[1:] else []
        found = search(f"{slot.reference} {slot.use.symbol.name}")[:_SUGGESTIONS]
        return [one.edition for one in found if one.edition.entry.statistic]

    @property
    def true_code(self) -> str:
        """Returns the index's code on the tariff's base year, if the tariff names another."""
        entry, to = self.slot.entry, self.slot.to
        code = entry.codes.get(to.base_year or 0, "") if entry else ""
        known = {family(one) for one in (code, *(entry.also if entry else ()))}
        return code if family(to.key.code) not in known else ""


def needs_of(tariff: Tariff, proposal: Proposal | None, today: date) -> list[Need]:
    known = slots(today, [tariff])
    offered = shipped.on_offer((s.reference for s in known), yearless=without_base_year(today))
    stored = stored_series(slot.reference for slot in known)
    found: dict[str, Need] = {}

    def add(slot: Slot, gap: Gap, *, for_base: bool = False, optional: bool = False) -> None:
        periods = _lacking(slot, gap.periods, [*stored, *offered])
        if periods or not gap.periods:
            need = found.setdefault(slot.to.token, Need(slot, today))
            (need.base_periods if for_base else need.periods).update(periods)
            need.symbols = list(dict.fromkeys([*need.symbols, gap.symbol]))
            need.is_optional &= optional
            need.message = "" if periods else gap.message

    moving = {move.plan.symbol for move in proposal.moves if not move.problem} if proposal else ()
    for day, gap in _gaps(tariff):
        if slot := _slot_for(gap, known):
            successor = _successor_of(slot, known)
            if not (proposal and successor and gap.symbol in moving and day >= proposal.day):
                add(slot, gap)
                continue
            add(successor, gap)
            if all(was_published(slot.to.key, slot.to.base_year, one) for one in gap.periods):
                add(slot, gap, optional=True)
    for gap in (gap for move in (proposal.moves if proposal else ()) for gap in move.gaps):
        if slot := _slot_for(gap, known):
            add(slot, gap, for_base=True)
    for need in found.values():
        need.second_hand = _second_hand(need)
        need.strays = list(_strays(need, today))
    return sorted(found.values(), key=lambda need: not need.is_due)


def _gaps(tariff: Tariff) -> Iterator[tuple[date, Gap]]:
    waiting = tariff.adjustments.filter(state=Adjustment.State.WAITING).order_by("date")
    for day, gaps in waiting.values_list("date", "gaps"):
        for gap in gaps:
            periods = tuple(map(Period.parse, gap["periods"]))
            yield day, Gap(gap["symbol"], gap["series"], gap["base_year"], periods, gap["message"])


def _slot_for(gap: Gap, known: list[Slot]) -> Slot | None:
    code = family(SeriesKey.parse(gap.series).code)
    own = [s for s in known if s.use.key == gap.symbol and family(s.to.key.code) == code]
    exact = [slot for slot in own if slot.to.base_year == gap.base_year]
    return min(exact or own, key=lambda slot: slot.reference != gap.series, default=None)


def _successor_of(slot: Slot, known: list[Slot]) -> Slot | None:
    return next((one for one in known if one.is_successor and one.use is slot.use), None)


def _lacking(slot: Slot, periods: tuple[Period, ...], at_hand: list[SeriesData]) -> set[Period]:
    """Returns the periods at the series' own frequency, less the stored and shipped ones."""
    if periods and slot.frequency not in (None, Frequency.DAY, periods[0].frequency):
        periods = tuple(whole_periods(periods[0].first_month, periods[-1].end, slot.frequency))
    identity = slot.to.key.identity, slot.to.base_year
    same = (one.values for one in at_hand if one.identity[:2] == identity)
    return set(periods).difference(*same)


def _second_hand(need: Need) -> SeriesData | None:
    offered = shipped.on_offer([need.slot.reference], second_hand=True)
    own = (one for one in offered if one.base_year == need.slot.to.base_year)
    return next((one for one in own if need.periods & one.values.keys()), None)


def _strays(need: Need, today: date) -> Iterator[Series]:
    """Yields stored series that no tariff reads, but that have the symbol's name or the code."""
    slot = need.slot
    families = [*map(family, need.symbols), family(slot.to.key.code)]
    # Exchanges write Cal-26 for Cal-2026.
    families.append(re.sub(r"20(\d\d)", r"\1", families[-1]))
    starts = [period.start for period in need.periods | need.base_periods]
    rows = Series.objects.filter(
        family__in=families, values__current=True, values__start__in=starts
    )
    rows |= Series.objects.filter(family__in=families, values__current=True, frequency="day")
    for row in rows.distinct():
        if not slot.objection_to(row.as_data()) and not Readers(today).uses_of_stored(row):
            yield row
