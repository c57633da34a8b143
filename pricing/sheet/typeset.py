"""Sets a formula in HTML with real fractions. WeasyPrint has no MathML, so CSS does the work."""

import re

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from common.german import format_number
from pricing.clause.parser import parse_line
from pricing.clause.tree import (
    Bracket,
    Call,
    Name,
    Node,
    Number,
    Power,
    Product,
    Ratio,
    Sum,
    Term,
    walk,
)

UNBROKEN_FACTORS = 3


def typeset(line: str) -> SafeString:
    """Returns the HTML for a formula, or for a step from a calculation's record."""
    return _html(parse_line(line))


def typeset_name(name: str) -> SafeString:
    stem, index = re.fullmatch(r"(.+?)(?:_(0|alt))?", name).groups()  # type: ignore[union-attr]
    if index:
        return format_html("<var>{}<sub>{}</sub></var>", stem, index)
    return format_html("<var>{}</var>", stem)


def _join(parts: list[SafeString | str]) -> SafeString:
    return format_html_join("", "{}", ((part,) for part in parts))


def _html(node: Node) -> SafeString:
    match node:
        case Number():
            return format_html("{}", format_number(node.value))
        case Name():
            return typeset_name(node.ref.key)
        case Ratio():
            return _fraction(node.above, [node.below])
        case Product():
            return _product(node)
        case Term():
            return _html(node.body)
        case Sum():
            parts: list[SafeString | str] = []
            for term in node.terms:
                sign = "−" if term.negative else "+"
                # A line may break before a sign, never after it.
                parts += [f" {sign}\u00a0" if parts else sign.strip("+"), _html(term)]
            return _join(parts)
        case Bracket():
            return _bracketed(_html(node.body), node, "[]" if node.square else "()")
        case Power():
            return format_html("{}<sup>{}</sup>", _html(node.base), _html(_bare(node.exponent)))
        case Call():
            inner = format_html_join("; ", "{}", ((_html(a),) for a in node.arguments))
            return _join([node.function, _bracketed(inner, node, "()")])


def _product(node: Product) -> SafeString:
    """Sets each divisor under the factor before it, which keeps the value."""
    groups: list[tuple[Node, list[Node]]] = []
    for divides, factor in node.factors:
        if divides:
            groups[-1][1].append(factor)
        else:
            groups.append((factor, []))
    factors = (_fraction(above, below) if below else _html(above) for above, below in groups)
    # A short product stays on one line; a long one must be free to break before the margin.
    times = " ×\u00a0" if len(groups) > UNBROKEN_FACTORS else "\u00a0×\u00a0"
    return format_html_join(times, "{}", ((factor,) for factor in factors))


def _fraction(above: Node, below: list[Node]) -> SafeString:
    divisors = [_bare(below[0])] if len(below) == 1 else below
    return format_html(
        '<span class="fraction"><span class="above">{}</span>'
        '<span class="spoken"> / </span><span class="below">{}</span></span>',
        _html(_bare(above)),
        format_html_join("\u00a0×\u00a0", "{}", ((_html(divisor),) for divisor in divisors)),
    )


def _bare(node: Node) -> Node:
    """Drops the bracket around a node, since a fraction bar or an exponent groups it already."""
    return node.body if isinstance(node, Bracket) else node


def _bracketed(inner: SafeString, node: Node, pair: str) -> SafeString:
    has_fraction = any(
        isinstance(part, Product) and any(divides for divides, _ in part.factors)
        for part in walk(node)
    )
    if not has_fraction:
        return format_html("{}{}{}", pair[0], inner, pair[1])
    return format_html(
        '<span class="tall">{}</span>\u2060{}\u2060<span class="tall">{}</span>',
        pair[0],
        inner,
        pair[1],
    )
