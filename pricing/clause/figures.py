"""Gathers the figures that one component's formula needs at one adjustment."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from common.errors import Refusal
from common.german import format_date
from pricing.clause.clauses import Clause
from pricing.clause.evaluation import Evaluation
from pricing.clause.record import ComponentRecord, Figure, Origin, SymbolRecord
from pricing.clause.sources import Sources
from pricing.clause.timeline import Timeline
from pricing.clause.tree import Moment, Ref, refs
from pricing.clause.windows import (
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
    that record if it was issued; its figures are then used unchanged.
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
    _readers: dict[str, SeriesReader] = field(default_factory=dict)

    def get(self, ref: Ref) -> Figure:
        if ref not in self.found:
            self.found[ref] = self._find(ref)
        return self.found[ref]

    def symbol_records(self) -> dict[str, SymbolRecord]:
        records = {}
        for key, symbol in self.clause.symbols.items():
            figures = {str(m): self.found[Ref(key, m)] for m in Moment if Ref(key, m) in self.found}
            if not figures:
                continue
            from_data = self._readers[key].description if key in self._readers else {}
            names = ("name", "role", "unit", "source", "series", "base_year")
            from_tariff = {name: value for name in names if (value := getattr(symbol, name))}
            records[key] = SymbolRecord.model_validate(
                {"symbol": key} | from_data | from_tariff | figures
            )
        return records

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
            figure = self._reader(key).read(window_on(symbol, day), self.clause.stages.mean)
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
        return self._reader(key).read(months, self.clause.stages.mean, fixed_base=fixed)

    def _previous(self, key: str) -> Figure:
        if self.before_day is None:
            return self.get(Ref(key, Moment.BASE))
        symbol = self.clause.symbols[key]
        record = self.before() if symbol.formula else self.approved
        then = record.symbol(key) if record else None
        if then and then.current and self._comparable(key, then):
            return then.current
        if symbol.formula:
            raise Refusal(f"{key}: Der Wert der vorigen Anpassung ({key}_alt) ist nicht bekannt.")
        return self._value(key, self.before_day)

    def _comparable(self, key: str, then: SymbolRecord) -> bool:
        """Tells whether `then` read the same series and base year as now. A rebasing ends that."""
        symbol = self.clause.symbols[key]
        if not symbol.series:
            return True
        now = {"series": symbol.series, **self._reader(key).description}
        return (then.series, then.base_year) == (
            now["series"],
            symbol.base_year or now.get("base_year"),
        )

    def _reader(self, key: str) -> SeriesReader:
        if key not in self._readers:
            symbol = self.clause.symbols[key]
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
            self._readers[key] = SeriesReader(
                key, symbol, self.sources, needed, if_missing, half_given=half_given
            )
        return self._readers[key]
