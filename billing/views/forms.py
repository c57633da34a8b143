from typing import Any

from django import forms

from common.web.forms import DayField


class PeriodForm(forms.Form):
    first = DayField(label="Erster Tag")
    last = DayField(label="Letzter Tag")

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "Der letzte Tag liegt vor dem ersten.")
        return self.cleaned_data


class SeenForm(forms.Form):
    """Carries the fingerprint of what the clerk looked at. Programs post it as `seen`."""

    seen = forms.CharField(widget=forms.HiddenInput)
