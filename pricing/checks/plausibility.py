"""Checks for slips of the unit, and for costs that are passed on twice."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from common.errors import Refusal
from common.german import format_date, format_number, join_words
from indices.catalogue.entries import includes_co2
from indices.series.keys import SeriesKey, fold
from pricing.checks.findings import Finding, Subject, is_add_on, is_index
from pricing.clause.calculator import calculate, sheet_days
from pricing.clause.clauses import Clause
from pricing.clause.days import Days, joined
from pricing.clause.record import Calculation
from pricing.clause.terms import Symbol
from pricing.clause.tree import Moment, Term, walk
from pricing.clause.units import EUR_PER_KWH, Unit

# Our own wide bounds, meant to catch a factor of ten. Energy prices are in euros per kWh.
_ENERGY = (Fraction(2, 100), Fraction(50, 100))
_BOUNDS: dict[Unit, tuple[Fraction | int, Fraction | int]] = {
    Unit.EUR_PER_KW_YEAR: (2, 400),
    Unit.EUR_PER_KW_MONTH: (Fraction(1, 6), 35),
    Unit.EUR_PER_FLOW_YEAR: (Fraction(1, 10), 40),
    Unit.EUR_PER_M2_MONTH: (0, 4),
    Unit.EUR_PER_YEAR: (0, 100_000),
    Unit.EUR_PER_MONTH: (0, 10_000),
    Unit.EUR_PER_M2_YEAR: (0, 50),
    Unit.EUR_PER_M3: (0, 60),
}
_REBATE = re.compile(
    r"rabatt|nachlass|bonus|gutschrift|abschlag|erstattung|ermäßigung", re.IGNORECASE
)
_LEAP_AND_OTHER_YEAR = Days(date(2024, 1, 1), date(2025, 12, 31))
_SHEETS_TRIED = 6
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
    if value <= high and (value >= low or not is_main or value <= 0):
        return ""
    fitting = [
        other.german
        for other, scale in EUR_PER_KWH.items()
        if unit.is_energy and low <= Fraction(price) * scale <= high
    ]
    hint = f" In {fitting[0]} wäre die Zahl üblich." if fitting else ""
    return f"{'hoch' if value > high else 'niedrig'}.{hint}"


def negative_price(subject: Subject) -> Iterator[Finding]:
    """Looks at the base prices, and at the latest and the next sheets that can be calculated."""
    found = {
        key: f"Der Basispreis ist {format_number(min(bases))}."
        for key, clause in subject.clauses.items()
        if (bases := clause.base_prices(None)) and min(bases) < 0
    }
    for prices in _recent(subject) if _may_turn_negative(subject) else ():
        for one in prices.components:
            if (least := min(price.net for price in one.prices)) < 0:
                day = format_date(prices.valid_from)
                found.setdefault(
                    one.component, f"Ab dem {day} ergibt die Formel {format_number(least)}."
                )
    for key, told in found.items():
        if not _REBATE.search(name := subject.clauses[key].name):
            yield Finding(
                "negative_price",
                "warning",
                key,
                f"{name}: {told} Bei einem negativen Preis zahlt der Versorger an den Kunden. "
                "Fehlt eine Untergrenze, oder stimmt ein Vorzeichen oder Basiswert nicht?",
            )


def _may_turn_negative(subject: Subject) -> bool:
    """Spares the calculation for the usual clause, which only adds and multiplies indices."""
    clauses = subject.clauses.values()
    nodes = (node for clause in clauses for tree in clause.trees for node in walk(tree))
    stated = [
        number
        for clause in clauses
        for symbol in clause.symbols.values()
        for number in (symbol.value, symbol.base, *(symbol.values or {}).values())
        if number is not None
    ]
    prices = (
        one.value for s in subject.sources.series if not s.base_year for one in s.values.values()
    )
    subtracts = any(isinstance(node, Term) and node.negative for node in nodes)
    return subtracts or any(number < 0 for number in (*stated, *subject.given.values(), *prices))


def _recent(subject: Subject) -> Iterator[Calculation]:
    tariff, sources, today = subject.tariff, subject.sources, subject.today
    year, until = tariff.year_of_bases or tariff.valid_from.year, today + timedelta(days=366)
    with suppress(Refusal):
        days = sheet_days(tariff, sources, max(until, tariff.valid_from), year)
        begun = sum(day <= today for day in days)
        for day in days[max(begun - _SHEETS_TRIED, 0) : begun + 1]:
            with suppress(Refusal):
                yield calculate(tariff, day, sources, signing_year=year, given=subject.given)


def seasons(subject: Subject) -> Iterator[Finding]:
    """Checks that seasonal energy prices cover each day once, unless they add to another price."""
    energy = [
        one
        for one in subject.clauses.values()
        if one.component.unit.is_energy and not is_add_on(one)
    ]
    runs = {
        one.key: season.within(_LEAP_AND_OTHER_YEAR)
        for one in energy
        if (season := one.component.season)
    }
    if not runs or len(runs) < len(energy):
        return
    if bare := _LEAP_AND_OTHER_YEAR.without(run for own in runs.values() for run in own):
        message = (
            f"Kein Arbeitspreis gilt zum Beispiel {bare[0]}. Die Wärme dieser Tage wäre umsonst."
        )
        yield Finding("season_gap", "error", energy[0].key, message)
    for one, other in combinations(energy, 2):
        shared = joined(filter(None, (a.within(b) for a in runs[one.key] for b in runs[other.key])))
        if shared and shared not in (runs[one.key], runs[other.key]):
            message = (
                f"{one.name} und {other.name} gelten beide zum Beispiel {shared[0]}. "
                "Die Wärme dieser Tage würde doppelt berechnet."
            )
            yield Finding("season_overlap", "error", other.key, message)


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
        if per_kwh and clause.component.unit.is_energy and includes_co2(symbol.series):
            yield Finding(
                "co2_twice",
                "warning",
                clause.key,
                f"Der Index {key} ({code}) misst Preise für Endkunden, in denen seit 2021 der "
                f"CO₂-Preis stecken dürfte. In {join_words(c.name for c in per_kwh)} wird er "
                "außerdem eigens berechnet; der Kunde zahlt ihn dann womöglich doppelt.",
            )
