"""Evaluates a formula exactly, rounding only at the stages that have a rule."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

from pricing.clause.parser import FormulaError
from pricing.clause.rounding import Rule, Stages
from pricing.clause.tree import (
    Bracket,
    Call,
    Name,
    Node,
    Number,
    Power,
    Product,
    Ratio,
    Ref,
    Sum,
    Term,
    write,
)

MAX_EXPONENT = 100
MAX_BITS = 12_000
MAX_MAGNITUDE = 10**30
ROOT_DIGITS = 50
EXACT = Stages()

Lookup = Callable[[Ref], Fraction]


@dataclass(frozen=True)
class Outcome:
    exact: Fraction
    rounded: Decimal | None = None

    @property
    def value(self) -> Fraction:
        return self.exact if self.rounded is None else Fraction(self.rounded)


class Evaluation:
    """Evaluates `root` into `value`, and keeps the outcome of each node in `trace`.

    Nodes in `fixed` are taken as given, which is how a printed line is recomputed.
    """

    def __init__(
        self,
        root: Node,
        lookup: Lookup,
        stages: Stages = EXACT,
        fixed: Mapping[Node, Fraction] | None = None,
    ) -> None:
        self._lookup = lookup
        self._stages = stages
        self._fixed = fixed or {}
        self.trace: dict[Node, Outcome] = {}
        self.value = self._visit(root)

    def _visit(self, node: Node, rule: Rule | None = None) -> Fraction:
        if node in self._fixed:
            return self._fixed[node]
        if isinstance(node, Ratio):
            rule = self._stages.ratio
        elif isinstance(node, Bracket) and node.staged:
            rule = self._stages.factor
        exact = _bounded(self._compute(node), node)
        self.trace[node] = outcome = Outcome(exact, rule.apply(exact) if rule else None)
        return outcome.value

    def _compute(self, node: Node) -> Fraction:
        match node:
            case Number():
                return Fraction(node.value)
            case Name():
                return self._lookup(node.ref)
            case Ratio():
                return self._visit(node.above) / self._divisor(node.below)
            case Product():
                result = Fraction(1)
                for divides, factor in node.factors:
                    result *= 1 / self._divisor(factor) if divides else self._visit(factor)
                    _bounded(result, node)
                return result
            case Term():
                return self._visit(node.body)
            case Sum():
                return self._add(node, None)
            case Bracket():
                return self._add(node.body, self._stages.term if node.staged else None)
            case Power():
                return _power(self._visit(node.base), self._visit(node.exponent), node)
            case Call():
                return (min if node.function == "min" else max)(map(self._visit, node.arguments))

    def _add(self, node: Sum, rule: Rule | None) -> Fraction:
        signed = ((-1 if term.negative else 1) * self._visit(term, rule) for term in node.terms)
        return sum(signed, Fraction(0))

    def _divisor(self, node: Node) -> Fraction:
        if value := self._visit(node):
            return value
        raise FormulaError(f"Division durch null: „{write(node)}“ ist 0.")


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _bounded(value: Fraction, node: Node) -> Fraction:
    if _bits(value) > MAX_BITS or abs(value) > MAX_MAGNITUDE:
        raise FormulaError(f"Das Ergebnis von „{write(node)[:80]}“ ist zu groß.")
    return value


def _power(base: Fraction, exponent: Fraction, node: Power) -> Fraction:
    if abs(exponent) > MAX_EXPONENT:
        raise FormulaError(f"Der Exponent in „{write(node)}“ ist größer als {MAX_EXPONENT}.")
    if base == 0:
        if exponent <= 0:
            raise FormulaError(f"Division durch null in „{write(node)}“.")
        return base
    if exponent.denominator == 1:
        return base**exponent.numerator
    if base < 0:
        raise FormulaError(f"„{write(node)}“ zieht die Wurzel aus einer negativen Zahl.")
    # A root is seldom a fraction. Guard digits make those that are, like 1.21^0.5, come out.
    wide = Context(prec=ROOT_DIGITS + 10)
    root = wide.power(
        wide.divide(base.numerator, base.denominator),
        wide.divide(exponent.numerator, exponent.denominator),
    )
    return Fraction(Context(prec=ROOT_DIGITS).plus(root))
