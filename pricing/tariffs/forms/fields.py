"""Fields that take a tariff's values in a clerk's words. None is required by itself."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from pydantic import TypeAdapter, ValidationError

from common import german
from common.periods import Frequency, Period
from common.tabular.times import period_or_none
from common.web.forms import DayField, NumberField, text_area
from pricing.clause.fields import MAX_WINDOW_MONTHS, ON_CHANGE, Key, MonthDay, Months
from pricing.clause.parser import FormulaError, parse
from pricing.clause.rounding import Rule
from pricing.tariffs.wording import calendar_month

WHEN_CHANGED = "bei jeder Änderung"
MONTHLY = "jeden Monatsersten"
NOT_ROUNDED = "nicht runden"
DAY_SUGGESTIONS = (
    "1. Januar",
    "1. Oktober",
    "1. Januar und 1. Juli",
    "1. April und 1. Oktober",
    "1. Januar, 1. April, 1. Juli und 1. Oktober",
    MONTHLY,
    WHEN_CHANGED,
)
RULE_SUGGESTIONS = (
    *(f"{places} Stellen" for places in (2, 3, 4, 6)),
    "2 Stellen abschneiden",
    "2 Stellen aufrunden",
    "Schritte von 0,05",
    NOT_ROUNDED,
)
_FIRSTS = tuple(MonthDay(month, 1) for month in range(1, 13))
_MODES = {"half_up": "", "down": " abschneiden", "up": " aufrunden"}
_KEY = TypeAdapter[str](Key)


def suggesting(datalist: str) -> forms.TextInput:
    return forms.TextInput({"list": datalist, "autocomplete": "off"})


class Text(forms.CharField):
    def __init__(self, label: str, help_text: str = "", **kwargs: Any) -> None:
        super().__init__(label=label, help_text=help_text, required=False, **kwargs)

    def to_python(self, value: Any) -> Any:
        text = (super().to_python(value) or "").replace("\r\n", "\n")
        return self.read(text) if text else None

    def read(self, text: str) -> Any:
        return text


class Formula(Text):
    widget = text_area(2, spellcheck="false")

    def read(self, text: str) -> str:
        try:
            parse(text)
        except FormulaError as error:
            raise forms.ValidationError(str(error)) from None
        return text


class KeyField(Text):
    def read(self, text: str) -> str:
        try:
            return _KEY.validate_python(text)
        except ValidationError as error:
            raise forms.ValidationError(str(error.errors()[0]["ctx"]["error"])) from None


class AdjustmentDays(Text):
    widget = suggesting("day-suggestions")

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return MONTHLY if value == _FIRSTS else german.join_words(day.german for day in value)
        return WHEN_CHANGED if value == ON_CHANGE else value

    def read(self, text: str) -> Any:
        if "änderung" in text.lower():
            return ON_CHANGE
        if text.lower() in (MONTHLY.lower(), "monatlich"):
            return _FIRSTS
        return tuple(self._day(part.strip()) for part in re.split(r"[,;]|\bund\b", text))

    def _day(self, text: str) -> MonthDay:
        plain = text.lower()
        for number, month in enumerate(german.MONTHS, 1):
            plain = plain.replace(month.lower(), str(number))
        try:
            # The file's own 07-01 would read as 7 January to a German.
            return MonthDay.parse(plain.replace("-", "?"))
        except ValueError:
            raise forms.ValidationError(
                f"„{text}“ ist kein Tag, den jedes Jahr hat. Bitte so schreiben: "
                "1. Januar und 1. Juli."
            ) from None


class RoundingField(Text):
    widget = suggesting("rule-suggestions")

    def __init__(self, label: str, help_text: str = "", *, may_be_exact: bool = True) -> None:
        self.may_be_exact = may_be_exact
        super().__init__(label, help_text)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Rule):
            return NOT_ROUNDED if value == "exact" else value
        if not value.is_by_places:
            return f"Schritte von {NumberField().prepare_value(value.step)}{_MODES[value.mode]}"
        return f"{value.places} Stelle{'' if value.places == 1 else 'n'}{_MODES[value.mode]}"

    def read(self, text: str) -> Rule | str:
        if text.lower() == NOT_ROUNDED:
            if self.may_be_exact:
                return "exact"
            raise forms.ValidationError("Bitte die Zahl der Stellen nennen oder leer lassen.")
        plain = text.lower()
        for words, meaning in (
            (r"(nachkomma)?stellen?|kaufmännisch|,(?!\d)", ""),
            (r"schritte?( von)?", "step"),
            (r"abschneiden|abrunden", "down"),
            (r"aufrunden", "up"),
        ):
            plain = re.sub(words, meaning, plain)
        try:
            return Rule.parse(plain)
        except ValueError:
            raise forms.ValidationError(
                f"„{text}“ ist keine Rundung. Möglich sind zum Beispiel „2 Stellen“, "
                "„2 Stellen abschneiden“ und „Schritte von 0,05“."
            ) from None


class Pairs(Text):
    """A date or year and a number on each line, as two columns pasted from a spreadsheet are."""

    widget = text_area(2)
    second: forms.Field = NumberField()

    def __init__(self, label: str, first: forms.Field, example: str, help_text: str = "") -> None:
        self.first, self.example = first, example
        super().__init__(label, f"Je Zeile ein Eintrag, etwa „{example}“. {help_text}".strip())

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        return "\n".join(
            f"{self.first.prepare_value(when)}: {self.second.prepare_value(amount)}"
            for when, amount in value.items()
        )

    def read(self, text: str) -> dict[Any, Decimal]:
        pairs: dict[Any, Decimal] = {}
        for position, line in enumerate(text.splitlines(), 1):
            parts = re.split(r"[:;=\s]+", line.strip().removeprefix("ab "), maxsplit=1)
            if parts == [""]:
                continue
            try:
                if len(parts) < 2:
                    raise forms.ValidationError(f"Bitte so schreiben: {self.example}")
                if (when := self.first.clean(parts[0])) in pairs:
                    raise forms.ValidationError(f"{parts[0]} steht doppelt.")
                pairs[when] = self.second.clean(parts[1])
            except forms.ValidationError as error:
                raise forms.ValidationError(f"Zeile {position}: {error.messages[0]}") from None
        return pairs


class DayPairs(Pairs):
    second = DayField()


class Keys(Text):
    """Keys of components, separated by commas."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, tuple) else value

    def read(self, text: str) -> list[str]:
        return re.findall(r"[^,;\s]+", text)


