"""Faults that show without any index data, such as a base value of zero."""

from collections.abc import Iterator
from fractions import Fraction

from pricing.clause.clauses import Clause
from pricing.clause.evaluation import Evaluation
from pricing.clause.parser import FormulaError
from pricing.clause.tree import Moment, Ref


def constant_faults(clauses: dict[str, Clause]) -> Iterator[str]:
    """Yields the faults of formulas that fail for two unrelated sets of made-up index values."""
    for clause in clauses.values():
        faults = [_fault(clause, clauses, Fraction(seed, 1009)) for seed in (101_107, 113_359)]
        if all(faults):
            yield f"components.{clause.key}.formula: {faults[0]}"


def _fault(clause: Clause, clauses: dict[str, Clause], seed: Fraction) -> str:
    arbitrary = {ref: seed + Fraction(n, 7) for n, ref in enumerate(clause.refs)}
    known: dict[Ref, Fraction] = {}

    def value(ref: Ref) -> Fraction:
        symbol = clause.symbols.get(ref.key)
        if symbol is None:
            prices = clauses[ref.key].base_prices(None) if ref.moment is Moment.BASE else []
            return Fraction(min(prices, key=abs)) if prices else arbitrary[ref]
        if ref.moment is not Moment.CURRENT:
            return arbitrary[ref] if symbol.base is None else Fraction(symbol.base)
        if ref.key in clause.helpers:
            if ref not in known:
                known[ref] = Evaluation(clause.helpers[ref.key], value).value
            return known[ref]
        if symbol.years_since:
            return Fraction(1)
        return arbitrary[ref] if symbol.value is None else Fraction(symbol.value)

    try:
        if clause.formula:
            Evaluation(clause.formula, value)
    except FormulaError as error:
        return str(error)
    return ""
