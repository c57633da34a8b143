"""Each price's calculation, put into sentences and typeset lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.safestring import SafeString

from common.german import format_date, format_number, join_words, percent
from pricing.clause.names import plain_name
from pricing.clause.parser import parse_line
from pricing.clause.record import ComponentRecord, Price
from pricing.clause.rounding import STAGE_NAMES, Rule
from pricing.clause.tree import Call, walk
from pricing.sheet.index_blocks import found_value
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
    remarks: list[str] = field(default_factory=list)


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
                result=symbol.current.unrounded or found_value(symbol.current),
                rounded=found_value(symbol.current),
                unit=symbol.unit,
            )
            for symbol in component.symbols
            if symbol.formula and symbol.current
        ],
        tiers=tiers,
        rounding=rounding_sentence(component),
        fuel=_fuel_sentence(component),
        remarks=[*_limit_sentences(component), *_threshold_sentences(component)],
    )


def _limit_sentences(component: ComponentRecord) -> list[str]:
    formulas = filter(None, (component.formula, *(one.formula for one in component.symbols)))
    used = {n.function for text in formulas for n in walk(parse_line(text)) if isinstance(n, Call)}
    return [
        f"„{name}“ ist eine {limit}: Von den Werten in der Klammer dahinter zählt der {which}."
        for name, limit, which in (
            ("min", "Obergrenze", "kleinste"),
            ("max", "Untergrenze", "größte"),
        )
        if name in used
    ]


def _threshold_sentences(component: ComponentRecord) -> Iterator[str]:
    for price in component.prices:
        if price.before is None or component.threshold_percent is None:
            continue
        label, unit = tier_label(component, price), price.unit.german
        lead = f"{label[:1].upper()}{label[1:]}: " if label else ""
        old = f"{format_number(price.before)} {unit}"
        limit = percent(component.threshold_percent)
        if price.held is not None and price.reduced_before is not None:
            yield (
                f"{lead}Das weicht um nicht mehr als {limit} ab. Ohne Ermäßigung gilt weiter "
                f"{old}. Die Ermäßigung auf {format_number(price.reduced_before)} {unit} galt "
                "bis zu dieser Anpassung."
            )
        elif price.held is not None:
            yield f"{lead}Das weicht um nicht mehr als {limit} ab. Der Preis bleibt bei {old}."
        else:
            yield f"{lead}Gegenüber dem Preis von {old} ist die Schwelle von {limit} überschritten."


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
        rounded=price.rounded,
        unit=price.unit.german + " brutto" * price.is_gross,
        charged=None if price.formula_net is None else price.stated,
    )


def _is_number(step: str) -> bool:
    return step.replace(".", "").isdigit()


def _base_sentence(component: ComponentRecord) -> str:
    """Explains „alt“ or states the base price. Tiers show their bases in their own lines."""
    if re.search(rf"\b{re.escape(component.component)}_alt\b", plain_name(component.formula)):
        when = (
            "vorigen Anpassung" if component.threshold_percent is None else "letzten Preisänderung"
        )
        return f"Der Zusatz „alt“ meint den Wert der {when}, anfangs den Basiswert."
    price, *others = component.prices
    if others or price.base is None:
        return ""
    return (
        f"Basispreis: {format_number(price.base)} {price.unit.german}{' brutto' * price.is_gross}."
    )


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
    if shares and shares.through:
        own = f" und über {join_words(shares.fuel_symbols)}" if shares.fuel_symbols else ""
        return (
            f"Brennstoffkosten gehen über den Preis {join_words(shares.through)}{own} ein. Ihr "
            "Anteil an jenem Preis steht bei dessen Berechnung."
        )
    if not shares or not shares.fuel_symbols:
        roles = {symbol.role for symbol in component.symbols} - {None}
        # A sheet of release 0.1.0 has no share for a fuel inside a computed symbol.
        needs_one = shares and component.unit.is_energy and roles and "fuel" not in roles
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
