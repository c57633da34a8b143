"""The printed derivation, with as many places as a pocket calculator needs to follow it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from common.exact import up_to_places
from pricing.clause.evaluation import Evaluation
from pricing.clause.parser import FormulaError
from pricing.clause.record import Figure, Part
from pricing.clause.rounding import Stages
from pricing.clause.tree import (
    Bracket,
    Name,
    Node,
    Number,
    Ratio,
    Ref,
    Sum,
    Term,
    children,
    walk,
    write,
)

FEWEST_PLACES = 4
MOST_PLACES = 14
# Ratios and terms are about a hundredth of an index value, so they take two places more.
EXTRA_PLACES = 2
PART_PLACES = 10


@dataclass(frozen=True)
class PrintedFormula:
    """A formula to print. A reader must get the same `outcome` as the exact calculation did."""

    formula: Sum
    figures: Mapping[Ref, Figure]
    outcome: Callable[[Fraction], object]
    result_places: int

    def evaluate(self, stages: Stages, fixed: Mapping[Node, Decimal] | None = None) -> Evaluation:
        given = {node: Fraction(value) for node, value in (fixed or {}).items()}
        return Evaluation(self.formula, lambda ref: self.figures[ref].exact, stages, given)


@dataclass(frozen=True)
class Printed:
    """Each step follows from the one before, and `result` from the last."""

    steps: tuple[str, ...]
    result: Decimal


def shown(figure: Figure, places: int) -> Decimal:
    """Returns the figure as printed. If its value is already exact, it keeps its digits."""
    if Fraction(figure.value) == figure.exact:
        return figure.value
    return up_to_places(figure.exact, places)


def print_steps(tasks: Sequence[PrintedFormula], stages: Stages) -> tuple[int, list[Printed]]:
    """Returns the fewest decimal places with which a reader gets every result, and the steps."""
    truths = [task.evaluate(stages) for task in tasks]
    for places in range(FEWEST_PLACES, MOST_PLACES + 1):
        printed = []
        for task, truth in zip(tasks, truths, strict=True):
            if not (one := _follow(task, truth, stages, places)):
                break
            printed.append(one)
        else:
            return places, printed
    # The result lies exactly on a rounding boundary, where no number of places is enough.
    return MOST_PLACES, [_in_fractions(t, truth) for t, truth in zip(tasks, truths, strict=True)]


def parts_of(task: PrintedFormula, stages: Stages) -> tuple[Part, ...]:
    """Returns each ratio, term and bracket sum of the exact calculation, innermost first."""
    trace = task.evaluate(stages).trace
    kinds: dict[Node, Literal["ratio", "term", "factor"]] = {}
    for node in trace:
        if isinstance(node, Ratio):
            kinds[node] = "ratio"
        elif isinstance(node, Bracket) and node.staged:
            kinds |= dict.fromkeys(node.body.terms, "term")
            kinds[node] = "factor"
    return tuple(
        Part(
            stage=kind,
            expression=write(node),
            value=up_to_places(trace[node].exact, PART_PLACES),
            rounded=trace[node].rounded,
        )
        for node, kind in kinds.items()
    )


def _follow(task: PrintedFormula, truth: Evaluation, stages: Stages, places: int) -> Printed | None:
    """Works from line to line as a reader would. Returns None if that leads to other cents."""
    numbers: dict[Node, Decimal] = {
        node: shown(task.figures[node.ref], places)
        for node in walk(task.formula)
        if isinstance(node, Name)
    }
    lines = []
    for level in [*_levels(task.formula, stages), []]:
        try:
            reader = task.evaluate(stages, numbers)
        except FormulaError:
            return None
        if task.outcome(reader.value) != task.outcome(truth.value) or any(
            outcome.rounded != truth.trace[node].rounded for node, outcome in reader.trace.items()
        ):
            return None
        lines.append(write(task.formula, {node: f"{n:f}" for node, n in numbers.items()}))
        for node in level:
            outcome = reader.trace[node]
            if outcome.rounded is not None:
                numbers[node] = outcome.rounded
            elif not (isinstance(node, Term) and isinstance(node.body, Name | Number)):
                numbers[node] = up_to_places(outcome.exact, places + EXTRA_PLACES)
    return Printed(tuple(dict.fromkeys(lines)), _result(task, reader.value))


def _levels(formula: Sum, stages: Stages) -> Iterator[list[Node]]:
    """Yields, for each further line, the nodes that it replaces by their values."""
    if stages.ratio:
        yield [node for node in walk(formula) if isinstance(node, Ratio)]
    by_height: dict[int, list[Bracket]] = {}
    for node in walk(formula):
        if isinstance(node, Bracket) and node.staged:
            by_height.setdefault(_height(node), []).append(node)
    for _, brackets in sorted(by_height.items()):
        sums = [bracket.body for bracket in brackets if stages.term or len(bracket.body.terms) > 1]
        yield [term for body in sums for term in body.terms]
        yield [*brackets]


def _height(node: Node) -> int:
    below = max(map(_height, children(node)), default=0)
    return below + (isinstance(node, Bracket) and node.staged)


def _result(task: PrintedFormula, value: Fraction) -> Decimal:
    """Returns the unrounded result, with enough places that it rounds as the exact value does."""
    for places in range(task.result_places + EXTRA_PLACES, 40):
        result = up_to_places(value, places, least=task.result_places)
        if task.outcome(Fraction(result)) == task.outcome(value):
            break
    return result


def _in_fractions(task: PrintedFormula, truth: Evaluation) -> Printed:
    def text(figure: Figure) -> str:
        value = shown(figure, MOST_PLACES)
        if Fraction(value) == figure.exact:
            return f"{value:f}"
        return f"({figure.exact.numerator} / {figure.exact.denominator})"

    names: dict[Node, str] = {
        node: text(task.figures[node.ref]) for node in walk(task.formula) if isinstance(node, Name)
    }
    return Printed((write(task.formula, names),), _result(task, truth.value))
