"""Form parts that several index pages share."""

from typing import Any

from django import forms

from common.tabular.limits import MAX_FILE_BYTES, MEGABYTE
from common.web.forms import UploadField, series_input, text_area
from indices.models import PASTED
from indices.readers.findings import MAX_KEY_LENGTH
from indices.series.keys import SeriesKey
from indices.storing.importing import ASKING

_MEGABYTES = MAX_FILE_BYTES // MEGABYTE


class TableSourceForm(forms.Form):
    file = UploadField(
        label="Datei",
        limit=_MEGABYTES * 10**6,
        required=False,
        help_text=f"Excel, CSV oder ZIP, bis {_MEGABYTES} MB.",
    )
    # Stripping would take away an empty first cell, and with it the columns' order.
    text = forms.CharField(
        label="Oder aus Excel einfügen",
        required=False,
        strip=False,
        widget=text_area(6, spellcheck="false", wrap="off"),
        help_text="Die Zellen mitsamt den Überschriften kopieren.",
    )

    @property
    def has_input(self) -> bool:
        return any(str(field.data or "").strip() for field in self)

    def clean(self) -> None:
        data = self.cleaned_data
        if not self.errors and bool(data["file"]) == bool(data["text"].strip()):
            raise forms.ValidationError(
                "Bitte entweder eine Datei wählen oder eine Tabelle einfügen."
            )

    def source(self) -> tuple[bytes, str]:
        """Returns the content and the name of the uploaded file or the pasted table."""
        if file := self.cleaned_data["file"]:
            return file.read(), file.name
        return self.cleaned_data["text"].encode(), PASTED


class SeriesNameField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        length = MAX_KEY_LENGTH // 2
        super().__init__(label="Name der Reihe", max_length=length, widget=series_input(), **kwargs)

    def validate(self, value: str) -> None:
        super().validate(value)
        if value and not SeriesKey.parse(value).code:
            raise forms.ValidationError("Der Name darf nicht mit „/“ beginnen.")


def base_year_field(help_text: str) -> forms.IntegerField:
    widget = forms.TextInput({"inputmode": "numeric", "class": "number"})
    return forms.IntegerField(
        label="Basisjahr",
        required=False,
        min_value=1900,
        max_value=2199,
        widget=widget,
        help_text=help_text,
    )


class ConfirmingForm(forms.Form):
    """A form whose box `confirmed` is shown only once there is something to confirm."""

    confirmed = forms.BooleanField(
        label="Die auffälligen Werte habe ich geprüft; sie stimmen.", required=False
    )

    @property
    def asks(self) -> bool:
        return bool(self["confirmed"].value()) or ASKING in self.non_field_errors()
