"""The fuel share of a stored price, against other earlier prices than its sheet names."""

from pricing.clause.clauses import Clause
from pricing.clause.contributions import shares_of
from pricing.clause.figures import stated
from pricing.clause.record import ComponentRecord, Shares
from pricing.clause.tree import Moment, Ref, refs


def shares_against(
    clause: Clause, component: ComponentRecord, before: ComponentRecord | None
) -> Shares | None:
    """Returns the contributions to the change since `before`, from the two records alone."""
    assert clause.formula
    symbols = {one.symbol: one for one in component.symbols}
    figures = {
        Ref(key, moment): figure
        for key, symbol in symbols.items()
        for moment in Moment
        if (figure := getattr(symbol, moment))
    }
    prices = component.prices[0].other_prices
    for ref in refs(clause.formula):
        if str(ref) in prices:
            figures[ref] = stated(prices[str(ref)], "price")
    before = before.rests_on if before and before.is_held else before
    day, through = (
        before.adjusted_on if before else None,
        component.shares.through if component.shares else (),
    )
    try:
        return shares_of(clause, figures, symbols, before, day, through, component.is_held)
    except KeyError:  # The record lacks a figure that only a computed symbol read.
        return None
