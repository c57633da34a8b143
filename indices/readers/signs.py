"""The signs that stand beside a value or in its place."""

import re
from decimal import Decimal

from common.tabular import Cell, Value, fold_heading
from common.tabular.values import Unreadable, as_text, is_number, parse_number
from indices.data import FLAGS

_NO_VALUE = {
    "", "...", "…", "..", ".", "-", "--", "–", "—", "−", "/", "x",
    "k.a.", "k. a.", "n.v.", "n. v.", "n.a.", "n/a", "na", "nan", "null", "#nv", "#n/a",
}  # fmt: skip
_FLAG_WORDS = {
    fold_heading(word): flag
    for flag, words in {
        "": ("e", "endgültig", "final"),
        "p": ("p", "v", FLAGS["p"], "provisional"),
        "r": ("r", FLAGS["r"], "revidiert", "revised"),
        "s": ("s", FLAGS["s"], "estimated"),
        "()": (FLAGS["()"],),
    }.items()
    for word in words
}
# A bar before a value marks a break in the series.
_SIGNED = re.compile(r"(?:\| ?)?(?:\((?P<limited>.+)\)|(?P<number>.+?)(?: ?(?P<flag>[eprsv]))?)")


def is_no_value(value: Value) -> bool:
    return isinstance(value, str) and as_text(value).lower() in _NO_VALUE


def is_value(value: Value) -> bool:
    return is_number(_split(value)[0])


def read_value(cell: Cell, decimal_mark: str) -> tuple[Decimal, str]:
    """The number and the flag written in the same cell, as in `155,2 r`."""
    number, flag = _split(cell.value)
    try:
        return parse_number(number, decimal_mark), flag
    except Unreadable as error:
        if cell.text.endswith("%"):
            raise cell.refusal("ist eine Veränderungsrate, kein Indexwert.") from None
        raise cell.refusal(str(error)) from None


def read_flag(cell: Cell) -> str:
    text = cell.text
    if text in ("", "e"):
        return ""
    if text in ("()", "( )"):
        return "()"
    flag = _FLAG_WORDS.get(fold_heading(text))
    if flag is None:
        raise cell.refusal("ist kein bekanntes Kennzeichen. Erlaubt sind e, p, r, s und ().")
    return flag


def _split(value: Value) -> tuple[Value, str]:
    if not isinstance(value, str) or not (match := _SIGNED.fullmatch(as_text(value))):
        return value, ""
    if match["limited"]:
        return match["limited"], "()"
    return match["number"], _FLAG_WORDS[match["flag"] or "e"]
