"""A tariff's components with all they inherit filled in, their formulas bound and checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import Any, Literal

from common.errors import Refusal
from indices.series.rolling import is_rolling
from pricing.clause.binding import bind
from pricing.clause.clause_faults import check_base_years, faults_between, in_order, symbol_faults
from pricing.clause.days import Days
from pricing.clause.fields import ON_CHANGE, MonthDay
from pricing.clause.misprints import misprints
from pricing.clause.parser import FormulaError
from pricing.clause.record import GrossRule
from pricing.clause.rounding import Stages
from pricing.clause.terms import Component, IfMissing, Prorate, Symbol, Terms, Vat
from pricing.clause.tree import Moment, Name, Number, Product, Ref, Sum, refs, walk
from pricing.clause.units import Unit

_BASE_FIELDS = ("base", "base_period", "base_window")


@dataclass(frozen=True)
class Clause:
    """One component. `symbols` holds only those it uses, each after those it is made from.

    `base_signed_in` is set if each signing year needs its own base price. `base` serves that year.
    `faults` keep it from being entered or calculated, but a stored tariff with them still opens.
    """

    key: str
    component: Component
    valid_from: date
    adjust_on: tuple[MonthDay, ...] | Literal["change"]
    first_adjustment: date
    stages: Stages
    if_missing: IfMissing
    vat: Vat
    gross_from: GrossRule
    formula: Sum | None = None
    symbols: dict[str, Symbol] = field(default_factory=dict)
    helpers: dict[str, Sum] = field(default_factory=dict)
    base_signed_in: int | None = None
    prorate: Prorate = "days"
    faults: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.component.name or self.key

    @property
    def trees(self) -> list[Sum]:
        """Returns the component's formula and those of its symbols."""
        return [self.formula, *self.helpers.values()] if self.formula else []

    @property
    def refs(self) -> list[Ref]:
        return list(dict.fromkeys(ref for tree in self.trees for ref in refs(tree)))

    @property
    def bare_divisors(self) -> dict[str, Decimal]:
        """Returns the numbers that divide symbols with no X0 or X_alt: 95,3 for G in G/95,3."""
        named = {ref.key for ref in self.refs if ref.moment is not Moment.CURRENT}
        products = (n for tree in self.trees for n in walk(tree) if isinstance(n, Product))
        return {
            above.ref.key: below.value
            for product in products
            for (above_divides, above), (divides, below) in pairwise(product.factors)
            if divides and not above_divides and isinstance(below, Number)
            if isinstance(above, Name) and above.ref.key in self.symbols.keys() - named
        }

    @property
    def is_chained(self) -> bool:
        return any(ref.moment is Moment.PREVIOUS for ref in self.refs)

    @property
    def looks_back(self) -> bool:
        """Tells whether an adjustment needs the one before it: for a chain, or for a threshold."""
        holders: tuple[Any, ...] = (self.component, *self.symbols.values())
        return self.is_chained or any(one.threshold_percent is not None for one in holders)

    @property
    def is_gross(self) -> bool:
        return self.gross_from == "stated"

    @property
    def stated_as(self) -> str:
        return "brutto" if self.is_gross else "netto"

    @property
    def steps(self) -> int:
        return len(self.component.tiers) or 1

    @property
    def units(self) -> list[Unit]:
        return self.component.units

    @property
    def has_base(self) -> bool:
        return bool(self.component.tiers) or self.component.base is not None

    @property
    def depends_on_signing_year(self) -> bool:
        holders: tuple[Any, ...] = (self.component, *self.component.tiers)
        return any(holder.base_by_signing_year for holder in holders) or any(
            symbol.base_window for symbol in self.symbols.values()
        )

    def parts_of(self, key: str) -> list[str]:
        """Returns the symbols whose current values a computed symbol reads, directly or not."""
        parts = [key]
        for one in parts:  # Grows while it is read.
            read = refs(self.helpers[one]) if one in self.helpers else []
            named = [r.key for r in read if r.moment is Moment.CURRENT and r.key in self.symbols]
            parts += [name for name in named if name not in parts]
        return parts[1:]

    def is_seen_through(self, key: str) -> bool:
        """Tells whether a computed symbol counts as its parts, for the fuel share and the checks.

        It counts as one only if it has a role or a base, and its parts have no role or lack bases.
        """
        symbol, parts = self.symbols[key], [self.symbols[name] for name in self.parts_of(key)]
        if key not in self.helpers or any(part.role for part in parts):
            return key in self.helpers
        moving = [
            part for part in parts if part.has_base or (part.value is None and not part.formula)
        ]
        all_based = bool(moving) and all(part.has_base for part in moving)
        return not symbol.role and (all_based or not symbol.has_base)

    def for_signing_year(self, year: int | None) -> "Clause":
        """Drops the adjustments before the signing year if the base prices are that year's."""
        if not year or not self.depends_on_signing_year:
            return self
        return replace(self, first_adjustment=max(self.first_adjustment, date(year, 1, 1)))

    def base_prices(self, signing_year: int | None) -> list[Decimal]:
        """Returns the base price of each tier, or an empty list if there is only a formula.

        For a year that `lacks_base_prices`, it returns `base`, which must not be charged.
        """
        prices = []
        holders: tuple[Any, ...] = self.component.tiers or (self.component,)
        for holder in holders if self.has_base else ():
            years = [year for year in holder.base_by_signing_year if year <= (signing_year or 0)]
            if self.base_signed_in:
                years = [year for year in years if year == signing_year]
            prices.append(holder.base_by_signing_year[max(years)] if years else holder.base)
        return prices

    def lacks_base_prices(self, signing_year: int | None) -> bool:
        holders: tuple[Any, ...] = self.component.tiers or (self.component,)
        return self.base_signed_in not in (None, signing_year) and any(
            signing_year not in holder.base_by_signing_year for holder in holders
        )

    def in_force(self, day: date) -> bool:
        return self.valid_from <= day <= (self.component.valid_until or date.max)


