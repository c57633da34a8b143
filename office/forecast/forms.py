"""What a clerk chooses for a forecast and for a scenario."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from common.web.forms import DayField, NumberField
from office.forecast.scenario import Shift, movable_symbols
from office.forecast.studies import present_version
from pricing.adjustments.calendar import signing_years
from pricing.models import ALL_YEARS, Tariff

HORIZONS = (12, 24, 36)


class StudyForm(forms.Form):
    signing_year = forms.TypedChoiceField(
        label="Für Verträge von", coerce=int, required=False, empty_value=None
    )

    def __init__(self, *args: Any, tariff: Tariff, today: date, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.present = present_version(tariff, today)
        self.versions = [
            one for one in tariff.current_versions() if one.valid_from >= self.present.valid_from
        ]
        years = {year for version in self.versions for year in signing_years(tariff, version)}
        self._years = sorted(years - {ALL_YEARS})
        if self._years:
            self.offer("signing_year", [(year, str(year)) for year in self._years])
        else:
            del self.fields["signing_year"]

    def offer(self, name: str, choices: list[tuple[int, str]]) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    @property
    def year(self) -> int:
        return self.cleaned_data.get("signing_year") or next(iter(self._years), ALL_YEARS)


class ForecastForm(StudyForm):
    months = forms.TypedChoiceField(
        label="Zeitraum",
        choices=[(months, f"die nächsten {months} Monate") for months in HORIZONS],
        coerce=int,
        required=False,
    )

    def clean_months(self) -> int:
        return self.cleaned_data["months"] or HORIZONS[0]


class ScenarioForm(ForecastForm):
    since = DayField(
        label="Änderung ab",
        required=False,
        help_text="Leer heißt: in allen noch unbekannten Monaten, bei Sätzen ab nächstem Monat.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._symbols = movable_symbols(one.terms for one in self.versions)
        for key in self._symbols:
            self.fields[f"percent.{key}"] = NumberField(
                label=f"{key}: Änderung in %", required=False, places=2, minimum=-100, maximum=1000
            )
            self.fields[f"value.{key}"] = NumberField(
                label=f"{key}: oder fester Wert", required=False, minimum=0, maximum=10**6
            )
            # A phone's number pad has no minus.
            del self.fields[f"percent.{key}"].widget.attrs["inputmode"]

    def rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (symbol.title or key, [self[f"percent.{key}"], self[f"value.{key}"]])
            for key, symbol in self._symbols.items()
        ]

    def clean(self) -> None:
        self.shifts: dict[str, Shift] = {}
        for key in self._symbols:
            percent, value = (
                self.cleaned_data.get(f"{kind}.{key}") for kind in ("percent", "value")
            )
            if percent is not None and value is not None:
                self.add_error(f"value.{key}", "Bitte nur eines von beiden: Prozent oder Wert.")
            elif percent is not None or value is not None:
                self.shifts[key] = Shift(percent or Decimal(0), value)
        if not self.shifts and not self.errors:
            self.add_error(None, "Bitte bei mindestens einem Index eine Änderung eintragen.")
