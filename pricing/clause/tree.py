"""A formula as a tree. Nodes compare by identity, so that a trace can be keyed by them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

# Written in place of the space and the hyphen within a name, so that it parses as one again.
JOINED = str.maketrans(" -", "\u202f\u2011")


class FormulaError(ValueError):
    """A formula that cannot be read or evaluated; the message is German."""


class Moment(StrEnum):
    """Which of a symbol's values a name means: X, X0 or X_alt."""

    CURRENT = "current"
    BASE = "base"
    PREVIOUS = "previous"


_SUFFIXES = {Moment.CURRENT: "", Moment.BASE: "_0", Moment.PREVIOUS: "_alt"}


@dataclass(frozen=True)
class Ref:
    key: str
    moment: Moment = Moment.CURRENT

    def __str__(self) -> str:
        return self.key + _SUFFIXES[self.moment]


@dataclass(frozen=True, eq=False)
class Number:
    value: Decimal


@dataclass(frozen=True, eq=False)
class Name:
    ref: Ref


@dataclass(frozen=True, eq=False)
class Ratio:
    """X/X0 or X/X_alt, however the formula spread the two over a product."""

    above: Name
    below: Name


@dataclass(frozen=True, eq=False)
class Product:
    """Factors from left to right, each with whether it divides."""

    factors: tuple[tuple[bool, "Node"], ...]


@dataclass(frozen=True, eq=False)
class Term:
    negative: bool
    body: "Node"


@dataclass(frozen=True, eq=False)
class Sum:
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Bracket:
    """`staged` marks a bracket to which the stages `term` and `factor` apply."""

    body: Sum
    square: bool = False
    staged: bool = False


@dataclass(frozen=True, eq=False)
class Power:
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True, eq=False)
class Call:
    function: str
    arguments: tuple["Node", ...]


Node = Number | Name | Ratio | Product | Term | Sum | Bracket | Power | Call


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Ratio():
            return node.above, node.below
        case Product():
            return tuple(factor for _, factor in node.factors)
        case Term() | Bracket():
            return (node.body,)
        case Sum():
            return node.terms
        case Power():
            return node.base, node.exponent
        case Call():
            return node.arguments
    return ()


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in children(node):
        yield from walk(child)


def refs(node: Node) -> list[Ref]:
    """Returns what the formula refers to, in the order of first use."""
    return list(dict.fromkeys(n.ref for n in walk(node) if isinstance(n, Name)))


def write(node: Node, replaced: Mapping[Node, str] | None = None) -> str:
    """Returns the formula as text that parses to the same value, with some nodes replaced."""
    replaced = replaced or {}

    def text(node: Node) -> str:
        if node in replaced:
            return f"({replaced[node]})" if replaced[node].startswith("-") else replaced[node]
        match node:
            case Number():
                return f"{node.value:f}"
            case Name():
                return str(node.ref).translate(JOINED)
            case Ratio():
                return f"{text(node.above)} / {text(node.below)}"
            case Product():
                return text(node.factors[0][1]) + "".join(
                    f" {'/' if divides else '×'} {text(factor)}"
                    for divides, factor in node.factors[1:]
                )
            case Term():
                return text(node.body)
            case Sum():
                signed = " ".join(f"{'-' if t.negative else '+'} {text(t)}" for t in node.terms)
                return signed[2:] if signed[0] == "+" else "-" + signed[2:]
            case Bracket():
                return ("[{}]" if node.square else "({})").format(text(node.body))
            case Power():
                return f"{text(node.base)}^{text(node.exponent)}"
            case Call():
                return f"{node.function}({'; '.join(map(text, node.arguments))})"

    return text(node)
