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
        "p": ("p", "v", FLAGS["p"], "provisional", "vorläufiger Wert", "provisional value"),
        "r": ("r", FLAGS["r"], "revidiert", "revised", "revidierter Wert", "revised value"),
        "s": ("s", FLAGS["s"], "estimated", "geschätzter Wert", "estimated value"),
        "()": (FLAGS["()"],),
    }.items()
    for word in words
}
# A bar before a value marks a break in the series.
_SIGNED = re.compile(r"(?:\| ?)?(?:\((?P<limited>.+)\)|(?P<number>.+?)(?: ?(?P<flag>[eprsv]))?)")
_THREE_PLACES = re.compile(r"(?<![\d.,])(\d{1,3})([.,])\d{3}(?![\d.,])")
# Neither an index nor a price of energy runs into the thousands.
_SMALL_UNIT = re.compile(r"(?i)= ?100|(?:/|\bje |\bpro |\bper ) ?(?:[mk]wh|mmbtu|therm|gj|l)\b")


def is_no_value(value: Value) -> bool:
    return isinstance(value, str) and as_text(value).lower() in _NO_VALUE


def is_value(value: Value) -> bool:
    try:
        return isinstance(value, Decimal) or bool(_parse(as_text(value), ","))
    except Unreadable:
        return False


def plausible_mark(cell: Cell, unit: str) -> str:
    """Returns the decimal mark of a number like 38,123 when no other value shows it, or "".

    Files with semicolons have decimal commas. Only 3,456 stays in doubt, as it may be a wage.
    """
    match = _THREE_PLACES.search(cell.text)
    if not match:
        return ""
    is_german = match[2] == "," and cell.row.sheet.separator == ";" and len(match[1]) > 1
    return match[2] if is_german or _SMALL_UNIT.search(unit) else ""


def is_flag(text: str) -> bool:
    return text in ("()", "( )") or fold_heading(text) in _FLAG_WORDS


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
