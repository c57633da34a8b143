"""The kinds of value in a tariff file, each read from its text and written back as text."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, PlainSerializer, PlainValidator

from common import german
from common.exact import places_of, round_half_up
from common.periods import Frequency, Period, describe_span, whole_periods
from pricing.clause.names import plain_name
from pricing.clause.rounding import Rule
from pricing.clause.seasons import Season

MAX_WINDOW_MONTHS = 240
AT_DATE: Literal["at_date"] = "at_date"
ON_CHANGE: Literal["change"] = "change"


@dataclass(frozen=True)
class Offsets:
    """Months counted from some month, both ends included."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: str) -> Self:
        plain = "".join(text.split()).replace("−", "-").replace("–", "-")
        match = re.fullmatch(r"([+-]?\d{1,3})(?:\.\.([+-]?\d{1,3}))?", plain)
        if not match:
            raise ValueError(f"„{text}“ ist kein Zeitraum. Erwartet wird zum Beispiel „-9..-4“.")
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            raise ValueError(f"„{text}“ endet vor seinem Anfang. Gemeint ist „{last}..{first}“?")
        if max(-first, last) > MAX_WINDOW_MONTHS:
            raise ValueError(f"„{text}“ reicht weiter als {MAX_WINDOW_MONTHS} Monate.")
        return cls(first, last)

    def counted_from(self, month: int) -> "Months":
        return Months(month + self.first, month + self.last)

    def __str__(self) -> str:
        return f"{self.first}..{self.last}"


