"""Form fields for the tariff's own kinds of value."""

import re
from typing import Any

from django import forms

from common.periods import Frequency, Period
from common.tabular.times import period_or_none
from pricing.clause.fields import Months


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
