from datetime import date

from django import forms

from common import clock
from common.web.editing import EditForm
from common.web.forms import DayField, NumberField, UploadField
from indices.models import CostEntry
from office.index_pages.fields import ConfirmingForm, SeriesNameField


class CostIndexForm(forms.Form):
    name = SeriesNameField(help_text="So, wie der Tarif sie nennt, etwa „biomethan“.")
    label = forms.CharField(label="Bezeichnung", max_length=500, required=False)


class EntryForm(EditForm):
    day = DayField(label="Datum")
    cost = NumberField(label="Kosten in €", help_text="Netto. Eine Gutschrift mit Minus.")
    mwh = NumberField(label="Menge in MWh", help_text="0 für Kosten ohne Menge.")

    class Meta:
        model = CostEntry
        fields = ("day", "cost", "mwh", "voucher")

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day > clock.today():
            raise forms.ValidationError("Dieser Tag liegt in der Zukunft.")
        return day


class CostYearForm(ConfirmingForm):
    seen = forms.CharField(widget=forms.HiddenInput)
    places = forms.TypedChoiceField(
        label="Nachkommastellen",
        coerce=int,
        choices=[(n, n) for n in range(7)],
        help_text="Kaufmännisch gerundet.",
    )


class ConfirmationForm(forms.Form):
    file = UploadField(
        label="Bestätigung als PDF", limit=20 * 10**6, widget=forms.FileInput({"accept": ".pdf"})
    )
