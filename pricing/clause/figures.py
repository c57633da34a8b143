"""Gathers the figures that one component's formula needs at one adjustment."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from common.errors import Refusal
from common.exact import up_to_places
from common.german import format_date
from indices.series.rolling import all_filled, filled, is_rolling
from pricing.clause.clauses import Clause
from pricing.clause.evaluation import Evaluation
from pricing.clause.record import ComponentRecord, Figure, Origin, SymbolRecord
from pricing.clause.sources import Sources
from pricing.clause.timeline import Timeline
from pricing.clause.tree import Moment, Ref, refs
from pricing.clause.windows import (
    SHOWN_PLACES,
    Gap,
    MissingValues,
    SeriesReader,
    When,
    base_months,
    figure_of,
    window_on,
)

T = TypeVar("T")
K = TypeVar("K")


def gather(keys: Iterable[K], work: Callable[[K], T]) -> dict[K, T]:
    """Calls `work` for every key and only then refuses, so that the clerk sees all gaps at once."""
    results: dict[K, T] = {}
    gaps: list[Gap] = []
    faults: list[str] = []
    for key in keys:
        try:
            results[key] = work(key)
        except MissingValues as missing:
            gaps += missing.gaps
        except Refusal as refusal:
            faults += refusal.problems
    if faults:
        raise Refusal([*faults, *(gap.message for gap in gaps)])
    if gaps:
        raise MissingValues(gaps)
    return results


def stated(value: Decimal, origin: Origin, **fields: Any) -> Figure:
    return Figure(value=value, exact=Fraction(value), origin=origin, **fields)


def exceeds(new: Fraction, old: Fraction, percent: Decimal) -> bool:
    """Tells whether `new` differs from `old` by more than the threshold."""
    return abs(new - old) * 100 > abs(old) * Fraction(percent)


def no_base(component: str, key: str) -> str:
    return (
        f"{component}: Die Formel braucht den Basiswert {key}0, aber der Tarif nennt für {key} "
        "weder „base“ noch „base_period“ oder „base_window“."
    )


@dataclass
class Figures:
    """Finds and remembers the figures for one clause on one adjustment day.

    `price_of` gives the first tier's figure for a reference to a component. `before_day` is the
    previous adjustment day, and `before` gives its record where a chain needs it. `approved` is
    that record if it was issued; its figures are then used unchanged. Where a threshold held the
    price, all three go back to its last move, and only `last` gives the record just before.
    """

    clause: Clause
    day: date
    sources: Sources
    signing_year: int | None
    given: Mapping[Ref, Decimal]
    price_of: Callable[[Ref], Figure]
    before_day: date | None
    before: Callable[[], ComponentRecord | None]
    approved: ComponentRecord | None
    found: dict[Ref, Figure] = field(default_factory=dict)
    _readers: dict[tuple[str, str], SeriesReader] = field(default_factory=dict)
    last: Callable[[], ComponentRecord | None] | None = None

    def get(self, ref: Ref) -> Figure:
        if ref not in self.found:
            self.found[ref] = self._counted(ref, self._find(ref))
        return self.found[ref]

    def symbol_records(self) -> dict[str, SymbolRecord]:
        records = {}
        for key, symbol in self.clause.symbols.items():
            figures = {str(m): self.found[Ref(key, m)] for m in Moment if Ref(key, m) in self.found}
            if not figures:
                continue
            series = filled(symbol.series, self.day)
            from_data = reader.description if (reader := self._readers.get((key, series))) else {}
            names = ("name", "role", "unit", "source", "base_year")
            from_tariff = {name: value for name in names if (value := getattr(symbol, name))}
            from_tariff |= {"series": series, "threshold_percent": symbol.threshold_percent}
            records[key] = SymbolRecord.model_validate(
                {"symbol": key} | from_data | from_tariff | figures
            )
        return records

    def _counted(self, ref: Ref, figure: Figure) -> Figure:
        """Returns the figure, or the value that counted before if a threshold keeps that."""
        symbol = self.clause.symbols.get(ref.key)
        if not symbol or symbol.threshold_percent is None or ref.moment is not Moment.CURRENT:
            return figure
        old = self._counted_before(ref.key)
        if old is None:
            return figure
        update: dict[str, Any] = {"provisional": figure.provisional or old.provisional}
        if not exceeds(figure.exact, old.exact, symbol.threshold_percent):
            update |= {"value": old.value, "exact": old.exact, "actual": figure.exact}
            update["example"] = figure.example or old.example
        return figure.model_copy(update=update)

    def _counted_before(self, key: str) -> Figure | None:
        has_base = self.clause.symbols[key].has_base or Ref(key, Moment.BASE) in self.given
        base = self.get(Ref(key, Moment.BASE)) if has_base else None
        if (given := self.given.get(Ref(key, Moment.PREVIOUS))) is not None:
            return stated(given, "given")
        record = (self.last or self.before)()
        return self._on_todays_base(key, record.symbol(key) if record else None) or base

    def _on_todays_base(self, key: str, then: SymbolRecord | None) -> Figure | None:
        """Returns the value that counted then. After a rebasing, it moves as the base did."""
        if not then or not then.current or self._comparable(key, then):
            return then.current if then else None
        if not (then.base and then.base.exact and self.clause.symbols[key].has_base):
            return None
        exact = then.current.exact * self.get(Ref(key, Moment.BASE)).exact / then.base.exact
        value = up_to_places(exact, SHOWN_PLACES)
        return Figure(value=value, exact=exact, origin="formula", example=then.current.example)

    def _find(self, ref: Ref) -> Figure:
        symbol = self.clause.symbols.get(ref.key)
        if ref in self.given:
            value = self.given[ref]
            window = window_on(symbol, self.day) if symbol else self.day
            if not symbol or ref.moment is not Moment.CURRENT or isinstance(window, date):
                return stated(value, "given")
            if rule := symbol.round or self.clause.stages.mean:
                return figure_of(Fraction(value), rule, origin="given", span=window.german)
            return stated(value, "given", span=window.german)
        if not symbol:
            return self.price_of(ref)
        if ref.moment is Moment.BASE:
            return self._base(ref.key)
        if ref.moment is Moment.PREVIOUS:
            return self._previous(ref.key)
        return self._value(ref.key, self.day)

    def _value(self, key: str, day: date) -> Figure:
        symbol = self.clause.symbols[key]
        if symbol.series:
            figure = self._reader(key, day).read(window_on(symbol, day), self.clause.stages.mean)
        elif symbol.formula:
            figure = self._computed(key)
        elif symbol.values:
            span = Timeline.of_steps(symbol.values).at(day)
            if span is None or span.value is None:
                raise Refusal(f"{key}: Der Tarif nennt keinen Wert für den {format_date(day)}.")
            figure = stated(span.value, "tariff", span=f"seit {format_date(span.first)}")
        elif symbol.years_since:
            years = Decimal(day.year - symbol.years_since)
            figure = stated(years, "tariff", span=f"Jahre seit {symbol.years_since}")
        else:
            assert symbol.value is not None
            figure = stated(symbol.value, "tariff")
        return figure.model_copy(update={"example": True}) if symbol.example else figure

    def _computed(self, key: str) -> Figure:
        formula = self.clause.helpers[key]
        parts = gather(refs(formula), self.get)
        value = Evaluation(formula, lambda ref: parts[ref].exact, self.clause.stages).value
        return figure_of(
            value,
            self.clause.symbols[key].round,
            origin="formula",
            example=any(part.example for part in parts.values()),
            provisional=any(part.provisional for part in parts.values()),
        )

    def _base(self, key: str) -> Figure:
        symbol = self.clause.symbols[key]
        if symbol.base is not None:
            span = symbol.base_period.german if symbol.base_period else ""
            return stated(symbol.base, "tariff", span=span)
        months = base_months(symbol, self.signing_year)
        if months is None:
            raise Refusal(no_base(self.clause.key, key))
        fixed = symbol.base_window is None
        return self._reader(key, self.day).read(months, self.clause.stages.mean, fixed_base=fixed)

    def _previous(self, key: str) -> Figure:
        if self.before_day is None:
            return self.get(Ref(key, Moment.BASE))
        symbol = self.clause.symbols[key]
        has_threshold = symbol.threshold_percent is not None
        record = self.before() if symbol.formula or has_threshold else self.approved
        then = record.symbol(key) if record else None
        if has_threshold and (counted := self._on_todays_base(key, then)):
            figure = counted
        elif then and then.current and self._comparable(key, then):
            figure = then.current
        elif symbol.formula:
            raise Refusal(f"{key}: Der Wert der vorigen Anpassung ({key}_alt) ist nicht bekannt.")
        else:
            figure = self._value(key, self.before_day)
        if is_rolling(symbol.series):
            span = f"{figure.span} ({filled(symbol.series, self.before_day)})"
            return figure.model_copy(update={"span": span})
        return figure

    def _comparable(self, key: str, then: SymbolRecord) -> bool:
        """Tells whether `then` read the same series and base year as now. A rebasing ends that."""
        symbol = self.clause.symbols[key]
        if not symbol.series:
            return True
        base_year = symbol.base_year or self._reader(key, self.day).description.get("base_year")
        return then.series in all_filled(symbol.series) and then.base_year == base_year

    def _reader(self, key: str, day: date) -> SeriesReader:
        """Returns the reader for an adjustment on `day`, which matters only for a future."""
        symbol = self.clause.symbols[key]
        series, rolls = filled(symbol.series, day), is_rolling(symbol.series)
        if (key, series) not in self._readers:
            base = base_months(symbol, self.signing_year)
            windows: dict[Moment, When | None] = {
                Moment.CURRENT: window_on(symbol, self.day),
                Moment.BASE: base,
                Moment.PREVIOUS: window_on(symbol, self.before_day) if self.before_day else base,
            }
            needed = [
                when
                for ref in self.clause.refs
                if ref.key == key and ref not in self.given and (when := windows[ref.moment])
            ]
            if_missing = symbol.if_missing or self.clause.if_missing
            is_rate = self.sources.statutory(symbol.series) is not None
            if is_rate and if_missing == "carry_forward" and not symbol.if_missing:
                # A rule for late indices must not fix a rate for good that the law has not set.
                if_missing = "wait"
            if symbol.unpublished and if_missing == "wait":
                if_missing = "rebasing"
            half_given = any(ref.key == key and ref in self.given for ref in self.clause.refs)
            self._readers[key, series] = SeriesReader(
                key,
                symbol.model_copy(update={"series": series}) if rolls else symbol,
                self.sources,
                [window_on(symbol, day)] if rolls else needed,
                if_missing,
                half_given=half_given,
                traded_until=self.sources.traded_until(symbol.series) if rolls else None,
            )
        return self._readers[key, series]
