"""The series that tariffs read or are about to, and which values may be filed under them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from common.errors import Refusal
from common.periods import Frequency
from indices.catalogue.entries import Entry, entry_for, variable_for
from indices.readers.wording import is_money
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey, fold, is_gp09
from indices.series.rolling import filled, is_rolling, with_full_years
from indices.storing.assigning import Destination
from indices.storing.stored import stored_series
from pricing.checks.series_health import ending_of, with_successors
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol
from pricing.models import Tariff
from pricing.tariffs.usage import Use, open_uses

_QUARTER = re.compile(r"(?i)Q ?([1-4])(?!\d)")
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")


@dataclass(frozen=True)
class Slot:
    """Where the values for one symbol belong. `frequency` is None while any would do."""

    use: Use
    reference: str
    to: Destination
    frequency: Frequency | None
    has_ended: bool = False
    is_successor: bool = False

    @property
    def entry(self) -> Entry | None:
        return entry_for(self.reference)

    @property
    def symbol(self) -> tuple[int, str]:
        """Is the same for an ended series and its successor."""
        return self.use.tariff.pk, self.use.key

    def __str__(self) -> str:
        state = "eingestellt" if self.has_ended else "Nachfolger" if self.is_successor else ""
        return f"{self.use.key}: {self.to}" + (f", {state}" if state else "")

    def is_named_by(self, source: SeriesData) -> bool:
        """Tells whether the series has this one's code, whatever its base year."""
        wanted = SeriesKey.parse(self.reference).canonical(None)
        key, label = source.key, source.label
        return wanted.finds(key, label) and wanted.settles_region(key, label)

    def is_headed(self, source: SeriesData) -> bool:
        """Tells whether the series is called like the symbol, or labelled like its series."""
        if source.publisher and fold(source.label) == fold(self.to.key.code):
            return True
        if is_rolling(self.use.symbol.series):
            return fold(with_full_years(source.key.code)) == fold(self.to.key.code)
        return fold(source.key.code) in (fold(self.use.key), fold(self.use.symbol.name))

    def objection_to(self, source: SeriesData) -> str:
        """Says why the series cannot be this one, or returns ""."""
        base_year = self.to.base_year
        is_other_code = source.key.statistic and not self.is_named_by(source)
        if is_other_code and not self._may_have_another_code(source):
            return f"„{source.key}“ ist eine andere Reihe als {self.to}."
        if base_year and source.base_year not in (None, base_year):
            return f"Die Werte stehen auf {source.base_year} = 100, nicht auf {base_year} = 100."
        if objection := self._other_classification(source) or self._other_delivery(source):
            return objection
        if base_year and is_money(source.unit):
            return f"Die Werte sind Preise in {source.unit}, kein Index auf {base_year} = 100."
        if source.base_year and self.entry and self.entry.unit:
            return f"Die Werte sind ein Index, keine Preise in {self.entry.unit}."
        if self.frequency not in (None, source.frequency):
            given, needed = (_VALUES[one] for one in (source.frequency, self.frequency))
            return f"Das sind {given}; gebraucht werden {needed}."
        return ""

    def _other_classification(self, source: SeriesData) -> str:
        """GP 2009 ended with its base year, so a code tells which base its values are on."""
        to, code = self.to, source.key.code
        is_newer = is_gp09(to.key.code) and code.startswith("GP19-")
        is_older = is_gp09(code) and to.key.code.startswith("GP19-")
        if is_newer and not to.base_year and self.use.symbol.base is not None:
            return (
                f"Der Tarif nennt {to.key.code} ohne Basisjahr, die Werte gehören zu {code}. Bitte "
                "tragen Sie zuerst im Tarif ein, auf welchem Basisjahr der Basiswert steht."
            )
        if (is_newer or is_older) and to.base_year and not source.base_year:
            return (
                f"„{code}“ gehört zu einem anderen Basisjahr als {to}. Stehen die Werte doch "
                f"darauf, schreiben Sie „{to.base_year} = 100“ in die Überschrift."
            )
        return ""

    def _other_delivery(self, source: SeriesData) -> str:
        """Keeps the future for one year out of another's place."""
        if not is_rolling(self.use.symbol.series):
            return ""
        # In a series' own field, the column's heading is its label.
        name = source.label if source.key.code == self.use.key else source.key.code
        for part in (_YEAR, _QUARTER):
            own, given = (
                set(part.findall(with_full_years(one))) for one in (self.to.key.code, name)
            )
            if given and not own & given:
                return f"„{name}“ ist nicht der Lieferzeitraum von {self.to.key.code}."
        return ""

    def _may_have_another_code(self, source: SeriesData) -> bool:
        """Own names, and the workbook's names for series without a code, may stand for any."""
        key = self.to.key
        if not key.statistic:
            return not variable_for(key.code)
        return key.statistic == source.key.statistic and bool(self.entry and self.entry.is_nameless)