@dataclass(frozen=True)
class Months:
    """A run of calendar months, by their numbers, both ends included."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            first, _, last = "".join(text.split()).upper().partition("..")
            start, end = Period.parse(first), Period.parse(last or first)
            if start.first_day.day > 1 or (end.last_day + timedelta(days=1)).day > 1:
                raise ValueError(text)
            months = cls(start.first_month, end.end)
        except ValueError:
            raise ValueError(
                f"„{text}“ ist kein Zeitraum. Erwartet wird zum Beispiel „2020-07..2021-06“, "
                "„2019-Q3..2020-Q2“, „2022-09“ oder „2021“."
            ) from None
        if not 0 <= months.last - months.first <= MAX_WINDOW_MONTHS:
            raise ValueError(
                f"„{text}“ endet vor seinem Anfang oder umfasst mehr als "
                f"{MAX_WINDOW_MONTHS} Monate."
            )
        return months

    def periods(self, frequency: Frequency) -> list[Period]:
        return whole_periods(self.first, self.last, frequency)

    @property
    def _ends(self) -> tuple[Period, Period]:
        return Period(self.first, Frequency.MONTH), Period(self.last, Frequency.MONTH)

    @property
    def german(self) -> str:
        return describe_span(*self._ends)

    def __str__(self) -> str:
        return "..".join(dict.fromkeys(map(str, self._ends)))


@dataclass(frozen=True, order=True)
class MonthDay:
    month: int
    day: int

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            if match := re.fullmatch(r"(\d{1,2})-(\d{1,2})", text):
                day = date(2023, int(match[1]), int(match[2]))
            else:
                day = german.parse_date(text.rstrip(".") + ".2023")
        except ValueError:
            raise ValueError(
                f"„{text}“ ist kein Tag, den jedes Jahr hat. Erwartet wird Monat-Tag, "
                "zum Beispiel „07-01“ für den 1. Juli, oder „change“."
            ) from None
        return cls(day.month, day.day)

    def in_year(self, year: int) -> date:
        return date(year, self.month, self.day)

    @property
    def german(self) -> str:
        return f"{self.day}. {german.MONTHS[self.month - 1]}"

    def __str__(self) -> str:
        return f"{self.month:02}-{self.day:02}"


def _text(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, list | tuple | dict | float | bool):
        raise ValueError("Hier wird ein einzelner Wert erwartet.")
    return str(value).strip()


def _number(value: object) -> Decimal:
    text = _text(value)
    try:
        # Programs that write JSON put small numbers as 5.58e-05.
        if re.fullmatch(r"-?\d{1,20}(\.\d{1,20})?[eE][+-]?\d\d?", text):
            return german.parse_number(f"{Decimal(text):f}")
        return german.parse_number(text)
    except ValueError:
        raise ValueError(f"„{text}“ ist keine Zahl.") from None


def without_fractions(weights: list[object]) -> list[Decimal]:
    """Scales all weights alike so that none is a fraction like 40/3. The mean stays the same."""
    pairs = []
    for text in map(_text, weights):
        fraction = re.fullmatch(r"(.+)/\s*([1-9]\d?)", text)
        pairs.append((_number(fraction[1]), int(fraction[2])) if fraction else (_number(text), 1))
    scale = lcm(*(below for _, below in pairs))
    return [
        round_half_up(Fraction(above) * scale / below, places_of(above)) for above, below in pairs
    ]


def _base(value: object) -> Decimal | None:
    """Reads a base value. Returns None for a placeholder like XXX, which some contracts print."""
    return None if value is None or re.fullmatch(r"[Xx?]+", _text(value)) else _number(value)


def _day(value: object) -> date:
    text = _text(value)
    try:
        return german.parse_date(text)
    except ValueError:
        raise ValueError(f"„{text}“ ist kein Datum. Erwartet wird 2024-01-31.") from None


def _window(value: object) -> Offsets | str:
    return AT_DATE if _text(value).lower() == AT_DATE else Offsets.parse(_text(value))


def _rule(value: object) -> Rule | str:
    return "exact" if _text(value).lower() == "exact" else Rule.parse(_text(value))


def _adjust_on(value: object) -> tuple[MonthDay, ...] | str:
    items = value if isinstance(value, list | tuple) else _text(value).split(",")
    texts = [_text(item) for item in items]
    if [text.lower() for text in texts] == [ON_CHANGE]:
        return ON_CHANGE
    if not texts:
        raise ValueError("Die Liste der Anpassungstage ist leer.")
    return tuple(sorted(set(map(MonthDay.parse, texts))))


def _key(value: str) -> str:
    name = " ".join(plain_name(value).split())
    is_name = len(name) <= 30 and re.fullmatch(r"[^\W\d_]\w*(?:[ -]\w+){0,3}", name)
    if not is_name or re.match(r"x(?![^\W\d])", name):
        raise ValueError(
            f"„{value}“ taugt nicht als Formelzeichen. Es beginnt mit einem Buchstaben und hat "
            "bis zu 30 Buchstaben, Ziffern oder Unterstriche; das kleine x steht für „mal“."
        )
    return name


def _quantity_name(value: str) -> str:
    if not re.fullmatch(r"[^\W\d_][\w -]{0,39}", name := " ".join(value.split())):
        raise ValueError(
            f"„{value}“ taugt nicht als Name einer Menge. Erwartet werden bis zu 40 Buchstaben, "
            "Ziffern oder Leerzeichen, etwa „Wohnungen“."
        )
    return name


def _percent(value: object) -> Decimal:
    if not 0 <= (number := _number(_text(value).rstrip(" %"))) < 100:
        raise ValueError("Die Schwelle muss zwischen 0 und 100 Prozent liegen.")
    return number


def _write_days(value: Any) -> Any:
    return value if value == ON_CHANGE else [str(day) for day in value]


_AS_TEXT = PlainSerializer(_text, when_used="json-unless-none")
Exact = Annotated[Decimal, PlainValidator(_number), _AS_TEXT]
BaseValue = Annotated[Decimal | None, PlainValidator(_base), _AS_TEXT]
Day = Annotated[date, PlainValidator(_day), _AS_TEXT]
Window = Annotated[Offsets | Literal["at_date"], PlainValidator(_window), _AS_TEXT]
RelativeMonths = Annotated[Offsets, PlainValidator(lambda v: Offsets.parse(_text(v))), _AS_TEXT]
FixedMonths = Annotated[Months, PlainValidator(lambda v: Months.parse(_text(v))), _AS_TEXT]
RoundingRule = Annotated[Rule, PlainValidator(lambda v: Rule.parse(_text(v))), _AS_TEXT]
StageRule = Annotated[Rule | Literal["exact"], PlainValidator(_rule), _AS_TEXT]
AdjustOn = Annotated[
    tuple[MonthDay, ...] | Literal["change"],
    PlainValidator(_adjust_on),
    PlainSerializer(_write_days, when_used="json"),
]
Key = Annotated[str, AfterValidator(_key)]
QuantityName = Annotated[str, AfterValidator(_quantity_name)]
Threshold = Annotated[Decimal, PlainValidator(_percent), _AS_TEXT]
SeasonDays = Annotated[Season, PlainValidator(lambda v: Season.parse(_text(v))), _AS_TEXT]
