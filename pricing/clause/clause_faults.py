"""What makes a symbol, a formula or several prices together unusable."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from common.errors import Refusal
from common.periods import Frequency
from indices.series.rolling import is_rolling
from pricing.clause.fields import AT_DATE
from pricing.clause.parser import FormulaError
from pricing.clause.terms import Symbol
from pricing.clause.tree import Moment, Name, Product, Ratio, Sum, refs, walk

if TYPE_CHECKING:
    from pricing.clause.clauses import Clause

_SERIES_FIELDS = ("frequency", "window", "weights", "base_window", "unpublished", "sample")


def symbol_faults(symbol: Symbol) -> Iterator[str]:
    kinds = symbol.kinds
    if not kinds:
        yield "Woher der Wert kommt, fehlt: „series“, „value“, „values“ oder „formula“."
    elif len(kinds) > 1:
        yield f"„{kinds[0]}“ und „{kinds[1]}“ schließen einander aus."
    elif not symbol.series:
        stray = [name for name in _SERIES_FIELDS if getattr(symbol, name) is not None]
        stray += ["base_period"] if symbol.base_period and symbol.base is None else []
        yield from (f"„{name}“ gibt es nur zusammen mit „series“." for name in stray)
        if symbol.round and not symbol.formula:
            yield "„round“ gibt es nur zusammen mit „series“ oder „formula“."
    elif symbol.window is None:
        yield "Der Bezugszeitraum („window“) fehlt."
    elif symbol.window == AT_DATE and symbol.weights:
        yield "„weights“ passt nicht zu „at_date“: Ein einzelner Wert wird nicht gemittelt."
    elif symbol.window == AT_DATE and symbol.sample:
        yield "„sample“ passt nicht zu „at_date“: Ein einzelner Wert wird nicht gemittelt."
    elif symbol.sample and symbol.frequency not in (None, Frequency.DAY):
        yield "„sample“ gibt es nur bei Tageswerten."
    if is_rolling(symbol.series) and symbol.has_base and symbol.base is None:
        yield "Eine Reihe, die mit dem Jahr wechselt, braucht ihren Basiswert („base“) als Zahl."
    if symbol.yearly and not symbol.values:
        yield "„yearly“ gibt es nur zusammen mit „values“."
    if symbol.base_window and (symbol.base is not None or symbol.base_period):
        yield "„base_window“ und „base“ oder „base_period“ schließen einander aus."


def check_base_years(tree: Sum, symbols: dict[str, Symbol]) -> None:
    """Catches a ratio of two symbols, such as I/L0, whose base years differ."""
    for node in walk(tree):
        if isinstance(node, Ratio):
            node = Product(((False, node.above), (True, node.below)))
        if not isinstance(node, Product):
            continue
        indexed = [
            (divides, factor.ref, symbols[factor.ref.key].base_year)
            for divides, factor in node.factors
            if isinstance(factor, Name)
            and factor.ref.key in symbols
            and symbols[factor.ref.key].base_year
        ]
        above = {year: ref for divides, ref, year in indexed if not divides}
        for divides, ref, year in indexed:
            if divides and above and year not in above:
                other_year, other = next(iter(above.items()))
                raise FormulaError(
                    f"„{other}“ ({other_year} = 100) wird durch „{ref}“ ({year} = 100) geteilt. "
                    "Ein Verhältnis darf nicht zwei Basisjahre mischen."
                )


def faults_between(clauses: dict[str, "Clause"]) -> Iterator[str]:
    graph: dict[str, list[str]] = {}
    for key, clause in clauses.items():
        others = [ref for ref in clause.refs if ref.key in clauses]
        graph[key] = [ref.key for ref in others if ref.moment is Moment.CURRENT]
        if key in graph[key]:
            yield (
                f"components.{key}.formula: „{key}“ ist das Ergebnis selbst. Der Basispreis "
                f"heißt „{key}0“, der vorige Preis „{key}_alt“."
            )
            return
        in_helpers = {ref.key for tree in clause.helpers.values() for ref in refs(tree)}
        for other in dict.fromkeys(ref.key for ref in others):
            if clauses[other].is_gross != clause.is_gross:
                yield (
                    f"components.{key}.formula: „{key}“ ist {clause.stated_as} vereinbart, "
                    f"„{other}“ aber {clauses[other].stated_as}. Das lässt sich nicht mischen."
                )
            steps = clauses[other].steps
            if steps > 1 and (steps != clause.steps or other in in_helpers):
                yield (
                    f"components.{key}.formula: „{other}“ hat {steps} Stufen. Es kann nur direkt "
                    "in der Formel eines Preises mit ebenso vielen Stufen stehen."
                )
    in_order(graph, "components")
    yield from _unlike_confirmation(clauses)


def _unlike_confirmation(clauses: dict[str, "Clause"]) -> Iterator[str]:
    """A clerk decides once for a customer, so no price may wait for that while another does not."""
    warm = {k: rule for k, one in clauses.items() if (rule := one.component.return_temperature)}
    for key, rule in warm.items():
        if rule.classes and len({bool(one.confirm) for one in warm.values()}) > 1:
            yield (
                f"components.{key}.return_temperature: Ob die Rücklauftemperatur erst nach einer "
                "Entscheidung zählt („confirm“), muss bei allen Preisen gleich sein."
            )


def in_order(graph: dict[str, list[str]], place: str) -> list[str]:
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        circle = " → ".join(error.args[1])
        raise Refusal(f"{place}: Die Formeln verweisen im Kreis aufeinander ({circle}).") from None
