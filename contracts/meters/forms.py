from collections.abc import Sequence
from typing import Any

from django import forms

from common.tabular.limits import MAX_FILE_BYTES
from common.web.forms import DayField, NumberField, UploadField, text_area
from contracts.meters.book import (
    MOST_VALUE,
    TEMPERATURES,
    VALUE_PLACES,
    MeterState,
    meters_numbered,
)
from contracts.meters.models import Meter, MeterUnit
from contracts.models import Contract


def _value_field(label: str, unit: str | None, **kwargs: Any) -> NumberField:
    """Returns the field for a reading. kWh allow two places, so 27.000 can only mean 27000."""
    places = 2 if unit == MeterUnit.KWH else VALUE_PLACES
    return NumberField(label=label, places=places, minimum=0, maximum=MOST_VALUE, **kwargs)


class MeterRevisionForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)


class DayForm(forms.Form):
    day = DayField(
        label="Datum", help_text="Ein Stand vom 31.12. oder vom 01.01. schließt das Jahr ab."
    )


class ReadingForm(DayForm):
    value_label = "Zählerstand"

    def __init__(self, *args: Any, meter: Meter, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["value"] = _value_field(f"{self.value_label} in {meter.unit}", meter.unit)
        self.fields["estimated"] = forms.BooleanField(
            label="Geschätzt, nicht abgelesen", required=False
        )
        if meter.unit != MeterUnit.M3:
            self.fields["return_temperature"] = NumberField(
                label="Rücklauftemperatur in °C",
                help_text="Das Mittel seit dem vorigen Stand. Ein Zuschlag darauf braucht sie bei "
                "jedem Stand des Jahres.",
                minimum=TEMPERATURES[0],
                maximum=int(TEMPERATURES[1]),
                required=False,
            )

    @property
    def figures(self) -> MeterState:
        data = self.cleaned_data
        return MeterState(data["value"], data["estimated"], data.get("return_temperature"))


class MendForm(ReadingForm, MeterRevisionForm):
    pass


class ExchangeForm(ReadingForm):
    value_label = "Endstand"
    day = DayField(label="Tag des Wechsels")

    def __init__(self, *args: Any, meter: Meter, **kwargs: Any) -> None:
        super().__init__(*args, meter=meter, **kwargs)
        units = [
            one
            for one in MeterUnit.choices
            if (one[0] == MeterUnit.M3) == (meter.unit == MeterUnit.M3)
        ]
        self.fields |= {
            "number": forms.CharField(label="Neue Zählernummer", max_length=40, required=False),
            "unit": forms.ChoiceField(label="Einheit", choices=units, initial=meter.unit),
            "first": _value_field("Anfangsstand", self.data.get("unit"), required=False),
        }

    def clean(self) -> None:
        given = [name for name in ("number", "first") if self.data.get(name, "").strip()]
        if len(given) == 1:
            missing = "first" if given == ["number"] else "number"
            self.add_error(missing, "Ein neuer Zähler braucht Nummer und Anfangsstand.")


class _DeviceForm(forms.Form):
    number = forms.CharField(label="Zählernummer", max_length=40)
    unit = forms.ChoiceField(
        label="Einheit", choices=MeterUnit, help_text="Wie am Zähler angezeigt."
    )

    def __init__(self, *args: Any, waters: Sequence[str] = (), **kwargs: Any) -> None:
        """`waters` are the named quantities in m³ that a meter may measure."""
        super().__init__(*args, **kwargs)
        if waters:
            self.fields["unit"].choices = [  # type: ignore[attr-defined]
                (unit.value, unit.value) for unit in MeterUnit
            ]
            choices = [
                ("", "Wärme oder Warmwasser"),
                *((name, name) for name in dict.fromkeys(waters)),
            ]
            self.fields["quantity"] = forms.ChoiceField(
                label="Er misst", choices=choices, required=False
            )
            self.order_fields(["number", "quantity"])


class InstallForm(_DeviceForm):
    day = DayField(
        label="Erster Stand vom",
        help_text="Der Tag des Einbaus oder, bei Einzug, der Lieferbeginn.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["value"] = _value_field("Anfangsstand", self.data.get("unit"))


class MeterForm(_DeviceForm, MeterRevisionForm):
    installed_on = DayField(label="Eingebaut am")
    removed_on = DayField(label="Ausgebaut am", required=False)


class SurchargeForm(forms.Form):
    applies = forms.TypedChoiceField(
        label="Entscheidung",
        choices=[("ja", "Der Kunde zahlt den Zuschlag"), ("nein", "Der Kunde zahlt ihn nicht")],
        coerce=lambda answer: answer == "ja",
        widget=forms.RadioSelect,
    )
    since = DayField(
        label="Gilt ab",
        help_text="Meist der erste Tag des Abrechnungsjahres. Sie gilt bis zur nächsten.",
    )
    reason = forms.CharField(
        label="Begründung",
        max_length=300,
        widget=text_area(2),
        help_text="Etwa das Ergebnis der Prüfung und der Tag der Rücksprache mit dem Kunden.",
    )


class InterruptionForm(forms.Form):
    first = DayField(label="Erster Tag")
    last = DayField(
        label="Letzter Tag",
        help_text="Beide Tage zählen ganz. Bitte eintragen, wenn die Unterbrechung vorbei ist.",
    )
    reason = forms.CharField(
        label="Grund", max_length=300, help_text="Für die Akte; er steht nicht auf der Rechnung."
    )


class FindForm(forms.Form):
    number = forms.CharField(label="Vertragsnummer oder Zählernummer", max_length=40)

    def clean_number(self) -> Contract | Meter:
        """Returns the contract with this number, or else the meter, in its latest contract."""
        number = self.cleaned_data["number"]
        meters = meters_numbered([number]).order_by("contract__starts_on")
        if not (found := Contract.objects.filter(number=number).first() or meters.last()):
            raise forms.ValidationError("Mit dieser Nummer gibt es weder Vertrag noch Zähler.")
        return found


class ReadingUploadForm(forms.Form):
    file = UploadField(
        label="Datei",
        limit=MAX_FILE_BYTES,
        help_text="Excel oder CSV, mit einer Kopfzeile und einem Zählerstand je Zeile.",
    )