class Weights(Text):
    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return "; ".join(map(NumberField().prepare_value, value))
        return value

    def read(self, text: str) -> list[str]:
        return re.findall(r"[^;\s]+", text)


class _Select(forms.Select):
    """Renders its options itself. Django's template per option takes seconds for a large tariff."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        choices: Iterable[tuple[Any, Any]] = self.choices
        options = format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((key, " selected" if key == (value or "") else "", text) for key, text in choices),
        )
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return format_html('<select name="{}"{}>{}</select>', name, attributes, options)


class Choice(forms.ChoiceField):
    widget = _Select

    def __init__(self, label: str, choices: Mapping[Any, str], help_text: str = "") -> None:
        pairs = [(str(key), text) for key, text in choices.items()]
        super().__init__(label=label, choices=pairs, help_text=help_text, required=False)


class CalendarMonth(Choice):
    """A month counted from January of some year. `years` names those that it offers."""

    def __init__(self, label: str, years: Mapping[int, str], help_text: str = "") -> None:
        self.years = years
        offsets = range(min(years) * 12, max(years) * 12 + 12)
        super().__init__(
            label, {"": "–"} | {n: calendar_month(n, years) for n in offsets}, help_text
        )

    def offer(self, text: str) -> None:
        """Adds the month `text` to the choices, since a tariff file may reach beyond the list."""
        if re.fullmatch(r"-?\d{1,3}", text) and not self.valid_value(text):
            self.choices = [*self.widget.choices, (text, calendar_month(int(text), self.years))]


def number(label: str, help_text: str = "") -> NumberField:
    return NumberField(label=label, help_text=help_text, required=False)


def day(label: str, help_text: str = "") -> DayField:
    return DayField(label=label, help_text=help_text, required=False)


def whole(label: str, least: int, most: int, help_text: str = "") -> forms.IntegerField:
    return forms.IntegerField(
        label=label,
        help_text=help_text,
        required=False,
        min_value=least,
        max_value=most,
        widget=forms.TextInput({"inputmode": "numeric", "class": "number"}),
    )


def year(label: str, help_text: str = "") -> forms.IntegerField:
    return whole(label, 1900, 2199, help_text)


def months_before(label: str, help_text: str = "") -> forms.IntegerField:
    return whole(label, -MAX_WINDOW_MONTHS, MAX_WINDOW_MONTHS, help_text)


class MonthsField(forms.Field):
    """Takes `10/2017 bis 09/2018`, `Oktober 2017 - September 2018`, `Q3 2019` or `2021`."""

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Months):
            return value
        ends = (Period(month, Frequency.MONTH).short for month in (value.first, value.last))
        return " bis ".join(dict.fromkeys(ends))

    def to_python(self, value: Any) -> Months | None:
        if not (text := (value or "").strip()):
            return None
        ends = [period_or_none(part.strip()) for part in re.split(r"\bbis\b|\.\.|–| - ", text)]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            raise forms.ValidationError(
                f"„{text}“ ist kein Zeitraum. Bitte so schreiben: 10/2017 bis 09/2018."
            )
        try:
            return Months.parse(f"{ends[0]}..{ends[-1]}")
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
