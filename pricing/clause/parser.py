"""Reads a formula as contracts print it."""

import re
from collections.abc import Collection
from decimal import Decimal
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from common import german
from common.exact import places_of, scaled
from pricing.clause.names import plain_name
from pricing.clause.notation import NAME, PlainFormula, plain_formula
from pricing.clause.tree import (
    Bracket,
    Call,
    FormulaError,
    Name,
    Node,
    Number,
    Power,
    Product,
    Ref,
    Sum,
    Term,
)

MAX_LENGTH = 2000
MAX_DEPTH = 20

# A factor that follows another without a sign may not be a number: "1 000" and "I 0" are slips.
_GRAMMAR = r"""
sum: [PLUS | MINUS] product ((PLUS | MINUS) product)*
product: power (TIMES signed | DIVIDE signed | unsigned)*
?signed: power | MINUS power -> negated
?power: atom | atom "^" signed -> raised
?unsigned: named | named "^" signed -> raised
?atom: named | NUMBER -> number | NUMBER "%" -> percentage
?named: NAME -> name
      | "(" sum ")" -> round_bracket
      | "[" sum "]" -> square_bracket
      | "{" sum "}" -> square_bracket
      | FUNCTION "(" sum ((";" | ",") sum)+ ")" -> call
      | FRACTION "{" sum "}" "{" sum "}" -> fraction

FUNCTION.3: /(?i:min|max)(?=\s*\()/
FRACTION: /\\[dt]?frac/
TIMES.2: /[*×·∙⋅•∗]|x(?![^\W\d])/
DIVIDE: /[\/:÷∕]/
PLUS: "+"
MINUS: /[-−–—]/
NUMBER: /[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]+|[0-9]+([.,][0-9]+)?/
%ignore /\s+/
"""
_GRAMMAR += f"NAME: /{NAME}/"


class _Fraction(Product):
    """A fraction with a bar. It binds more tightly than a slash does."""


def _grouped(node: Node) -> Node:
    return Bracket(Sum((Term(False, node),))) if isinstance(node, _Fraction) else node


class _Builder(Transformer[Token, Any]):
    def sum(self, items: list[Any]) -> Sum:
        return Sum(
            tuple(
                Term(sign is not None and sign.type == "MINUS", body)
                for sign, body in zip(items[::2], items[1::2], strict=True)
            )
        )

    def product(self, items: list[Any]) -> Node:
        factors: list[tuple[bool, Node]] = []
        divides = False
        for item in items:
            if isinstance(item, Token):
                divides = item.type == "DIVIDE"
            else:
                is_spread = isinstance(item, _Fraction) and not divides
                factors += item.factors if is_spread else [(divides, _grouped(item))]
                divides = False
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def negated(self, items: list[Any]) -> Node:
        return Bracket(Sum((Term(True, items[1]),)))

    def raised(self, items: list[Node]) -> Node:
        return Power(*map(_grouped, items))

    def fraction(self, items: list[Any]) -> Node:
        above, below = (
            side.terms[0].body
            if len(side.terms) == 1 and not side.terms[0].negative
            else Bracket(side)
            for side in items[1:]
        )
        factors = above.factors if isinstance(above, Product) else ((False, above),)
        divisor = Bracket(items[2]) if isinstance(below, Product) else below
        return _Fraction((*factors, (True, divisor)))

    def number(self, items: list[Token]) -> Node:
        return Number(_number(items[0]))

    def percentage(self, items: list[Token]) -> Node:
        value = _number(items[0])
        digits = int("".join(map(str, value.as_tuple().digits)))
        return Number(scaled(digits, places_of(value) + 2))

    def name(self, items: list[Token]) -> Node:
        return Name(Ref(plain_name(items[0])))

    def round_bracket(self, items: list[Sum]) -> Node:
        return Bracket(items[0])

    def square_bracket(self, items: list[Sum]) -> Node:
        return Bracket(items[0], square=True)

    def call(self, items: list[Any]) -> Node:
        return Call(items[0].lower(), tuple(items[1:]))


def _number(token: Token) -> Decimal:
    try:
        return german.parse_number(token)
    except ValueError:
        raise FormulaError(f"Die Zahl „{token[:20]}…“ ist zu lang.") from None


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic", transformer=_Builder())


def parse(formula: str, known: Collection[str] = (), prices: Collection[str] = ()) -> Sum:
    """Parses a tariff's formula. Its names are not yet told apart as X, X0 or X_alt.

    `known` are all the names that the tariff defines, and `prices` those of its components.
    """
    return parse_plain(as_plain(formula, known, prices))


def as_plain(
    formula: str, known: Collection[str] = (), prices: Collection[str] = ()
) -> PlainFormula:
    if len(formula) > MAX_LENGTH:
        raise FormulaError(f"Die Formel ist länger als {MAX_LENGTH} Zeichen.")
    return plain_formula(formula, known, prices)


def parse_plain(formula: PlainFormula) -> Sum:
    if not formula.text.strip():
        raise FormulaError("Die Formel ist leer.")
    _check_nesting(formula.text)
    _check_thousands(formula.text)
    return parse_line(formula.text)


def parse_line(text: str) -> Sum:
    """Parse a bare expression, such as a line that `tree.write` made."""
    try:
        tree: Any = _parser().parse(text)
    except UnexpectedCharacters as error:
        raise FormulaError(
            f"Das Zeichen „{error.char}“ an Stelle {_where(text, error.pos_in_stream)} "
            "gehört nicht in eine Formel."
        ) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise FormulaError(
                f"Die Formel endet unvollständig nach „{text.strip()[-20:]}“."
            ) from None
        hint = " Davor fehlt ein Rechenzeichen." if error.token.type == "NUMBER" else ""
        raise FormulaError(
            f"„{error.token}“ an Stelle {_where(text, error.token.start_pos)} "
            f"ist hier nicht möglich.{hint}"
        ) from None
    return tree


def _where(text: str, position: int | None) -> str:
    position = position or 0
    before = text[max(0, position - 15) : position].strip()
    return f"{position + 1} (nach „{before}“)" if before else f"{position + 1}"


def _check_nesting(text: str) -> None:
    opened: list[int] = []
    for position, char in enumerate(text):
        if char in "([{":
            opened.append(position)
            if len(opened) > MAX_DEPTH:
                raise FormulaError(f"Die Formel hat mehr als {MAX_DEPTH} Klammerebenen.")
        elif char in ")]}" and (not opened or text[opened.pop()] + char not in ("()", "[]", "{}")):
            raise FormulaError(
                f"Zur Klammer „{char}“ an Stelle {_where(text, position)} fehlt die öffnende."
            )
    if opened:
        raise FormulaError(
            f"Die Klammer „{text[opened[-1]]}“ an Stelle {_where(text, opened[-1])} "
            "wird nicht geschlossen."
        )
    if text.count("^") > MAX_DEPTH:
        raise FormulaError(f"Die Formel hat mehr als {MAX_DEPTH} Potenzen.")


def _check_thousands(text: str) -> None:
    """Rejects a number like `1.000` beside decimal commas, as it may mean one or a thousand."""
    numbers = re.findall(r"(?<![\w.,])\d[\d.,]*\d", text)
    if any("," in number for number in numbers):
        for number in filter(german.could_be_thousands, numbers):
            raise FormulaError(
                f"„{number}“ ist neben Zahlen mit Dezimalkomma mehrdeutig. Bitte "
                f"„{number.replace('.', '')}“ oder „{number.replace('.', ',')}“ schreiben."
            )
