"""Gives a parsed formula its meaning: what each name refers to, and where the stages apply."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches

from pricing.clause.names import is_rare, readings, resolve, split_name
from pricing.clause.parser import FormulaError, as_plain, parse_plain
from pricing.clause.tree import (
    Bracket,
    Call,
    Moment,
    Name,
    Node,
    Number,
    Power,
    Product,
    Ratio,
    Ref,
    Sum,
    Term,
    refs,
)


def bind(
    formula: str,
    symbols: Collection[str],
    components: Collection[str],
    bases: Mapping[str, Decimal] | None = None,
    own: str = "",
) -> Sum:
    """Parse `formula` and bind it to these keys; raises FormulaError.

    Many contracts print X/95,3 for X/X0. A divisor that is X's entry in `bases` is read as X0.
    `own` is the price that the formula gives, which it may call otherwise, as in `P = P0 …`.
    """
    keys = [*symbols, *components]
    plain = as_plain(formula, keys, components)
    tree = parse_plain(plain)
    meanings = {
        ref.key: resolve(ref.key, keys) or _own_price(ref.key, plain.result, own)
        for ref in refs(tree)
    }
    if unknown := [name for name, ref in meanings.items() if ref is None]:
        raise FormulaError(" ".join(_unknown(name, keys) for name in unknown))
    found = {name: ref for name, ref in meanings.items() if ref}
    _require_one_spelling(found, keys)
    named = {ref.key for ref in found.values() if ref.moment is not Moment.CURRENT}
    unnamed = {key: base for key, base in (bases or {}).items() if key not in named}
    return _Binder(found, components, unnamed).sum(tree, outermost=True)


def _own_price(name: str, result: str, own: str) -> Ref | None:
    ref = resolve(name, [one.key for one in readings(result) if one.moment is Moment.CURRENT])
    return Ref(own, ref.moment) if own and ref and ref.moment is not Moment.CURRENT else None


def _require_one_spelling(meanings: Mapping[str, Ref], keys: list[str]) -> None:
    """Refuses `L/L1`, which would silently be 1 where the contract means two things."""
    for name, ref in meanings.items():
        twins = [other for other, meant in meanings.items() if meant == ref and other != name]
        if twins and ref.moment is Moment.CURRENT and is_rare(name, keys):
            raise FormulaError(
                f"„{twins[0]}“ und „{name}“ wären derselbe Wert. Sind zwei gemeint, braucht "
                f"„{name}“ ein eigenes Formelzeichen."
            )


def _unknown(name: str, keys: list[str]) -> str:
    by_case = {key.lower(): key for key in keys}
    # A letter O is a common slip for the zero.
    meant = split_name(name[:-1] + "0" if name[-1] == "O" and name[:-1] in keys else name)
    close = get_close_matches(meant.key.lower(), by_case, n=1)
    hint = f"Bekannt sind: {', '.join(keys)}."
    if close:
        hint = f"Gemeint ist „{str(Ref(by_case[close[0]], meant.moment)).replace('_0', '0')}“?"
    return f"Das Formelzeichen „{name}“ ist unbekannt. {hint}"


@dataclass(frozen=True)
class _Binder:
    meanings: dict[str, Ref]
    components: Collection[str]
    bases: Mapping[str, Decimal]

    def sum(self, node: Sum, *, outermost: bool = False) -> Sum:
        return Sum(tuple(Term(t.negative, self._node(t.body, outermost)) for t in node.terms))

    def _node(self, node: Node, outermost: bool = False) -> Node:
        match node:
            case Name():
                return Name(self.meanings[node.ref.key])
            case Product():
                return self._product(node, outermost)
            case Sum():
                return self.sum(node, outermost=outermost)
            case Bracket():
                return Bracket(self.sum(node.body), node.square, len(node.body.terms) > 1)
            case Power():
                return Power(self._node(node.base), self._node(node.exponent))
            case Call():
                return Call(node.function, tuple(self._node(a, outermost) for a in node.arguments))
        return node

    def _product(self, node: Product, outermost: bool) -> Node:
        factors = self._paired([(divides, self._node(factor)) for divides, factor in node.factors])
        # (0,4 × L)/L0 holds the ratio L/L0 just as 0,4 × L/L0 does.
        for entry in list(factors):
            if entry in factors:
                position = factors.index(entry)
                opened = [*factors[:position], *_opened(*entry), *factors[position + 1 :]]
                if len(paired := self._paired(opened)) < len(opened):
                    factors = paired
        # A bracket without a sum is mere typography, unless it is the factor of a base price.
        if (
            outermost
            and len(factors) == 2
            and any(isinstance(f, Name) and f.ref.key in self.components for _, f in factors)
        ):
            factors = [
                (divides, Bracket(f.body, f.square, True) if isinstance(f, Bracket) else f)
                for divides, f in factors
            ]
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def _paired(self, factors: list[tuple[bool, Node]]) -> list[tuple[bool, Node]]:
        by_base = {
            self.bases[above.ref.key]: above.ref.key
            for divides, above in factors
            if not divides and isinstance(above, Name) and above.ref.key in self.bases
        }
        return _paired(
            [
                (True, Name(Ref(by_base.pop(factor.value), Moment.BASE)))
                if divides and isinstance(factor, Number) and factor.value in by_base
                else (divides, factor)
                for divides, factor in factors
            ]
        )


def _opened(divides: bool, node: Node) -> list[tuple[bool, Node]]:
    """Returns the factors inside a bracket that holds no sum. Any other node stays as it is."""
    if isinstance(node, Bracket) and not node.staged and not node.body.terms[0].negative:
        inner = node.body.terms[0].body
        if isinstance(inner, Name):
            return [(divides, inner)]
        if isinstance(inner, Product) and not divides:
            return list(inner.factors)
    return [(divides, node)]


def _paired(factors: list[tuple[bool, Node]]) -> list[tuple[bool, Node]]:
    """Join each X with the X0 or X_alt that divides it, wherever in the product they stand."""
    result = list(factors)
    for entry in factors:
        divides, below = entry
        if not divides or not isinstance(below, Name):
            continue
        divisor = below.ref
        if divisor.moment is Moment.CURRENT:
            divisor = split_name(divisor.key)
        for position, (also_divides, above) in enumerate(result):
            if (
                not also_divides
                and isinstance(above, Name)
                and above.ref.key == divisor.key
                and divisor.moment not in (Moment.CURRENT, above.ref.moment)
                and above.ref.moment is not Moment.BASE
            ):
                result[position] = (False, Ratio(above, below))
                result.remove(entry)
                break
    return result
