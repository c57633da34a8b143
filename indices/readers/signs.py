"""The signs that stand beside a value or in its place."""

import re
from decimal import Decimal
from functools import lru_cache

from common.tabular import Cell, Value, fold_heading
from common.tabular.values import Unreadable, as_text, parse_number
from indices.series.data import FLAGS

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
    try:
        return isinstance(value, Decimal) or bool(_parse(as_text(value), ","))
    except Unreadable:
        return False


def read_value(cell: Cell, decimal_mark: str) -> tuple[Decimal, str]:
    """Returns the number and the flag written in the same cell, as in `155,2 r`."""
    if isinstance(cell.value, Decimal):
        return cell.value, ""
    try:
        return _parse(cell.text, decimal_mark)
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


# Index values have few digits, so even a long file has only some thousand different ones.
@lru_cache(maxsize=8192)
def _parse(text: str, decimal_mark: str) -> tuple[Decimal, str]:
    match = _SIGNED.fullmatch(text)
    if match and match["limited"]:
        return parse_number(match["limited"], decimal_mark), "()"
    number, flag = (match["number"], match["flag"]) if match else (text, "")
    return parse_number(number, decimal_mark), _FLAG_WORDS[flag or "e"]
