"""Checks the formula: its weights, its market and fuel elements, and its rounding stages.

Weights are found by evaluating the formula, so any nesting of brackets is understood.
"""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from common.exact import places_of, up_to_places
from common.german import format_number, join_words
from pricing.checks.findings import Finding, Subject, is_add_on, is_index
from pricing.clause.clauses import Clause, involved_in
from pricing.clause.evaluation import Evaluation
from pricing.clause.parser import FormulaError
from pricing.clause.rounding import STAGE_NAMES
from pricing.clause.tree import Bracket, Moment, Node, Ratio, Ref, Sum, Term, refs, walk
from pricing.clause.units import EUR_PER_KWH

# No statute or court names a minimum. Below a fifth, we think a second look is due.
LIGHT_MARKET = Fraction(1, 5)
_ANY_BASE = Fraction(100)
_NUDGE = Fraction(1, 10**9)
_NEEDS = {
    "ratio": "ein Verhältnis wie X/X0",
    "term": "eine Klammer mit einer Summe",
    "factor": "eine Klammer mit einer Summe",
}


def _base(clause: Clause, clauses: dict[str, Clause], key: str) -> Fraction:
    if symbol := clause.symbols.get(key):
        return _ANY_BASE if symbol.base is None else Fraction(symbol.base)
    prices = clauses[key].base_prices(None)
    return Fraction(prices[0]) if prices else _ANY_BASE


def _has_base(clause: Clause, key: str) -> bool:
    symbol = clause.symbols.get(key)
    used = any(ref.key == key and ref.moment is not Moment.CURRENT for ref in clause.refs)
    return used or bool(symbol and symbol.has_base)


def _at_base(
    node: Node, clause: Clause, clauses: dict[str, Clause], nudged: Collection[str] = ()
) -> Fraction:
    """Evaluates `node` with each symbol at its base. Without one, it takes its fixed value or 0."""
    known: dict[Ref, Fraction] = {}

    def value(ref: Ref) -> Fraction:
        symbol = clause.symbols.get(ref.key)
        if ref.moment is not Moment.CURRENT:
            return _base(clause, clauses, ref.key)
        if ref not in known:
            if symbol and _has_base(clause, ref.key) and _is_made_of_indices(clause, ref.key):
                known[ref] = _through(ref.key, clause, clauses, nudged)
            elif _has_base(clause, ref.key) or symbol is None:
                known[ref] = _base(clause, clauses, ref.key)
            elif ref.key in clause.helpers:
                known[ref] = Evaluation(clause.helpers[ref.key], value).value
            else:
                known[ref] = Fraction(symbol.value or 0)
        return known[ref] * (1 + _NUDGE if ref.key in nudged else 1)

    return Evaluation(node, value).value


def _is_made_of_indices(clause: Clause, key: str) -> bool:
    """Tells whether a computed symbol's value at the base follows from its parts' bases."""
    parts = [name for name in clause.parts_of(key) if name not in clause.helpers]
    are_known = all(
        _has_base(clause, name) or clause.symbols[name].value is not None for name in parts
    )
    return are_known and clause.is_seen_through(key)


def _through(
    key: str, clause: Clause, clauses: dict[str, Clause], nudged: Collection[str]
) -> Fraction:
    """Evaluates a computed symbol. If its stated base is that value rounded, that counts."""
    plain, moved = (_at_base(clause.helpers[key], clause, clauses, keys) for keys in ((), nudged))
    base = clause.symbols[key].base
    is_rounded = (
        base and plain and abs(plain - Fraction(base)) * 2 * 10 ** max(places_of(base), 2) <= 1
    )
    return moved * Fraction(base or 0) / plain if is_rounded else moved


def _deep_refs(node: Node, clause: Clause) -> list[Ref]:
    found = refs(node)
    for ref in found:  # Grows while it is read.
        if ref.key in clause.helpers and ref.moment is Moment.CURRENT:
            found.extend([part for part in refs(clause.helpers[ref.key]) if part not in found])
    return found


def _readings(clause: Clause) -> Iterator[Sequence[Term]]:
    """Yields three guesses at which summands make up the base price. The others are added on."""
    assert clause.formula
    terms = clause.formula.terms
    while len(terms) == 1 and not terms[0].negative and isinstance(terms[0].body, Bracket):
        terms = terms[0].body.body.terms
    found = {term: _deep_refs(term, clause) for term in terms}
    yield [term for term, used in found.items() if any(ref.key == clause.key for ref in used)]
    yield [t for t, used in found.items() if any(r.moment is not Moment.CURRENT for r in used)]
    yield terms


def weights_sum(subject: Subject) -> Iterator[Finding]:
    for clause in subject.clauses.values():
        base = _base(clause, subject.clauses, clause.key)
        if not (clause.formula and clause.has_base and base):
            continue
        own, based, every = _readings(clause)
        if not (main := own or based):
            continue
        # An index divided by a bare number has a base that we cannot know.
        used = [
            ref.key for ref in _deep_refs(Sum(tuple(main)), clause) if ref.key in clause.symbols
        ]
        if any(is_index(clause.symbols[key]) and not _has_base(clause, key) for key in used):
            continue
        # An emission price is often cut by the share of allowances that are free: EP0 (1 − z).
        if is_add_on(clause) and not all(_has_base(clause, key) for key in used):
            continue
        try:
            sums = [_at_base(Sum(tuple(t)), clause, subject.clauses) for t in (main, based, every)]
        except FormulaError:
            continue
        if all(abs(total / base - 1) > _NUDGE for total in sums):
            share = sums[0] / base
            yield Finding(
                "weights_sum",
                "error",
                clause.key,
                f"{clause.name}: Die Gewichte ergeben zusammen {_percent(share)} statt 100 %. "
                f"Stehen alle Indizes auf ihrem Basiswert, kommt {_number(sums[0])} statt "
                f"{_number(base)} heraus. Der Preis {'steigt' if share > 1 else 'sinkt'} also, "
                "ohne dass sich ein Index bewegt.",
            )


