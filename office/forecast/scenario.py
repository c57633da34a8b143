"""A forecast in which some indices or rates move."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from common.errors import Refusal
from common.exact import places_of, up_to_places
from common.periods import Period, first_day, month_number
from indices.series.data import DatedValue, Observation, SeriesData
from indices.series.rolling import all_filled
from office.forecast.copies import with_symbols
from office.forecast.course import Course, Step, step_on
from office.forecast.outlook import Basis, forecast
from pricing.clause.clauses import clauses_of
from pricing.clause.fields import AT_DATE
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol, Terms
from pricing.clause.timeline import Timeline

_MOST_PLACES = 20


@dataclass(frozen=True)
class Shift:
    """Moves a value to the fixed `value` if that is given, or else by `percent`."""

    percent: Decimal = Decimal(0)
    value: Decimal | None = None

    def apply(self, old: Decimal) -> Decimal:
        if self.value is not None:
            return self.value
        moved = Fraction(old) * (100 + Fraction(self.percent)) / 100
        return up_to_places(moved, _MOST_PLACES, places_of(old))


def movable_symbols(versions: Iterable[Terms]) -> dict[str, Symbol]:
    """Returns the symbols that a scenario can move. A constant without a base is not one."""
    return {
        key: symbol
        for key, symbol in _used_symbols(versions)
        if symbol.series or symbol.values or (symbol.value is not None and symbol.has_base)
    }


def scenario(basis: Basis, shifts: Mapping[str, Shift], since: date | None = None) -> list[Step]:
    """Returns the forecast with the shifts applied from `since` on.

    Without `since`, means move in the months not yet known, and rates from next month on.
    """
    rates_from = since or first_day(month_number(basis.today) + 1)
    by_series: dict[str, tuple[str, Shift]] = {}
    starts: dict[str, date | None] = {}
    for key, symbol in _used_symbols(basis.versions):
        if symbol.series and key in shifts:
            other, shift = by_series.setdefault(symbol.series, (key, shifts[key]))
            if shift != shifts[key]:
                raise Refusal(
                    f"{other} und {key} lesen dieselbe Reihe ({symbol.series}) und können sich "
                    "nicht verschieden ändern."
                )
            starts[symbol.series] = rates_from if symbol.window == AT_DATE else since
    moves = {
        name: (shift, starts[reference])
        for reference, (_, shift) in by_series.items()
        for name in all_filled(reference)
    }
    versions = [_with_moved_values(terms, shifts, rates_from) for terms in basis.versions]
    sources = _MovedSources(basis.sources, moves, rates_from)
    return forecast(replace(basis, versions=versions, sources=sources))


def require_same_bases(plain: Course, moved: Course) -> None:
    """Refuses a scenario that also moves a base value, as it would cancel itself out unseen."""
    for step in moved:
        before = _settled_bases(step_on(plain, step.day))
        for (component, key), figure in _settled_bases(step).items():
            if before.get((component, key), figure) != figure:
                raise Refusal(
                    f"{key}: Die Änderung beginnt so früh, dass sie auch den Basiswert "
                    f"({figure[0]}) träfe. Bitte einen späteren Beginn wählen."
                )


def _settled_bases(step: Step | None) -> dict[tuple[str, str], tuple[str, Fraction]]:
    return {
        (component.component, symbol.symbol): (symbol.base.span, symbol.base.exact)
        for component in (step.prices.components if step and step.prices else ())
        for symbol in component.symbols
        if symbol.base and not symbol.base.stand_in
    }


def _used_symbols(versions: Iterable[Terms]) -> Iterator[tuple[str, Symbol]]:
    for terms in versions:
        for clause in clauses_of(terms).values():
            yield from clause.symbols.items()


def _with_moved_values(terms: Terms, shifts: Mapping[str, Shift], start: date) -> Terms:
    """Returns a copy with the shifts applied to the values that stand in the tariff itself."""

    def moved(key: str, symbol: Symbol) -> Symbol:
        steps = symbol.values if symbol.value is None else {date.min: symbol.value}
        if key not in shifts or not steps:
            return symbol
        spans = _moved_timeline(Timeline.of_steps(steps), shifts[key], start).spans
        values = {span.first: span.value for span in spans}
        return symbol.model_copy(update={"value": None, "values": values})

    return with_symbols(terms, moved)


def _moved_timeline(timeline: Timeline, shift: Shift, start: date) -> Timeline:
    current = timeline.latest(start)
    later = [span for span in timeline.spans if span.first > start]
    moved = [
        DatedValue(max(span.first, start), date.max, shift.apply(span.value))
        for span in (current, *later)
        if span and span.value is not None
    ]
    return Timeline([*timeline.spans, *moved])


def _moved_series(series: SeriesData, shift: Shift, since: date | None) -> SeriesData:
    """Shifts the series from the start on. The forecast carries its last value forward."""
    start = max(series.values).shifted(1)
    if since:
        start = Period.containing(since, series.frequency)
        start = start if start.first_day >= since else start.shifted(1)
    known = [period for period in series.values if period <= start]
    values = series.values | ({start: series.values[max(known)]} if known else {})
    return replace(
        series,
        values={
            period: Observation(shift.apply(one.value), example=one.example)
            if period >= start
            else one
            for period, one in values.items()
        },
    )


class _MovedSources(Sources):
    def __init__(
        self, plain: Sources, moves: Mapping[str, tuple[Shift, date | None]], rates_from: date
    ) -> None:
        super().__init__(plain.series, plain.rates)
        self._plain = plain
        self._moves = moves
        self._rates_from = rates_from

    def statutory(self, reference: str) -> Timeline | None:
        timeline = self._plain.statutory(reference)
        if timeline is None or reference not in self._moves:
            return timeline
        return _moved_timeline(timeline, self._moves[reference][0], self._rates_from)

    def _find(self, reference: str) -> list[SeriesData]:
        found = self._plain.find(reference)
        move = self._moves.get(reference)
        return [_moved_series(series, *move) if move else series for series in found]
