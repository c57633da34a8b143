"""What the clerk tries out in the preview. None of it is stored."""

import re
from datetime import date
from decimal import Decimal

from django import forms

from pricing.clause.fields import ON_CHANGE
from pricing.tariffs.forms import fields
from pricing.tariffs.forms.parts import FormPart
from pricing.tariffs.forms.symbol_forms import SymbolForm
from pricing.tariffs.forms.tariff_forms import TariffForm

_VALUE = "value-"


class TrialForm(forms.Form):
    prefix = "trial"

    day = fields.day("Vorschau für den", "Leer: nächste Anpassung.")
    signing_year = fields.year("Vertrag aus dem Jahr")

    def __init__(self, tariff: TariffForm) -> None:
        super().__init__(tariff.typed)
        self._tariff = tariff
        for row in tariff.walk():
            if isinstance(row, SymbolForm) and row.text("kind") == "series":
                computed = row.text("base_from") or (
                    row.text("base_period") and not row.text("base")
                )
                names = [row.sign, f"{row.sign}_0"] if computed else [row.sign]
                for name in names if re.fullmatch(r"\w[\w -]*", row.sign) else ():
                    self.fields[_VALUE + name] = fields.number(name.replace("_0", "0"))

    @property
    def value_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(_VALUE)]

    @property
    def new_fields(self) -> list[forms.BoundField]:
        """Returns the value fields that the page which sent the form does not have yet."""
        return [field for field in self.value_fields if field.html_name not in self.data]

    @property
    def stale_names(self) -> list[str]:
        current = {field.html_name for field in self}
        start = self.add_prefix(_VALUE)
        return [name for name in self.data if name.startswith(start) and name not in current]

    def given(self) -> dict[str, Decimal]:
        return {
            name.removeprefix(_VALUE): value
            for name, value in self.cleaned_data.items()
            if name.startswith(_VALUE) and value is not None
        }

    def chosen_day(self, today: date) -> date:
        chosen: date | None = self.cleaned_data.get("day")
        if chosen:
            return chosen
        starts = (
            self._tariff.cleaned_data.get(name) for name in ("valid_from", "first_adjustment")
        )
        start = max([today, *filter(None, starts)])
        days = [day for row in self._tariff.rows["components"] for day in days_around(row, start)]
        return min((day for day in days if day >= start), default=start)


def days_around(component: FormPart, day: date) -> list[date]:
    """Returns the component's typed adjustment days in the year of `day` and those beside it."""
    assert component.parent
    days = component.cleaned_data.get("adjust_on") or component.parent.cleaned_data.get("adjust_on")
    if not days or days == ON_CHANGE:
        return []
    return [one.in_year(day.year + shift) for shift in (-1, 0, 1) for one in days]
