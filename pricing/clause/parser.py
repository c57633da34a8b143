"""Reads a formula as contracts print it."""

import re
import unicodedata
from decimal import Decimal
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from common import german
from common.exact import places_of, scaled
from pricing.clause.tree import Bracket, Call, Name, Node, Number, Power, Product, Ref, Sum, Term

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

FUNCTION.3: /(?i:min|max)(?=\s*\()/
TIMES.2: /[*×·∙⋅•∗]|x(?![^\W\d])/
DIVIDE: /[\/:÷∕]/
PLUS: "+"
MINUS: /[-−–—]/
NUMBER: /[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]+|[0-9]+([.,][0-9]+)?/
NAME: /[^\W\d_]\w*/
%ignore /\s+/
"""
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789", "\u00ad\u200b\ufeff")
# Word's equation editor writes these letters and digits.
_MATHEMATICAL = re.compile("[\u210e\U0001d400-\U0001d7ff]")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
# Read as products, I_{0} and I(0) would silently be I times zero.
_BRACKETED_INDEX = re.compile(r"\b([^\W\d_]\w*?)(?:_\{(\w+)\}|_?\((0|alt|neu)\))")
_LEFT_SIDE = re.compile(r"\s*[^\W\d_][\w\s,.(){}]*=")


class FormulaError(ValueError):
    """A formula that cannot be read or evaluated; the message is German."""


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
                factors.append((divides, item))
                divides = False
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def negated(self, items: list[Any]) -> Node:
        return Bracket(Sum((Term(True, items[1]),)))

    def raised(self, items: list[Node]) -> Node:
        return Power(*items)

    def number(self, items: list[Token]) -> Node:
        return Number(_number(items[0]))

    def percentage(self, items: list[Token]) -> Node:
        value = _number(items[0])
        digits = int("".join(map(str, value.as_tuple().digits)))
        return Number(scaled(digits, places_of(value) + 2))

    def name(self, items: list[Token]) -> Node:
        return Name(Ref(str(items[0])))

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


def plain_name(text: str) -> str:
    """Returns the name in plain letters and digits, so that `CO₂` and `CO2` are one name."""
    return _plain_letters(text).strip()


def _plain_letters(text: str) -> str:
    plain = _MATHEMATICAL.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return plain.translate(_SUBSCRIPTS)


def parse(formula: str) -> Sum:
    """Parse a tariff's formula. Its names are not yet told apart as X, X0 or X_alt."""
    if len(formula) > MAX_LENGTH:
        raise FormulaError(f"Die Formel ist länger als {MAX_LENGTH} Zeichen.")
    text = _plain_letters(formula)
    if left := _LEFT_SIDE.match(text):
        text = " " * left.end() + text[left.end() :]
    text = _plain_notation(text)
    if not text.strip():
        raise FormulaError("Die Formel ist leer.")
    _check_nesting(text)
    _check_thousands(text)
    return parse_line(text)


def _plain_notation(text: str) -> str:
    text = re.sub("[⁰¹²³⁴-⁹]+", lambda m: f"^{m[0].translate(_SUPERSCRIPTS)} ", text)
    # Padded, so that messages still count places as the clerk does.
    return _BRACKETED_INDEX.sub(lambda m: f"{m[1]}_{m[2] or m[3]}".ljust(len(m[0])), text)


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
