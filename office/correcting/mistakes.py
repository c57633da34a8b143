"""The figures behind a price sheet that a clerk can call wrong, and storing the right ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum

from common.german import format_date
from common.periods import Period
from indices.models import Series, Value
from indices.series.data import DatedValue, Observation
from indices.series.keys import SeriesKey, fold
from indices.series.statutory import STATUTES
from indices.storing import by_hand
from indices.storing.importing import ASKING, NeedsConfirmation
from pricing.changes.unannounced import against_notices
from pricing.clause.record import Figure, SymbolRecord
from pricing.models import PriceSheet, TariffVersion
from pricing.tariffs.mending import MendedVersion, base_figures, mend
from pricing.tariffs.usage import stored_sources

# Values further back are reached from their own sheet.
_MOST_OTHER_SHEETS, _MOST_FIGURES = 12, 200


class Kind(StrEnum):
    BASE = "Basispreise und Basiswerte"
    INDEX = "Indexwerte"
    OTHER = "Indexwerte der anderen Preisblätter"
    RATE = "Steuern und Umlagen"


@dataclass(frozen=True)
class Suspect:
    """A figure as it is stored today. `place` says where: a key, a value's row or a rate's span."""

    kind: Kind
    name: str
    label: str
    unit: str
    value: Decimal
    place: str | Value | tuple[str, DatedValue]


@dataclass
class Mended:
    """`doubts` name odd index values, and public notices that the right figures contradict."""

    versions: list[MendedVersion] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def suspects_of(sheet: PriceSheet) -> list[Suspect]:
    bases = [
        Suspect(Kind.BASE, f"basis-{one.key}", one.label, one.unit, one.value, one.key)
        for one in base_figures(_version(sheet))
    ]
    found = {one.name: one for one in [*bases, *_index_values(sheet), *_rates(sheet)]}
    approved = sheet.tariff.adjustments.approved().serving(sheet.adjustment.signing_year)
    for other in approved.select_related("sheet").order_by("-date")[:_MOST_OTHER_SHEETS]:
        if len(found) < _MOST_FIGURES:
            for one in _index_values(other.sheet):
                found.setdefault(one.name, replace(one, kind=Kind.OTHER))
    return list(found.values())


def _version(sheet: PriceSheet) -> TariffVersion:
    return sheet.tariff.versions_from(sheet.adjustment.date)[0]


def _read(sheet: PriceSheet) -> Iterator[tuple[SymbolRecord, Figure, date]]:
    """Yields each figure that came from a series, with the day of its adjustment."""
    for component in sheet.adjustment.calculation.components:
        for symbol in component.symbols:
            for figure in symbol.figures:
                if symbol.series and figure.origin in ("mean", "in_force"):
                    yield symbol, figure, component.adjusted_on or sheet.adjustment.date


def _index_values(sheet: PriceSheet) -> Iterator[Suspect]:
    for symbol, figure, day in _read(sheet):
        if not symbol.series_key or fold(symbol.series) in STATUTES:
            continue
        identity = SeriesKey.parse(symbol.series_key).identity
        series = Series.objects.filter(identity=identity, base_year=symbol.base_year or 0)
        stored = Value.objects.filter(series__in=series, current=True).select_related("series")
        values = list(stored.order_by("start"))
        periods = {Period.parse(one.taken_from or one.period) for one in figure.observations}
        read = [one for one in values if one.period in periods]
        if figure.origin == "in_force" and figure is symbol.current:
            read = [one for one in values if one.period.first_day <= day][-1:]
        for one in read:
            title = f"{symbol.symbol} ({symbol.name or one.series.name})"
            name, label = f"wert-{one.series_id}-{one.period}", f"{title}, {one.period.german}"
            yield Suspect(Kind.INDEX, name, label, symbol.unit, one.value, one)


def _rates(sheet: PriceSheet) -> Iterator[Suspect]:
    sources, prices = stored_sources([]), sheet.adjustment.calculation
    used = [(f"vat_{one.vat}", sheet.adjustment.date) for one in prices.components]
    used += [(fold(symbol.series), day) for symbol, _, day in _read(sheet)]
    for key, day in used:
        span = timeline.at(day) if (timeline := sources.statutory(key)) else None
        if span and span.value is not None:
            until = "" if span.last == date.max else f" bis {format_date(span.last)}"
            label = f"{STATUTES[key].name} ab {format_date(span.first)}{until}"
            name, unit = f"satz-{key}-{span.first}", STATUTES[key].unit
            yield Suspect(Kind.RATE, name, label, unit, span.value, (key, span))


def put_right(
    sheet: PriceSheet,
    mistakes: Sequence[tuple[Suspect, Decimal]],
    reason: str,
    actor: str,
    today: date,
) -> Mended:
    """Stores the right figures. Call it in the transaction that corrects what follows from them."""
    mended, source = Mended(), f"Berichtigung: {' '.join(reason.split())}"[:200]
    bases: Mapping[str, Decimal] = {
        one.place: right for one, right in mistakes if isinstance(one.place, str)
    }
    for one, right in mistakes:
        if isinstance(one.place, Value):
            entry = (one.place.series, one.place.period, Observation(right), source, actor, today)
            try:
                by_hand.enter_value(*entry)
            except NeedsConfirmation as asked:
                mended.doubts += [text for text in asked.problems if text != ASKING]
                by_hand.enter_value(*entry, confirmed=True)
        elif isinstance(one.place, tuple):
            key, span = one.place
            by_hand.add_rate(key, DatedValue(span.first, span.last, right, "berichtigt"), actor)
    if bases:
        mended.versions = mend(_version(sheet), bases, reason, actor)
        mended.doubts += against_notices(mended.versions)
    return mended
