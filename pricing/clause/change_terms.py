"""What a levy or a recalculation from costs does to a tariff's components."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from common.errors import Refusal
from common.german import format_date, join_words
from common.periods import Period
from indices.series.rolling import is_rolling
from pricing.clause.binding import bind
from pricing.clause.change_rules import plain_matter
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.evaluation import Evaluation
from pricing.clause.fields import ON_CHANGE, Months
from pricing.clause.parser import FormulaError
from pricing.clause.schedule import describe_schedule
from pricing.clause.tariff_file import tariff_from_data
from pricing.clause.terms import Terms
from pricing.clause.timeline import Timeline
from pricing.clause.tree import Moment, Ref, refs, write
from pricing.clause.units import Unit
from pricing.clause.windows import window_on

Fields = dict[str, Any]
# Maps the key of a component or of a tariff's symbol to its new fields. None removes a component.
Replacements = Mapping[str, Fields | None]

_YEARS_AHEAD = 25
_STATUTORY_NAMES = {
    "behg": "behg|brennstoffemission|co2(preis|abgabe|steuer|kosten)",
    "gas_storage_levy": "speicherumlage",
    "balancing_slp": "bilanzierungsumlage",
    "balancing_rlm": "bilanzierungsumlage",
}


def amended(terms: Terms, day: date, replacements: Replacements) -> Terms:
    """Returns the terms as a version that begins on `day`, with the replacements made."""
    data: Fields = terms.as_data() | {"valid_from": day.isoformat()}
    if terms.first_adjustment and terms.first_adjustment < day:
        del data["first_adjustment"]
    for key, fields in replacements.items():
        group = data["symbols" if key in terms.symbols else "components"]
        if fields is None:
            del group[key]
        else:
            group[key] = fields
    return tariff_from_data(data)


def free_key(name: str, versions: Sequence[Terms]) -> str:
    """Returns an unused key for a new levy. It has only letters, so it cannot be read as an X0."""
    taken: set[str] = set()
    for terms in versions:
        taken.update(
            terms.components, terms.symbols, *(c.symbols for c in terms.components.values())
        )
    key = "".join(re.findall(r"[A-Za-zÄÖÜäöüß]", name))[:24].capitalize() or "Abgabe"
    while key in taken:
        key += "N"
    return key


def covering(clause: Clause, matter: str) -> str:
    """Names the symbol that already reads the statutory rate meant by `matter`, if there is one."""
    for key, symbol in clause.symbols.items():
        names = _STATUTORY_NAMES.get(symbol.series.casefold())
        if names and re.search(names, plain_matter(matter)):
            return f"{key} in „{clause.name}“"
    return ""


def may_be_levy(clause: Clause) -> bool:
    """Tells whether the price recurs, has no tiers and has no base price that a formula moves."""
    own = clause.component
    return not (own.tiers or own.unit is Unit.EUR or (clause.formula and clause.has_base))


def stated_levy(clause: Clause, day: date) -> Decimal | None:
    """Returns the amount of a price that the utility sets itself, or None if a formula moves it."""
    if not clause.formula:
        return clause.component.base
    symbol = clause.symbols.get(write(clause.formula))
    if not symbol or not symbol.values or clause.adjust_on != ON_CHANGE:
        return None
    return Timeline.of_steps(symbol.values).value_at(day)


def changed_levy(terms: Terms, clause: Clause, day: date, amount: Decimal) -> Replacements:
    """Sets a levy's new amount. If other prices read its dated values, it gets its own copy."""
    fields: Fields = terms.as_data()["components"][clause.key]
    if not clause.formula:
        return {clause.key: fields | {"base": amount}}
    key = write(clause.formula)
    symbol = clause.symbols[key].model_dump(mode="json", exclude_defaults=True)
    symbol["values"][day.isoformat()] = amount
    readers = [one.key for one in clauses_of(terms).values() if key in one.symbols]
    if readers == [clause.key] and key not in clause.component.symbols:
        return {key: symbol}
    return {clause.key: fields | {"symbols": fields.get("symbols", {}) | {key: symbol}}}


def can_restart(clause: Clause) -> bool:
    """Tells whether the formula gives its base price when all indices are at their bases."""
    if not clause.formula:
        return True
    rolls = any(is_rolling(symbol.series) for symbol in clause.symbols.values())
    if clause.depends_on_signing_year or clause.adjust_on == ON_CHANGE or rolls:
        return False
    values = {clause.key: Fraction(1009)}
    for key, symbol in clause.symbols.items():
        if symbol.series and symbol.has_base:
            values[key] = Fraction(113)
        elif symbol.value is not None and not symbol.has_base:
            values[key] = Fraction(symbol.value)
    if any(ref.key not in values for ref in clause.refs):
        return False
    try:
        return Evaluation(clause.formula, lambda ref: values[ref.key]).value == values[clause.key]
    except FormulaError:
        return False


