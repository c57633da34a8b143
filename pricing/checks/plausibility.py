"""Checks for slips of the unit, and for costs that are passed on twice."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from common.german import format_number, join_words
from indices.series.keys import SeriesKey, fold
from pricing.checks.findings import Finding, Subject, is_add_on, is_index
from pricing.clause.clauses import Clause
from pricing.clause.terms import Symbol
from pricing.clause.tree import Moment
from pricing.clause.units import EUR_PER_KWH, Unit

# Our own wide bounds, meant to catch a factor of ten. Energy prices are in euros per kWh.
_ENERGY = (Fraction(2, 100), Fraction(50, 100))
_BOUNDS = {
    Unit.EUR_PER_KW_YEAR: (2, 400),
    Unit.EUR_PER_YEAR: (0, 100_000),
    Unit.EUR_PER_MONTH: (0, 10_000),
    Unit.EUR_PER_M2_YEAR: (0, 50),
    Unit.EUR_PER_M3: (0, 60),
}
# What end customers pay for gas and heating oil, and so with the national CO₂ price in it.
_WITH_CO2 = re.compile(r"GP(09|19)-(352|3522|35222[123]\d*|192026007)|CC13-045[23]\d*")
_CO2_NAME = re.compile(r"co_?[2₂]|behg", re.IGNORECASE)


def implausible_price(subject: Subject) -> Iterator[Finding]:
    for clause in subject.clauses.values():
        for price, unit in zip(clause.base_prices(None), clause.units, strict=False):
            if doubt := _doubt(clause, price, unit):
                yield Finding(
                    "implausible_price",
                    "error",
                    clause.key,
                    f"{clause.name}: {format_number(price)} {unit.german} ist ungewöhnlich {doubt} "
                    "Ein Fehler in der Einheit ändert jede Rechnung um das Zehnfache oder mehr.",
                )
                break


def _doubt(clause: Clause, price: Decimal, unit: Unit) -> str:
    if unit is Unit.EUR:
        return ""
    low, high = _ENERGY if unit.is_energy else _BOUNDS[unit]
    value = Fraction(price) * EUR_PER_KWH.get(unit, 1)
    # Levies and emission prices are rightly small.
    is_main = any(map(is_index, clause.symbols.values())) and not is_add_on(clause)
    if value <= high and (value >= low or not is_main or not value):
        return ""
    fitting = [
        other.german
        for other, scale in EUR_PER_KWH.items()
        if unit.is_energy and low <= Fraction(price) * scale <= high
    ]
    hint = f" In {fitting[0]} wäre die Zahl üblich." if fitting else ""
    return f"{'hoch' if value > high else 'niedrig'}.{hint}"


def _is_co2(key: str, symbol: Symbol) -> bool:
    varies = symbol.series or symbol.values or symbol.value is not None
    return fold(symbol.series) == "behg" or bool(varies and _CO2_NAME.search(key))


def _co2_prices(clause: Clause, clauses: dict[str, Clause]) -> set[str]:
    """Returns the CO₂ prices that the clause passes on. A fixed one counts as the national one."""
    if not clause.formula:
        named = _CO2_NAME.search(f"{clause.key} {clause.name}") and any(clause.base_prices(None))
        return {"behg"} if named else set()
    own = {fold(s.series) or key for key, s in clause.symbols.items() if _is_co2(key, s)}
    used = {ref.key for ref in clause.refs if ref.moment is Moment.CURRENT} & clauses.keys()
    return own.union(*(_co2_prices(clauses[key], {}) for key in used))


def co2_twice(subject: Subject) -> Iterator[Finding]:
    energy = {key: one for key, one in subject.clauses.items() if one.component.unit.is_energy}
    passed_on = {key: _co2_prices(one, energy) for key, one in energy.items()}
    per_kwh = [energy[key] for key, prices in passed_on.items() if prices]
    for price in sorted(set().union(*passed_on.values())):
        charging = [clause for clause in per_kwh if price in passed_on[clause.key]]
        if len(charging) > 1 and any(one.has_base and one.formula for one in charging):
            which = "Der nationale CO₂-Preis" if price == "behg" else f"Der CO₂-Preis ({price})"
            yield Finding(
                "co2_twice",
                "warning",
                charging[-1].key,
                f"{which} geht in {join_words(c.name for c in charging)} ein. Wenn "
                "das dieselben Brennstoffmengen betrifft, zahlt der Kunde ihn doppelt.",
            )
    for clause, key, symbol in subject.indices():
        code = SeriesKey.parse(symbol.series).code
        if per_kwh and clause.component.unit.is_energy and _WITH_CO2.fullmatch(code):
            yield Finding(
                "co2_twice",
                "warning",
                clause.key,
                f"Der Index {key} ({code}) misst Preise für Endkunden, in denen seit 2021 der "
                f"CO₂-Preis stecken dürfte. In {join_words(c.name for c in per_kwh)} wird er "
                "außerdem eigens berechnet; der Kunde zahlt ihn dann womöglich doppelt.",
            )
