"""Dates and periods as people and spreadsheets write them."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from common.german import MONTHS
from common.periods import Frequency, Period
from common.tabular.values import Unreadable, Value, as_text, fold_heading

_ENGLISH_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_MONTH_NUMBERS = {
    fold_heading(spelling): number
    for names in (MONTHS, _ENGLISH_MONTHS)
    for number, name in enumerate(names, start=1)
    for spelling in (name, name[:3], name[:4])
} | {"mrz": 3, "janner": 1}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_QUARTER_WORD = r"(?:quartal|quarter|quart|qu|q|vierteljahr|vj)\.?"
_QUARTER = re.compile(
    rf"([1-4]|i{{1,3}}|iv)(?:\.|st|nd|rd|th)? ?{_QUARTER_WORD}|{_QUARTER_WORD} ?([1-4])"
    r"|(i{1,3}|iv)\.?"
)
_HALF_WORD = r"(?:halbjahr|half[- ]?year|half|hj|h)\.?"
_HALF = re.compile(rf"([12]|ii?)(?:\.|st|nd)? ?{_HALF_WORD}|{_HALF_WORD} ?([12])")
_YEAR = r"(?:19|20|21)\d\d"
_YEAR_FIRST = re.compile(rf"({_YEAR})(?:[-/ ,]+|\.(?=\d\d)|m(?=\d)|(?=[qh]|\d\d$))(.+)")
_YEAR_LAST = re.compile(rf"(.+?)(?:[-/. ,]+|(?<=[a-z]))({_YEAR})")
_SHORT_YEAR_LAST = re.compile(r"(.+?)(?:[-/. ']+|(?<=[a-z]))(\d\d)")
_TIME_OF_DAY = re.compile(r"[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?$")
_EXCEL_EPOCH = date(1899, 12, 30)
_YEARS = range(1900, 2200)
_LONGEST_PERIOD = 60
_NO_PERIOD = "ist kein Monat, Quartal oder Jahr. Erwartet wird etwa 2024-03, 2024-Q1 oder 2024."


@dataclass(frozen=True, slots=True)
class PartOfYear:
    """A month, quarter or half-year whose year stands elsewhere."""

    frequency: Frequency
    number: int

    def of(self, year: int) -> Period:
        return Period(year * 12 + (self.number - 1) * self.frequency.months, self.frequency)


def parse_year(text: str) -> int | None:
    return int(text) if re.fullmatch(_YEAR, text) else None


def parse_formatted_year(text: str) -> int | None:
    """Reads a year from a cell that a number format may have turned into 2.024 or 2024,0."""
    match = re.fullmatch(r"(\d)[., ]?(\d{3})(?:[.,]0+)?", text)
    return parse_year(match[1] + match[2]) if match else None


def parse_part_of_year(text: str, numbered: Frequency | None = None) -> PartOfYear | None:
    """Reads `Mrz` or `1. Quartal`. A bare `3` counts only if `numbered` gives its frequency."""
    if month := _MONTH_NUMBERS.get(fold_heading(text)):
        return PartOfYear(Frequency.MONTH, month)
    if match := _QUARTER.fullmatch(text.lower()):
        quarter = match[1] or match[2] or match[3]
        return PartOfYear(Frequency.QUARTER, _ROMAN.get(quarter) or int(quarter))
    if match := _HALF.fullmatch(text.lower()):
        half = match[1] or match[2]
        return PartOfYear(Frequency.HALF_YEAR, _ROMAN.get(half) or int(half))
    if numbered and 0 < numbered.months < 12 and re.fullmatch(r"\d\d?\.?", text):
        number = int(text.rstrip("."))
        if 1 <= number <= 12 // numbered.months:
            return PartOfYear(numbered, number)
    return None


def parse_date(value: Value) -> date:
    day = _date(as_text(value))
    if day is None:
        raise Unreadable("ist kein Datum. Erwartet wird 31.01.2024 oder 2024-01-31.")
    return day


def parse_period(value: Value, frequency: Frequency = Frequency.MONTH) -> Period:
    """Reads a period. `frequency` says what a date, or the 1 in `1/2024`, stands for."""
    return _period(as_text(value), frequency)


def may_stand_for_month(day: date) -> bool:
    return day.day in (1, 15) or (day + timedelta(days=1)).day == 1


def date_or_none(value: Value) -> date | None:
    try:
        return _date(text) if len(text := as_text(value)) <= _LONGEST_PERIOD else None
    except Unreadable:
        return None


def period_or_none(value: Value) -> Period | None:
    """Returns the period in a cell that may hold anything. A plain number must be a year."""
    text = as_text(value)
    if not parse_year(text) and re.fullmatch(r"\d+(?:[.,]\d{1,3})?", text):
        return None
    try:
        return _period(text, Frequency.MONTH)
    except Unreadable:
        return None


@lru_cache(maxsize=4096)
def _period(text: str, frequency: Frequency) -> Period:
    # The patterns below take quadratic time on long runs of punctuation.
    if len(text) > _LONGEST_PERIOD:
        raise Unreadable(_NO_PERIOD)
    if year := parse_year(text.removeprefix("Jahr ")):
        return Period.whole_year(year)
    if day := _date(text):
        # Excel turns a typed "Mrz 24" into 24 March of the present year.
        if frequency is not Frequency.DAY and not may_stand_for_month(day):
            raise Unreadable(
                "ist ein einzelner Tag. Für einen Monat steht nur sein erster, 15. oder letzter "
                "Tag. Bitte den Monat angeben, etwa als 2024-03. Tageswerte brauchen die "
                "Überschrift „Handelstag“."
            )
        return Period.containing(day, frequency)
    text = text.lower()
    if (match := _YEAR_FIRST.fullmatch(text)) and (part := parse_part_of_year(match[2], frequency)):
        return part.of(int(match[1]))
    if (match := _YEAR_LAST.fullmatch(text)) and (part := parse_part_of_year(match[1], frequency)):
        return part.of(int(match[2]))
    if match := _SHORT_YEAR_LAST.fullmatch(text):
        # In 03/04 either number could be the year, and 3.24 is rather a number.
        numbered = frequency if int(match[2]) > 12 and "." not in text else None
        if part := parse_part_of_year(match[1], numbered):
            return part.of(_full_year(match[2]))
    raise Unreadable(_NO_PERIOD)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 70 else 1900)


def _date(text: str) -> date | None:
    """Reads a date, or returns None for other text. Refuses an invalid or ambiguous date."""
    text = _TIME_OF_DAY.sub("", text)
    if re.fullmatch(r"[2-6]\d{4}", text):
        return _EXCEL_EPOCH + timedelta(days=int(text))
    parts = _year_month_day(text)
    if parts is None:
        return None
    try:
        if parts[0] in _YEARS:
            return date(*parts)
    except ValueError:
        pass
    raise Unreadable("ist kein gültiges Datum.")


def _year_month_day(text: str) -> tuple[int, int, int] | None:
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text) or re.fullmatch(
        rf"({_YEAR})(\d\d)(\d\d)", text
    ):
        return int(match[1]), int(match[2]), int(match[3])
    if match := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)", text):
        return _full_year(match[3]), int(match[2]), int(match[1])
    if match := re.fullmatch(r"(\d\d?)([/-])(\d\d?)\2(\d{4}|(?<=/)\d\d)", text):
        first, second = int(match[1]), int(match[3])
        if first != second and max(first, second) <= 12:
            raise Unreadable(
                "ist mehrdeutig: Tag und Monat lassen sich nicht unterscheiden. "
                "Bitte als 31.01.2024 oder 2024-01-31 schreiben."
            )
        return _full_year(match[4]), min(first, second), max(first, second)
    match = re.fullmatch(
        r"(?P<day>\d\d?)[-. ]+(?P<month>[^\W\d]+)[-. ]+(?P<year>\d{4}|\d\d)", text
    ) or re.fullmatch(r"(?P<month>[^\W\d]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})", text)
    if match and (month := _MONTH_NUMBERS.get(fold_heading(match["month"]))):
        return _full_year(match["year"]), month, int(match["day"])
    return None
