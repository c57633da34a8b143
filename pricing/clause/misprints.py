"""Formulas that parse, but cannot be what the contract prints."""

import re
from collections.abc import Iterator, Mapping

from pricing.clause.names import plain_name, resolve, split_name
from pricing.clause.notation import NAME, plain_formula
from pricing.clause.terms import Component, Symbol
from pricing.clause.tree import Moment, Product, Ratio, Ref, Sum, refs, walk

_NEIGHBOURS = re.compile(rf"(?<!\w)({NAME})(\s+)(?=({NAME}))|([)\]])(\s*)(?=({NAME}))")
# A bar that has become a dash on a line of its own, or nothing between two brackets.
_APART = re.compile(
    rf"({NAME})\s*\n\s*[-–—−_]+\s*\n\s*({NAME})|\(\s*({NAME})\s*\)\s*\(\s*({NAME})\s*\)"
)
_NUMBERED = re.compile(r"[\w)\]]\s+(\([1-9]\d?\))\s*$")
_BARE_LAG = re.compile(r"\b([^\W\d_]\w*?)(?:_\{[-−–]\d\}|₋[₁-₉])")
_RAISED = re.compile(r"\b([^\W\d_]\w*?)[¹²³⁴-⁹]")
_AS_ONE_LINE = "Bitte die Formel in einer Zeile und jeden Bruch mit „/“ schreiben."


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
    if fault := _stray_print(component.formula, keys):
        yield f"{place}.formula: {fault}"
    texts = {place: (plain.text, formula)}
    for name, tree in helpers.items():
        own = f"{place}." if name in component.symbols else ""
        if fault := _stray_print(symbols[name].formula, keys):
            yield f"{own}symbols.{name}.formula: {fault}"
        texts[f"{own}symbols.{name}"] = plain_formula(symbols[name].formula, keys).text, tree
    for where, (text, tree) in texts.items():
        if fault := _lost_bar(text, tree, keys, symbols):
            yield f"{where}.formula: {fault}"


def _stray_print(written: str, keys: list[str]) -> str:
    """Finds what a page's layout has left in a formula, and what would count as arithmetic."""

    def ref(name: str) -> Ref | None:
        return resolve(plain_name(name), keys)

    left, sign, _ = written.partition("=")
    *above, _ = left.strip().split("\n") if sign else [""]
    if (words := " ".join(above).split()) and all(map(ref, words)):
        return f"Die Zeile „{' '.join(words)}“ steht über der Formel. {_AS_ONE_LINE}"
    for found in _APART.finditer(written):
        one, other = (ref(name) for name in found.groups() if name)
        if one and other and one.key == other.key and one.moment is not other.moment:
            return f"In „{' '.join(found[0].split())}“ fehlt der Bruchstrich. {_AS_ONE_LINE}"
    if number := _NUMBERED.search(written):
        return f"„{number[1]}“ am Ende sieht aus wie die Nummer der Gleichung. Bitte löschen."
    if (lag := _BARE_LAG.search(written)) and (name := lag[1]) in keys:
        return f"„{lag[0]}“ ist unklar. Bitte „{name}“ schreiben, oder „{name}_alt“ für zuvor."
    for found in _RAISED.finditer(written):
        if (base := ref(found[1])) and base.moment is Moment.BASE:
            return f"„{found[0]}“ sieht aus wie eine Fußnote. Bitte löschen, oder „^“ schreiben."
    return ""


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