_VALUES = {
    Frequency.DAY: "Tageswerte",
    Frequency.MONTH: "Monatswerte",
    Frequency.QUARTER: "Quartalswerte",
    Frequency.HALF_YEAR: "Halbjahreswerte",
    Frequency.YEAR: "Jahreswerte",
}


def slots(today: date, tariffs: Iterable[Tariff] | None = None) -> list[Slot]:
    found = open_uses(today, tariffs)
    sources = Sources(stored_series(with_successors(use.symbol.series for use in found)))
    return [slot for use in found for slot in _slots_of(use, sources, today)]


def _slots_of(use: Use, sources: Sources, today: date) -> Iterator[Slot]:
    symbol = use.symbol
    if is_rolling(symbol.series):
        awaited = (gap for one in use.tariff.adjustments.open().only("gaps") for gap in one.gaps)
        names = {gap["series"] for gap in awaited if gap["symbol"] == use.key}
        years = range(max(use.tariff.current_versions()[0].valid_from.year, 1995), today.year + 4)
        names |= {filled(symbol.series, date(y, m, 1)) for y in years for m in (1, 4, 7, 10)}
        for name in sorted(names):
            yield _slot(use, symbol.model_copy(update={"series": name}), sources)
        return
    ending = ending_of(symbol, sources, today)
    successor = ending.successor if ending else None
    yield replace(_slot(use, symbol, sources), has_ended=successor is not None)
    if successor:
        moved = {"series": str(successor.key), "base_year": successor.base_year}
        yield replace(_slot(use, symbol.model_copy(update=moved), sources), is_successor=True)


def _slot(use: Use, symbol: Symbol, sources: Sources) -> Slot:
    """Points at the stored series that a calculation would read, so that no twin is made."""
    entry = entry_for(symbol.series)
    key = SeriesKey.parse(symbol.series).canonical(symbol.base_year)
    base_year, frequency = symbol.base_year, symbol.frequency
    if stored := _stored(symbol, sources):
        key, base_year, frequency = stored.key, stored.base_year, stored.frequency
    elif entry and entry.statistic:
        key = replace(key, statistic=entry.statistic, qualifiers=entry.qualifiers)
        frequency = frequency or Frequency(entry.frequency)
    elif frequency is Frequency.MONTH:
        # Daily prices give monthly means too.
        frequency = None
    name = entry.name if entry and entry.statistic else symbol.name
    return Slot(use, symbol.series, Destination(key, base_year, name), frequency)


def _stored(symbol: Symbol, sources: Sources) -> SeriesData | None:
    try:
        editions = sources.find(symbol.series)
    except Refusal:
        return None
    if symbol.base_year and any(one.base_year for one in editions):
        editions = [one for one in editions if one.base_year == symbol.base_year]
    fitting = (one for one in editions if symbol.frequency in (None, one.frequency))
    return min(fitting, key=lambda one: (-(one.base_year or 0), one.frequency.months), default=None)
