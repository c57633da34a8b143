"""Recomputes a stored calculation from nothing but the inputs that it holds."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from pricing.clause.binding import bind
from pricing.clause.evaluation import Evaluation
from pricing.clause.figures import exceeds
from pricing.clause.prices import amounts
from pricing.clause.record import Calculation, ComponentRecord, Figure, Price
from pricing.clause.rounding import Rule, Stages
from pricing.clause.trading import mean_of
from pricing.clause.tree import Ref


def discrepancies(calculation: Calculation) -> Iterator[str]:
    for component in calculation.components:
        for symbol in component.symbols:
            if any(_mean(figure) != figure.found for figure in symbol.figures):
                yield f"{component.name}: Der Mittelwert von {symbol.symbol} geht nicht auf."
            if symbol.formula and symbol.current:
                value = _evaluate(symbol.formula, component, component.prices[0])
                if _rounded(value, symbol.current.rounding) != symbol.current.found:
                    yield f"{component.name}: {symbol.symbol} geht nicht auf."
        for price in component.prices:
            if not _comes_out(component, price):
                yield f"{component.name}, Stufe {price.step}: Der Preis geht nicht auf."


def _rounded(value: Fraction, rule: str) -> Fraction:
    return Fraction(Rule.parse(rule).apply(value)) if rule else value


def _mean(figure: Figure) -> Fraction:
    if not figure.observations:
        return figure.found
    return _rounded(mean_of(figure.observations, by_months=figure.by_months), figure.rounding)


def _evaluate(formula: str, component: ComponentRecord, price: Price) -> Fraction:
    def value(ref: Ref) -> Fraction:
        symbol = component.symbol(ref.key)
        return (
            getattr(symbol, ref.moment).exact if symbol else Fraction(price.other_prices[str(ref)])
        )

    symbols = [symbol.symbol for symbol in component.symbols]
    prices = {name.removesuffix("_0").removesuffix("_alt") for name in price.other_prices}
    stages = Stages(**{stage: Rule.parse(rule) for stage, rule in component.rounding.items()})
    return Evaluation(bind(formula, symbols, prices), value, stages).value


def _comes_out(component: ComponentRecord, price: Price) -> bool:
    if component.adjusted_on:
        exact = _evaluate(component.formula, component, price)
        net = _rounded(exact, component.rounding["price"])
    else:
        net = Fraction(price.base or 0)
    if price.held is not None:
        before, percent = Fraction(price.before or 0), component.threshold_percent or Decimal(0)
        if net != price.held or exceeds(net, before, percent):
            return False
        net = before
    taxed = amounts(price.stated, price.exact, price.unit, component.vat_rate, component.gross_from)
    is_taxed_right = (taxed["net"], taxed["gross"]) == (price.net, price.gross)
    return net == price.by_formula >= price.stated and is_taxed_right
