"""Charging less than the formula gives. The record keeps both prices."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from common.exact import places_of
from pricing.clause.prices import amounts
from pricing.clause.record import Calculation, ComponentRecord, Price
from pricing.clause.rounding import Rule

# The stated price to charge, by component and step, as "AP.1".
Reductions = Mapping[str, str]


def reduction_key(component: ComponentRecord, price: Price) -> str:
    return f"{component.component}.{price.step}"


def reduced(calculation: Calculation, reductions: Reductions) -> Calculation:
    """Returns the calculation with each price capped at its reduction. A lower price stays."""
    if not reductions:
        return calculation
    components = tuple(
        one.model_copy(update={"prices": tuple(_price(one, p, reductions) for p in one.prices)})
        for one in calculation.components
    )
    return calculation.model_copy(update={"components": components})


def _price(component: ComponentRecord, price: Price, reductions: Reductions) -> Price:
    ceiling = reductions.get(reduction_key(component, price))
    if ceiling is None or not component.adjusted_on:
        return price
    full = price.by_formula
    net = Rule.to_places(places_of(full), "down").apply(Fraction(min(Decimal(ceiling), full)))
    if net == price.stated:
        return price
    fields = amounts(net, Fraction(net), price.unit, component.vat_rate, component.gross_from)
    return price.model_copy(update=fields | {"formula_net": full if net < full else None})
