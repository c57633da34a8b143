"""Formulas that parse, but cannot be what the contract prints."""

import re
from collections.abc import Iterator, Mapping

from pricing.clause.names import plain_name, resolve, split_name
from pricing.clause.notation import NAME, plain_formula
from pricing.clause.terms import Component, Symbol
from pricing.clause.tree import Moment, Product, Ratio, Ref, Sum, refs, walk

_NEIGHBOURS = re.compile(rf"(?<!\w)({NAME})(\s+)(?=({NAME}))|([)\]])(\s*)(?=({NAME}))")


def misprints(
    key: str,
    component: Component,
    formula: Sum,
    symbols: Mapping[str, Symbol],
    helpers: Mapping[str, Sum],
) -> Iterator[str]:
    """Yields the faults of one component's bound formulas, each with its path."""
    keys = list({ref.key: None for tree in (formula, *helpers.values()) for ref in refs(tree)})
    place, plain = f"components.{key}", plain_formula(component.formula, keys)
    if plain.unit and plain.unit not in (component.unit, *component.units):
        yield (
            f"{place}.formula: Die Formel endet mit {plain.unit.german}, aber der Preis hat die "
            f"Einheit {component.unit.german}."
        )
    texts = {place: (plain.text, formula)}
    for name, tree in helpers.items():
        own = f"{place}." if name in component.symbols else ""
        texts[f"{own}symbols.{name}"] = plain_formula(symbols[name].formula, keys).text, tree
    for where, (text, tree) in texts.items():
        if fault := _lost_bar(text, tree, keys, symbols):
            yield f"{where}.formula: {fault}"


def _lost_bar(text: str, tree: Sum, keys: list[str], symbols: Mapping[str, Symbol]) -> str:
    """Copied from a PDF, a fraction becomes `Gas Gas0`, or its denominator drops a line."""

    def meaning(name: str) -> Ref:
        # A tariff may define G0 as a symbol of its own.
        ref = resolve(plain_name(name), keys) or Ref(name)
        other = split_name(ref.key)
        return other if ref.moment is Moment.CURRENT and other.key in keys else ref

    current = {ref.key for ref in refs(tree) if ref.moment is Moment.CURRENT}
    divisors = {meaning(str(ref)) for ref in _divisors(tree)}
    for found in _NEIGHBOURS.finditer(text):
        before, space, name = (part for part in found.groups() if part is not None)
        left, right = meaning(before), meaning(name)
        is_base = right.moment is not Moment.CURRENT
        if left.key == right.key and is_base != (left.moment is not Moment.CURRENT):
            above, below = map(plain_name, (before, name) if is_base else (name, before))
        elif (
            is_base
            and right.key in current
            and right.key in symbols
            and right not in divisors
            and ("\n" in space or found[4] or (left.key in current and left.moment is right.moment))
        ):
            above, below = right.key, plain_name(name)
        else:
            continue
        return (
            f"Zwischen „{plain_name(before)}“ und „{plain_name(name)}“ fehlt ein Rechenzeichen. "
            f"Beim Kopieren geht der Bruchstrich oft verloren; bitte „{above}/{below}“ schreiben."
        )
    return ""


def _divisors(tree: Sum) -> Iterator[Ref]:
    for node in walk(tree):
        if isinstance(node, Ratio):
            yield node.below.ref
        elif isinstance(node, Product):
            yield from (ref for divides, one in node.factors if divides for ref in refs(one))