def depends_on_signing_year(tariff: Terms) -> bool:
    return any(clause.depends_on_signing_year for clause in clauses_of(tariff).values())


def clauses_of(tariff: Terms, signing_year: int | None = None) -> dict[str, Clause]:
    """Returns the clause of each component by key, or raises a Refusal that lists every fault."""
    return dict(_clauses_of(_Same(tariff), signing_year))


class _Same:
    """A cache key that stands for this very object. Hashing its content would take too long."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    def __hash__(self) -> int:
        return id(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.terms is self.terms


@lru_cache(maxsize=256)
def _clauses_of(same: _Same, signing_year: int | None) -> dict[str, Clause]:
    tariff, clauses, problems = same.terms, {}, []
    for key, component in tariff.components.items():
        try:
            clauses[key] = _clause(tariff, key, component).for_signing_year(signing_year)
        except Refusal as refusal:
            problems += refusal.problems
    if problems := problems or list(faults_between(clauses)):
        raise Refusal(problems)
    for key in _priced_at_signing(clauses):
        clauses[key] = replace(clauses[key], base_signed_in=tariff.year_of_bases)
    return clauses


def _priced_at_signing(clauses: Mapping[str, Clause]) -> set[str]:
    """Returns the components whose base price is moved by base values of the signing year."""
    keys = set()
    for clause in clauses.values():
        if any(symbol.base_window for symbol in clause.symbols.values()):
            keys |= {clause.key, *(r.key for r in clause.refs if r.moment is Moment.BASE)}
    return {key for key in keys if key in clauses and clauses[key].has_base}


def involved_in(key: str, clauses: Mapping[str, Clause]) -> list[str]:
    """Returns `key` and the keys of all prices that its formula reads, directly or not."""
    keys = [key]
    for one in keys:  # Grows while it is read.
        named = dict.fromkeys(ref.key for ref in clauses[one].refs)
        keys += [other for other in named if other in clauses and other not in keys]
    return keys


def missing_bases(clauses: dict[str, Clause]) -> Iterator[tuple[str, str]]:
    """Yields (component, symbol) wherever a formula needs a base that the tariff does not give."""
    for clause in clauses.values():
        for key in dict.fromkeys(r.key for r in clause.refs if r.moment is not Moment.CURRENT):
            if not (clause.symbols.get(key) or clauses[key]).has_base:
                yield clause.key, key


def _clause(tariff: Terms, key: str, component: Component) -> Clause:
    rules = {
        stage: rule
        for rounding in (tariff.rounding, component.rounding)
        for stage, rule in rounding
        if rule is not None
    }
    adjust_on = component.adjust_on or tariff.adjust_on or ()
    valid_from = max(tariff.valid_from, component.valid_from or date.min)
    # A levy is passed on from the start, even while the indexed prices still rest.
    inherited = None if component.adjust_on == ON_CHANGE else tariff.first_adjustment
    formula, symbols, helpers = _formulas(tariff, key, component)
    if formula and not adjust_on:
        raise Refusal(f"components.{key}: Zur Formel fehlen die Anpassungstage („adjust_on“).")
    if adjust_on == ON_CHANGE and any(is_rolling(one.series) for one in symbols.values()):
        raise Refusal(
            f"components.{key}: Eine Reihe, die mit dem Jahr wechselt, braucht feste Tage."
        )
    if (
        component.season
        and component.valid_until
        and not component.season.within(Days(valid_from, component.valid_until))
    ):
        raise Refusal(f"components.{key}.season: Solange der Preis gilt, kommt kein solcher Tag.")
    is_gross = (component.stated or tariff.stated) == "gross"
    is_yearly = any(unit.months == 12 for unit in component.units)
    return Clause(
        key=key,
        component=component,
        valid_from=valid_from,
        adjust_on=adjust_on if formula else (),
        first_adjustment=max(valid_from, component.first_adjustment or inherited or date.min),
        stages=Stages(**{stage: rule for stage, rule in rules.items() if rule != "exact"}),
        if_missing=component.if_missing or tariff.if_missing or "wait",
        vat=component.vat or tariff.vat or "heat",
        gross_from="stated" if is_gross else component.gross_from or tariff.gross_from or "rounded",
        prorate=(component.prorate or tariff.prorate or "days") if is_yearly else "days",
        formula=formula,
        symbols=symbols,
        helpers=helpers,
        faults=tuple(misprints(key, component, formula, symbols, helpers)) if formula else (),
    )


def merged_symbols(tariff: Terms, component: Component) -> dict[str, Symbol]:
    """Returns the tariff's symbols with the component's overrides applied.

    An override that says where its value comes from replaces the symbol. Any other amends it.
    """
    symbols = dict(tariff.symbols)
    for key, own in component.symbols.items():
        if key in symbols and not own.kinds:
            update = {name: getattr(own, name) for name in own.model_fields_set}
            cleared = dict.fromkeys(_BASE_FIELDS) if own.has_base else {}
            symbols[key] = symbols[key].model_copy(update=cleared | update)
        else:
            symbols[key] = own
    return symbols


def _formulas(
    tariff: Terms, key: str, component: Component
) -> tuple[Sum | None, dict[str, Symbol], dict[str, Sum]]:
    available = merged_symbols(tariff, component)
    bases = {name: one.base for name, one in available.items() if one.base is not None}

    def place(symbol: str) -> str:
        own = symbol in component.symbols
        return f"components.{key}.symbols.{symbol}" if own else f"symbols.{symbol}"

    def bound(text: str, where: str, symbols: list[str], prices: list[str], own: str = "") -> Sum:
        try:
            tree = bind(text, symbols, prices, {k: bases[k] for k in symbols if k in bases}, own)
            check_base_years(tree, available)
        except FormulaError as error:
            raise Refusal(f"{where}.formula: {error}") from None
        return tree

    if clashes := [name for name in available if name in tariff.components]:
        raise Refusal(f"{place(n)}: So heißt schon ein Preisbestandteil." for n in clashes)
    if (warm := component.return_temperature) and warm.formula:
        bound(warm.formula, f"components.{key}.return_temperature", [warm.symbol], [key])
    if not component.formula:
        return None, {}, {}

    known = (list(available), list(tariff.components))
    formula = bound(component.formula, f"components.{key}", *known, own=key)
    used = list(dict.fromkeys(ref.key for ref in refs(formula) if ref.key in available))
    helpers: dict[str, Sum] = {}
    for name in used:  # Grows while it is read.
        if available[name].formula:
            helpers[name] = bound(available[name].formula, place(name), *known)
            parts = dict.fromkeys(ref.key for ref in refs(helpers[name]))
            used.extend([part for part in parts if part in available and part not in used])
    if problems := [f"{place(n)}: {fault}" for n in used for fault in symbol_faults(available[n])]:
        raise Refusal(problems)

    graph = {
        name: [r.key for r in refs(tree) if r.key in helpers and r.moment is Moment.CURRENT]
        for name, tree in helpers.items()
    }
    order = [name for name in used if name not in helpers] + in_order(graph, "symbols")
    return formula, {name: available[name] for name in order}, helpers
