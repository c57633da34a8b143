"""Numbers, dates and lists as Germans write them."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

MONTHS = (
    "Januar", "Februar", "März", "April", "Mai", "Juni",
    "Juli", "August", "September", "Oktober", "November", "Dezember",
)  # fmt: skip

_PLAIN = re.compile(r"[+-]?\d+(?:[.,]\d+)?")
_GERMAN_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?")
_ENGLISH_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_SPACED_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ \u00a0\u202f'’]\d{3})+(?:[.,]\d+)?")
_GERMAN_DATE = re.compile(r"(\d{1,2})\.\s?(\d{1,2})\.\s?(\d{4})")
MAX_NUMBER_LENGTH = 40


def format_number(value: Decimal | int | str, *, signed: bool = False) -> str:
    """Returns all digits of `value` with a decimal comma, thousands points and a real minus."""
    number = Decimal(value)
    text = f"{number.copy_abs():,f}".translate(str.maketrans(",.", ".,"))
    if number < 0:
        return f"−{text}"
    return f"+{text}" if signed and number else text


def euros(amount: Decimal) -> str:
    return f"{format_number(amount)}\u00a0€"


def percent(rate: Decimal) -> str:
    return f"{format_number(rate)}\u00a0%"


def format_date(day: date) -> str:
    return f"{day.day:02}.{day.month:02}.{day.year}"


def format_long_date(day: date) -> str:
    return f"{day.day}. {MONTHS[day.month - 1]} {day.year}"


def join_words(words: Iterable[str], conjunction: str = "und") -> str:
    *others, last = list(words) or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def parse_number(text: str) -> Decimal:
    """Reads `1234.56`, `1234,56` or `1.234,56`. Raises ValueError if the text is no number.

    A single mark is the decimal mark, so `1.234` is a little over one. Callers for whom
    that could be a thousand ask `could_be_thousands` first.
    """
    text = text.strip().replace("−", "-")
    if len(text) > MAX_NUMBER_LENGTH:
        raise ValueError(text)
    if _PLAIN.fullmatch(text):
        return Decimal(text.replace(",", "."))
    if _GERMAN_GROUPS.fullmatch(text):
        return Decimal(text.replace(".", "").replace(",", "."))
    if _ENGLISH_GROUPS.fullmatch(text):
        return Decimal(text.replace(",", ""))
    if _SPACED_GROUPS.fullmatch(text):
        return Decimal(re.sub(r"[^\d.,+-]", "", text).replace(",", "."))
    raise ValueError(text)


def could_be_thousands(text: str, mark: str = ".") -> bool:
    """Returns whether `text` is like `1.234`, where `mark` may separate decimals or thousands."""
    return re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}{re.escape(mark)}\d{{3}}", text.strip()) is not None


def parse_date(text: str) -> date:
    """Reads `2024-03-01` or `1.3.2024`. Raises ValueError for anything else."""
    text = text.strip()
    if match := _GERMAN_DATE.fullmatch(text):
        day, month, year = map(int, match.groups())
        parsed = date(year, month, day)
    elif re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        parsed = date.fromisoformat(text)
    else:
        raise ValueError(text)
    if not 1900 <= parsed.year <= 2199:
        raise ValueError(text)
    return parsed
