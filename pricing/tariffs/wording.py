"""A tariff's terms in words, for the clerk who compares them with the contract."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from django.utils.safestring import SafeString

from common.german import MONTHS, format_date, format_number, percent
from indices.series.keys import fold
from indices.series.rolling import in_words
from indices.series.statutory import STATUTES
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.fields import Offsets
from pricing.clause.prices import base_record
from pricing.clause.record import ComponentRecord
from pricing.clause.schedule import describe_schedule
from pricing.clause.terms import ROLE_NAMES, Symbol, Terms
from pricing.clause.tree import write
from pricing.sheet.derivation import rounding_sentence
from pricing.sheet.price_table import tier_label
from pricing.sheet.rules import rules_of
from pricing.sheet.typeset import typeset, typeset_name

VAT_NAMES = {
    "heat": "Satz für Wärme",
    "standard": "Regelsatz",
    "reduced": "ermäßigter Satz",
    "none": "keine",
}
YEAR_NAMES = {
    -3: "des drittletzten Jahres",
    -2: "des vorletzten Jahres",
    -1: "des Vorjahres",
    0: "des laufenden Jahres",
}


@dataclass(frozen=True)
class SymbolTerms:
    name: SafeString
    title: str
    origin: str
    window: str
    base: str
    role: str


@dataclass(frozen=True)
class ComponentTerms:
    clause: Clause
    name: SafeString
    formula: SafeString | None
    prices: list[str]
    schedule: str
    rounding: str
    vat: str
    symbols: list[SymbolTerms]
    rules: str = ""


def describe_terms(tariff: Terms) -> list[ComponentTerms]:
    return [_component(clause) for clause in clauses_of(tariff).values()]


def _component(clause: Clause) -> ComponentTerms:
    record = base_record(clause, clause.base_prices(None), Decimal(0))
    return ComponentTerms(
        clause=clause,
        name=typeset_name(clause.key),
        formula=typeset(write(clause.formula)) if clause.formula else None,
        prices=[
            f"{format_number(price.stated)} {price.unit.german} {tier_label(record, price)}".strip()
            for price in record.prices
        ],
        schedule=describe_schedule(clause),
        rounding=rounding_sentence(record),
        vat=VAT_NAMES[clause.vat],
        rules=rules_of(_with_a_price(clause)),
        symbols=[
            SymbolTerms(
                typeset_name(key),
                symbol.name,
                _origin(symbol),
                _window(symbol) + _threshold(symbol),
                _base(symbol),
                ROLE_NAMES.get(symbol.role or "", ""),
            )
            for key, symbol in clause.symbols.items()
        ],
    )


def _with_a_price(clause: Clause) -> ComponentRecord:
    return base_record(clause, clause.base_prices(None) or [Decimal(0)], Decimal(0))


def _threshold(symbol: Symbol) -> str:
    limit = symbol.threshold_percent
    return "" if limit is None else f" (zählt erst bei mehr als {percent(limit)} Änderung)"


def _origin(symbol: Symbol) -> str:
    if statute := STATUTES.get(fold(symbol.series)):
        return f"{statute.name} ({statute.source})"
    if symbol.series:
        return in_words(symbol.series) + (f", {symbol.base_year} = 100" if symbol.base_year else "")
    if symbol.values:
        steps = sorted(symbol.values.items())
        return "; ".join(f"{format_number(v)} ab {format_date(day)}" for day, v in steps)
    if symbol.value is not None:
        return format_number(symbol.value) + (" (Beispielwert)" if symbol.example else "")
    return symbol.formula or f"Jahre seit {symbol.years_since}"


def _window(symbol: Symbol) -> str:
    if not isinstance(symbol.window, Offsets):
        return "Wert am Anpassungstag" if symbol.window else ""
    ends = dict.fromkeys((symbol.window.first, symbol.window.last))
    if symbol.anchor == "year":
        months = " bis ".join(calendar_month(offset, YEAR_NAMES) for offset in ends)
    elif symbol.window.last < 0:
        months = " bis ".join(f"{-offset}." for offset in ends) + " Monat vor der Anpassung"
    else:
        months = f"Monate {' bis '.join(map(format_number, ends))} ab dem Anpassungsmonat"
    sample = f", je Monat der {symbol.sample}. oder der nächste Handelstag" if symbol.sample else ""
    return months + sample + (", gewichtet" if symbol.weights else "")


def calendar_month(offset: int, years: Mapping[int, str]) -> str:
    """Names the month that is `offset` months from a January. `years` names the nearby years."""
    year, month = divmod(offset, 12)
    far = f", {abs(year)} Jahr{'e' * (abs(year) > 1)} {'davor' if year < 0 else 'danach'}"
    return MONTHS[month] + (f" {years[year]}" if year in years else far)


def _base(symbol: Symbol) -> str:
    period = symbol.base_period.german if symbol.base_period else ""
    if symbol.base is not None:
        return format_number(symbol.base) + (f" ({period})" if period else "")
    if symbol.base_window:
        return "nach dem Jahr des Vertragsschlusses"
    return f"Mittelwert {period}" if period else ""
