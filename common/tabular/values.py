"""What a cell holds, as text and as a number."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache

from common import german

Value = str | Decimal | date

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b-\u200f\u2060\ufeff]")
_UMLAUTS = str.maketrans({"ä": "a", "ö": "o", "ü": "u"})
_CURRENCY = re.compile(r"^(?:€|EUR) ?|(?:,-)? ?(?:€|EUR|Euro)$")
_DIGITS_AND_MARKS = re.compile(r"\d[\d.,]*\d")


class Unreadable(ValueError):
    """A value cannot be read. The German message follows the value: "ist keine Zahl."."""


def as_text(value: Value) -> str:
    """Returns the value on one line, without padding or invisible characters."""
    if isinstance(value, str):
        return _tidy_short(value) if len(value) < 200 else _tidy(value)
    return f"{value:f}" if isinstance(value, Decimal) else german.format_date(value)


def _tidy(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())
    # Exports write ="01234" to keep Excel from dropping the zero.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


# Long files repeat the same few codes, labels and periods.
_tidy_short = lru_cache(maxsize=8192)(_tidy)


def fold_heading(text: str) -> str:
    """Returns a heading's form for comparing: no case, spaces, punctuation or umlauts."""
    letters = re.sub(r"[^\w%€]|_", "", text.casefold().translate(_UMLAUTS))
    return re.sub(r"(?<=[aou])e", "", letters)


def _is_number(value: Value) -> bool:
    try:
        parse_number(value, ",")
    except Unreadable:
        return False
    return True


def parse_number(value: Value, mark: str) -> Decimal:
    """Reads a number. One like 1.234 is ambiguous, and is refused if `mark` is empty."""
    if isinstance(value, Decimal):
        return value
    text = _CURRENCY.sub("", as_text(value))
    try:
        number = german.parse_number(text)
    except ValueError:
        raise Unreadable("ist keine Zahl.") from None
    doubtful = _doubtful_mark(text.replace("−", "-"))
    if not doubtful or doubtful == mark:
        return number
    whole = number.scaleb(3)
    if mark:
        return whole
    raise Unreadable(
        f"ist mehrdeutig: Das Zeichen „{doubtful}“ kann Tausender oder Nachkommastellen abtrennen. "
        f"Bitte {whole:f} oder {german.format_number(number)}0 schreiben."
    )


def decimal_mark(values: Iterable[Value], default: str = "") -> str:
    """Returns the values' decimal mark: `default` if none shows it, and "" if they disagree."""
    marks = {_evident_mark(value) for value in values if isinstance(value, str)} - {""}
    if not marks:
        return default
    return marks.pop() if len(marks) == 1 else ""


def _doubtful_mark(text: str) -> str:
    mark = text[-4:-3]
    return mark if mark in (".", ",") and german.could_be_thousands(text, mark) else ""


def _evident_mark(text: str) -> str:
    # Flags and currency signs may surround the number, but a remark with a number proves nothing.
    match = _DIGITS_AND_MARKS.search(text)
    if not match or len(text.strip()) - len(match[0]) > 5:
        return ""
    digits = match[0]
    marks = [character for character in digits if character in ".,"]
    if not marks or _doubtful_mark(digits) or not _is_number(digits):
        return ""
    if marks.count(marks[-1]) > 1:
        return "," if marks[-1] == "." else "."
    return marks[-1]
