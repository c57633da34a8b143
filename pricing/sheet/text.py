"""A calculation as plain text, for the terminal."""

import re
from collections.abc import Iterator

from common.german import format_date, format_number
from pricing.clause.names import plain_letters
from pricing.clause.record import Calculation
from pricing.sheet.derivation import derivation_of, rounding_sentence
from pricing.sheet.index_blocks import index_blocks
from pricing.sheet.price_table import tier_label
from pricing.sheet.rules import rules_of


def as_text(calculation: Calculation) -> str:
    return "\n".join(_lines(calculation))


def german_formula(formula: str) -> str:
    return re.sub(r"(?<=\d)\.(?=\d)", ",", plain_letters(formula)).replace("_0", "0")


def _lines(calculation: Calculation) -> Iterator[str]:
    until = f" bis {format_date(calculation.valid_until)}" if calculation.valid_until else ""
    yield f"{calculation.name}, {calculation.supplier}"
    yield f"Gültig ab {format_date(calculation.valid_from)}{until}"
    if calculation.provisional:
        yield "VORLÄUFIG: Fehlende Indexwerte sind fortgeschrieben."
    if calculation.example:
        yield "MUSTER: Die Rechnung beruht auf Beispielwerten."
    for component in calculation.components:
        yield ""
        yield f"{component.name} ({component.component})"
        if component.adjusted_on:
            yield f"  {component.component} = {german_formula(component.formula)}"
            yield from (f"    = {german_formula(step)}" for step in component.prices[0].steps)
            yield f"  Rundung: {rounding_sentence(component)}"
            yield from (f"  {remark}" for remark in derivation_of(component).remarks)
        if rules := rules_of(component):
            yield f"  {rules}"
        for price in component.prices:
            label = tier_label(component, price)
            yield (
                f"  {f'{label}: ' if label else ''}{format_number(price.net)} netto, "
                f"{format_number(price.gross)} brutto ({format_number(component.vat_rate)} %) "
                f"in {price.unit.german}"
            )
    if blocks := index_blocks(calculation):
        yield ""
        yield "Werte"
    for block in blocks:
        for line in block.lines:
            users = f"; für {line.only_for}" if line.only_for else ""
            value = format_number(line.figure.value)
            yield f"  {german_formula(line.symbol)} = {value}  ({line.explanation}{users})"
