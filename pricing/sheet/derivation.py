"""Each price's calculation, put into sentences and typeset lines."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.safestring import SafeString

from common.german import format_date, format_number, join_words
from pricing.clause.record import ComponentRecord, Price
from pricing.clause.rounding import STAGE_NAMES, Rule
from pricing.sheet.price_table import tier_label
from pricing.sheet.typeset import typeset, typeset_name


@dataclass(frozen=True)
class Worked:
    """The lines from the numbers put in to the result, for one tier or one computed symbol."""

    label: str
    name: SafeString
    lines: list[SafeString]
    result: Decimal
    rounded: Decimal
    unit: str
    charged: Decimal | None = None


@dataclass(frozen=True)
class Derivation:
    component: ComponentRecord
    name: SafeString
    formula: SafeString
    base_sentence: str
    helpers: list[Worked]
    tiers: list[Worked]
    rounding: str
    fuel: str


def derivation_of(component: ComponentRecord) -> Derivation:
    tiers = [_tier(component, price) for price in component.prices] if component.adjusted_on else []
    return Derivation(
        component=component,
        name=typeset_name(component.component),
        formula=typeset(component.formula),
        base_sentence=_base_sentence(component),
        helpers=[
            Worked(
                label=symbol.name,
                name=typeset_name(symbol.symbol),
                lines=[typeset(line) for line in (symbol.formula, *symbol.steps)],
                result=symbol.current.unrounded or symbol.current.value,
                rounded=symbol.current.value,
                unit=symbol.unit,
            )
            for symbol in component.symbols
            if symbol.formula and symbol.current
        ],
        tiers=tiers,
        rounding=rounding_sentence(component),
        fuel=_fuel_sentence(component),
    )


def _tier(component: ComponentRecord, price: Price) -> Worked:
    first = component.prices[0]
    # Further tiers share the first one's brackets, so their last line says it all.
    shares_brackets = price is not first and price.parts and price.parts == first.parts
    steps = price.steps[-1:] if shares_brackets else price.steps
    assert price.result is not None
    return Worked(
        label=tier_label(component, price),
        name=typeset_name(component.component),
        lines=[typeset(step) for step in steps if not _is_number(step)],
        result=price.result,
        rounded=price.by_formula,
        unit=price.unit.german,
        charged=None if price.formula_net is None else price.net,
    )


def _is_number(step: str) -> bool:
    return step.replace(".", "").isdigit()


def _base_sentence(component: ComponentRecord) -> str:
    """Explains „alt“ or states the base price. Tiers show their bases in their own lines."""
    if re.search(rf"\b{re.escape(component.component)}_alt\b", component.formula):
        return "Der Zusatz „alt“ meint den Wert der vorigen Anpassung, anfangs den Basiswert."
    price, *others = component.prices
    if others or price.base is None:
        return ""
    return f"Basispreis: {format_number(price.base)} {price.unit.german}."


def rounding_sentence(component: ComponentRecord) -> str:
    """Describes the rounding, leaving out the stages that the component's formula lacks."""
    occurring = {"price", *(part.stage for price in component.prices for part in price.parts)}
    figures = [figure for symbol in component.symbols for figure in symbol.figures]
    if any(f.rounding == component.rounding.get("mean") and f.origin != "formula" for f in figures):
        occurring.add("mean")
    by_rule: dict[str, list[str]] = {}
    for stage, name in STAGE_NAMES.items():
        if stage in component.rounding and (stage in occurring or not component.adjusted_on):
            by_rule.setdefault(component.rounding[stage], []).append(name)
    return "; ".join(
        f"{join_words(names)} {Rule.parse(rule).german}" for rule, names in by_rule.items()
    )


def _fuel_sentence(component: ComponentRecord) -> str:
    shares = component.shares
    if not shares or not shares.fuel_symbols:
        needs_one = shares and component.unit.is_energy and any(s.role for s in component.symbols)
        return "Die Formel enthält keinen Brennstoffkostenfaktor." if needs_one else ""
    sentences = [f"Brennstoffkosten sind {join_words(shares.fuel_symbols)}."]
    if len(shares.fuel_symbols) == 1:
        sentences = [f"{shares.fuel_symbols[0]} steht für die Brennstoffkosten."]
    if shares.fuel_weight is not None:
        sentences.append(f"Ihr Gewicht in der Formel: {format_number(shares.fuel_weight)} %.")
    since = f"der Anpassung zum {format_date(shares.since)}" if shares.since else "dem Basispreis"
    part = shares.fuel_part_of_change
    if not shares.comparable:
        sentences.append("Ihr Anteil an der Änderung lässt sich ohne Vorwert nicht bestimmen.")
    elif part is None:
        sentences.append(f"Gegenüber {since} gibt es keine Änderung, an der sie Anteil hätten.")
    else:
        sentences.append(f"Ihr Anteil an der Änderung gegenüber {since}: {format_number(part)} %.")
        if not 0 <= part <= 100:
            sentences.append(
                "Er liegt außerhalb von 0 bis 100 %, weil sich die Bestandteile "
                "gegenläufig bewegt haben."
            )
    return " ".join(sentences)
