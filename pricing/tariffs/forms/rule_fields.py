"""Fields for a price's rules of charging, in a clerk's words."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms

from common import german
from common.web.forms import NumberField, text_area
from pricing.clause.rounding import Rule
from pricing.clause.seasons import Season
from pricing.clause.temperatures import TemperatureClass
from pricing.tariffs.forms.fields import RoundingField, Text

_NUMBER = r"\d+(?:[.,]\d+)?"
_LAST_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LIMIT = re.compile(rf"(bis unter|unter|<(?!=)|bis(?: einschließlich)?|<=|≤)\s*({_NUMBER})")
_OPEN = re.compile(rf"darüber|sonst|(?:über|ab|>)\s*{_NUMBER}\s*(?:°\s*c)?")
_EFFECT = re.compile(rf"(?:faktor\s*)?({_NUMBER})|([+−–-])\s*({_NUMBER})\s*%|(0\s*%|unverändert)")
STARTED = "angefangene zählen ganz"


class SeasonField(Text):
    """Takes `1. Mai bis 30. September`, `01.05. bis 30.09.` or `Mai bis September`."""

    def prepare_value(self, value: Any) -> Any:
        return value.german if isinstance(value, Season) else value

    def read(self, text: str) -> Season:
        plain = text.lower().removeprefix("vom ").replace("bis zum", "bis")
        ends = [self._end(part, n) for n, part in enumerate(re.split(r"\bbis\b|[–-]", plain))]
        try:
            return Season.parse("..".join(ends))
        except ValueError:
            raise forms.ValidationError(
                f"„{text}“ ist keine Zeit im Jahr. Bitte so schreiben: 1. Mai bis 30. September."
            ) from None

    def _end(self, text: str, is_last: int) -> str:
        for number, month in enumerate(german.MONTHS, 1):
            if text.strip() in (month.lower(), f"ende {month.lower()}"):
                return f"{number}-{_LAST_DAYS[number - 1] if is_last or 'ende' in text else 1}"
            text = text.replace(month.lower(), f"{number}.")
        found = re.fullmatch(r"(\d\d?)\.\s*(\d\d?)\.?", text.strip())
        return f"{found[2]}-{found[1]}" if found else ""


class MeasureRounding(RoundingField):
    widget = forms.TextInput({"list": "measure-suggestions", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return STARTED if value == Rule.to_places(0, "up") else super().prepare_value(value)

    def read(self, text: str) -> Rule | str:
        if "angefangen" not in text.lower():
            return super().read(text)
        step = re.search(_NUMBER, text)
        return super().read(f"Schritte von {step[0]} aufrunden" if step else "0 aufrunden")


class ClassesField(Text):
    """One class on each line, such as `bis 45: 0,7`, `unter 55: 1` and `darüber: +40 %`."""

    widget = text_area(3)

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(self._lines(value)) if isinstance(value, tuple) else value

    def _lines(self, classes: Iterable[TemperatureClass]) -> Iterable[str]:
        typed = NumberField().prepare_value
        for one in classes:
            word = "bis" if one.below is None else "unter"
            limit = "darüber" if one.limit is None else f"{word} {typed(one.limit)}"
            yield f"{limit}: {typed(one.factor)}"

    def read(self, text: str) -> list[dict[str, Decimal]]:
        lines = filter(None, (line.strip() for line in re.split(r"[\n;]", text)))
        return [self._class(line, number) for number, line in enumerate(lines, 1)]

    def _class(self, line: str, number: int) -> dict[str, Decimal]:
        span, _, amount = (part.strip() for part in line.lower().rpartition(":"))
        if (share := re.fullmatch(rf"({_NUMBER})\s*%", amount)) and german.parse_number(
            share[1]
        ) > 50:
            # "80 %" is the share that is charged. A small figure could be a surcharge as well.
            amount = f"{german.parse_number(share[1]).scaleb(-2):f}".replace(".", ",")
        limit, effect = _LIMIT.search(span), _EFFECT.fullmatch(amount)
        if not effect or not (limit or _OPEN.fullmatch(span)):
            raise forms.ValidationError(
                f"Zeile {number}: Bitte so schreiben: „bis 45: −5 %“, „unter 55: 1“ oder "
                "„darüber: +10 %“."
            )
        if effect[2]:
            factor = 1 + german.parse_number(effect[3]).scaleb(-2) * (1 if effect[2] == "+" else -1)
        else:
            factor = german.parse_number(effect[1] or "1")
        if not limit:
            return {"factor": factor}
        name = "below" if "unter" in limit[1] or limit[1] == "<" else "upto"
        return {name: german.parse_number(limit[2]), "factor": factor}