def recalculated(
    terms: Terms, clause: Clause, day: date, prices: Sequence[Decimal], cost_level: Months | None
) -> tuple[Fields, str]:
    """Returns the component with new base prices, and a sentence on how its formula continues.

    The new price contains the costs of the months `cost_level`. With the old base values, the
    next adjustment would add the indices' rise up to then a second time, so they move along.
    """
    _require_own_base(terms, clause, prices)
    fields: Fields = terms.as_data()["components"][clause.key]
    tiers = fields.get("zones") or fields.get("brackets") or [fields]
    for holder, price in zip(tiers, prices, strict=True):
        # Costs rise alike for all customers, so the other signing years move by the same amount.
        moved = price - Decimal(holder["base"])
        for year, old in holder.get("base_by_signing_year", {}).items():
            holder["base_by_signing_year"][year] = Decimal(old) + moved
            if Decimal(old) + moved < 0:
                raise Refusal(f"{clause.name}: Für Verträge von {year} würde der Preis negativ.")
        holder["base"] = price
    if not clause.formula:
        return fields, ""
    if not can_restart(clause):
        if day not in _adjustment_days(clause, day):
            raise Refusal(
                f"{clause.name}: Bei dieser Formel lässt sich nur der Basispreis ändern, und nur "
                f"mit einer regulären Anpassung ({describe_schedule(clause)}). Bis zu ihr gälte "
                "sonst der bloße Basispreis."
            )
        sentence = f"{clause.name}: Formel und Basiswerte der Indizes bleiben unverändert."
        if any("base_by_signing_year" in holder for holder in tiers):
            sentence += " Die Basispreise aller Abschlussjahre ändern sich um denselben Betrag."
        return fields, sentence
    if cost_level is None or cost_level.last >= Period.parse(f"{day:%Y-%m}").start:
        raise Refusal(
            f"{clause.name}: Bitte als Kostenstand Monate vor dem {format_date(day)} angeben. Ihre "
            "Indexwerte werden die neuen Basiswerte, damit kein Anstieg doppelt zählt."
        )
    indices = [key for key, symbol in clause.symbols.items() if symbol.series]
    own = fields.setdefault("symbols", {})
    for key in indices:
        own[key] = _restarted(clause, key, cost_level, own.get(key, {}))
    as_written = bind(clause.component.formula, clause.symbols, terms.components, own=clause.key)
    if set(refs(as_written)) != set(refs(clause.formula)):
        # It prints a base as a number, which would not move along.
        fields["formula"] = write(clause.formula)
    first = _next_adjustment(clause, day, cost_level)
    fields["first_adjustment"] = first.isoformat()
    named = (f"{key} ({clause.symbols[key].title})" for key in indices)
    return fields, (
        f"{clause.name}: Der neue Preis ist zugleich der neue Basispreis. Basiswerte für "
        f"{join_words(named)} sind die Mittelwerte für {cost_level.german}. Die Preisformel "
        f"wird wieder zum {format_date(first)} angewandt."
    )


def _require_own_base(terms: Terms, clause: Clause, prices: Sequence[Decimal]) -> None:
    holders: tuple[Any, ...] = (clause.component, *clause.component.tiers)
    if len(prices) != len(clause.base_prices(None)):
        raise Refusal(f"{clause.name}: Bitte für jede Stufe einen Preis angeben.")
    if not clause.base_signed_in and any(holder.base_by_signing_year for holder in holders):
        raise Refusal(
            f"{clause.name} hat Basispreise je Abschlussjahr. Erfassen Sie die Änderung bitte "
            "als neue Klausel."
        )
    for other in clauses_of(terms).values():
        if other.key != clause.key and Ref(clause.key, Moment.BASE) in other.refs:
            raise Refusal(
                f"Der Basispreis von „{clause.name}“ steht auch in der Formel für „{other.name}“. "
                "Erfassen Sie die Änderung bitte als neue Klausel."
            )


def _restarted(clause: Clause, key: str, cost_level: Months, fields: Fields) -> Fields:
    symbol = clause.symbols[key]
    if symbol.frequency and not cost_level.periods(symbol.frequency):
        whole = {"year": "Kalenderjahr", "half_year": "Halbjahr"}.get(symbol.frequency, "Quartal")
        raise Refusal(f"Wegen des Index {key} muss der Kostenstand ein ganzes {whole} umfassen.")
    kept = {name: value for name, value in fields.items() if name != "base"}
    return kept | {"base_period": str(cost_level)}


def _adjustment_days(clause: Clause, start: date) -> list[date]:
    if clause.adjust_on == ON_CHANGE:
        return [start] if clause.first_adjustment <= start else []
    years = range(start.year, start.year + _YEARS_AHEAD)
    days = (day.in_year(year) for year in years for day in clause.adjust_on)
    return [day for day in days if day >= max(start, clause.first_adjustment)]


def _next_adjustment(clause: Clause, start: date, cost_level: Months) -> date:
    """Returns the first adjustment after `start` whose windows reach the end of the cost level.

    An earlier one would read older months, and so take the new price back.
    """
    for day in _adjustment_days(clause, start):
        windows = [window_on(symbol, day) for symbol in clause.symbols.values() if symbol.series]
        if day > start and all(w.last >= cost_level.last for w in windows if isinstance(w, Months)):
            return day
    raise Refusal(f"{clause.name}: Nach diesem Kostenstand folgt keine Anpassung mehr.")