def market_and_fuel(subject: Subject) -> Iterator[Finding]:
    """Checks that the energy price has a market and a fuel element (§ 24 Abs. 4 AVBFernwärmeV)."""
    indexed = [
        clause
        for clause in subject.clauses.values()
        if clause.component.unit.is_energy
        and not is_add_on(clause)
        and any(
            is_index(symbol) or symbol.role
            for key in involved_in(clause.key, subject.clauses)
            for symbol in subject.clauses[key].symbols.values()
        )
    ]
    if not indexed:
        return
    clauses = subject.clauses
    main = max(
        indexed, key=lambda c: _base(c, clauses, c.key) * EUR_PER_KWH[c.component.unit] * c.has_base
    )
    market, weight = _with_role(main, "market"), _weight_of(main, clauses, "market")
    if weight == 0:
        yield Finding(
            "no_market_element",
            "warning",
            main.key,
            f"{main.name}: Kein Index mit Gewicht ist als Marktelement gekennzeichnet. "
            "Eine Klausel muss neben den Kosten auch den Wärmemarkt abbilden "
            "(§ 24 Abs. 4 AVBFernwärmeV; BGH VIII ZR 209/18).",
        )
    elif weight is not None and weight < LIGHT_MARKET - 1000 * _NUDGE:
        yield Finding(
            "light_market_element",
            "warning",
            main.key,
            f"{main.name}: Das Marktelement ({join_words(market)}) wiegt nur {_percent(weight)}. "
            "Eine Untergrenze gibt es nicht, aber das Bundeskartellamt hat im März 2025 zu leichte "
            "Marktelemente vorläufig beanstandet.",
        )
    if all(_weight_of(clause, clauses, "fuel") == 0 for clause in indexed):
        yield Finding(
            "no_fuel_element",
            "warning",
            main.key,
            f"{main.name}: Kein Index mit Gewicht ist als Brennstoff gekennzeichnet. Das "
            "Kostenelement soll dem wirklich eingesetzten Brennstoff folgen (BGH VIII ZR 339/10), "
            "und ohne ihn lässt sich der vorgeschriebene Brennstoffanteil nicht ausweisen.",
        )


def _with_role(clause: Clause, role: str) -> list[str]:
    """A computed symbol with the role stands for its parts, so that no weight counts twice."""
    keys = [key for key, symbol in clause.symbols.items() if symbol.role == role]
    opened = [key for key in keys if _is_made_of_indices(clause, key)]
    parts = [name for key in opened for name in clause.parts_of(key) if name not in clause.helpers]
    heirs = [name for name in parts if not clause.symbols[name].role and _has_base(clause, name)]
    return list(dict.fromkeys([*(key for key in keys if key not in opened), *heirs]))


def _weight_of(clause: Clause, clauses: dict[str, Clause], role: str) -> Fraction | None:
    """Returns the weight of the role's symbols, or None if it is unknown or in another price."""
    if any(_with_role(clauses[key], role) for key in involved_in(clause.key, clauses)[1:]):
        return None
    keys = _with_role(clause, role)
    return _weight(clause, clauses, keys) if keys else Fraction(0)


def _weight(clause: Clause, clauses: dict[str, Clause], keys: list[str]) -> Fraction | None:
    """Returns the per cent that the price moves when `keys` move by 1 %, or None if unknown."""
    assert clause.formula
    # A symbol that is taken at its stated base hides how its parts move it.
    closed = [
        key
        for key in clause.helpers
        if _has_base(clause, key) and not _is_made_of_indices(clause, key)
    ]
    is_hidden = any(part in keys for key in closed for part in clause.parts_of(key))
    if is_hidden or not all(_has_base(clause, key) for key in keys):
        return None
    terms = Sum(tuple(next(filter(None, _readings(clause)))))
    try:
        whole = _at_base(terms, clause, clauses)
        unmoved = _at_base(clause.formula, clause, clauses)
        rise = _at_base(clause.formula, clause, clauses, keys) - unmoved
    except FormulaError:
        return None
    return rise / _NUDGE / whole if whole else None


def _number(value: Fraction) -> str:
    return format_number(up_to_places(value, 4, least=2))


def _percent(share: Fraction) -> str:
    return f"{format_number(up_to_places(round(100 * share, 4), 4))} %"


def rounding_unused(subject: Subject) -> Iterator[Finding]:
    for stage, needed in _NEEDS.items():
        ruled = [
            clause
            for clause in subject.clauses.values()
            if getattr(clause.stages, stage) and any(s.series for s in clause.symbols.values())
        ]
        if ruled and not any(_has(stage, clause) for clause in ruled):
            yield Finding(
                "rounding_unused",
                "warning",
                ruled[0].key,
                f"Die Rundung für {STAGE_NAMES[stage]} greift nirgends, denn dazu braucht die "
                f"Formel {needed}. Der Preis kann deshalb von dem des Vertrags abweichen.",
            )


def _has(stage: str, clause: Clause) -> bool:
    nodes = [node for tree in clause.trees for node in walk(tree)]
    if stage == "ratio":
        return any(isinstance(node, Ratio) for node in nodes)
    return any(isinstance(node, Bracket) and node.staged for node in nodes)
