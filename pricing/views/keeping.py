from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from common.access import Role, actor_of, allow
from common.forms import text_area
from common.german import format_date
from common.pages import bound, done, form_page
from pricing.keeping import keep_sheets, undecided
from pricing.models import Tariff


class KeepForm(forms.Form):
    sheets = forms.MultipleChoiceField(
        label="Diese Preisblätter nicht berichtigen",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": "Inzwischen hat sich etwas geändert. Bitte neu wählen."},
    )
    reason = forms.CharField(label="Begründung", max_length=2000, widget=text_area())


@allow(Role.APPROVE)
def keep(request: HttpRequest, key: str) -> HttpResponse:
    tariff = get_object_or_404(Tariff, key=key)
    if not (found := undecided(tariff)):
        return done(request, "Über alle betroffenen Preisblätter ist entschieden.", tariff)
    form = bound(request, KeepForm, initial={"sheets": [one.mark for one in found]})
    form.fields["sheets"].choices = [  # type: ignore[attr-defined]
        (one.mark, f"Nr. {one.sheet.number}, ab {format_date(one.sheet.adjustment.date)}")
        for one in found
    ]

    def save() -> HttpResponse:
        data = form.cleaned_data
        keep_sheets(tariff, set(data["sheets"]), data["reason"], actor_of(request))
        return done(request, "Vermerkt.", tariff)

    return form_page(
        request,
        form,
        save,
        "pricing/keep.html",
        title="Preisblätter belassen",
        lead=f"{tariff}. Die Übersicht erinnert erst wieder an sie, wenn sich die neu gerechneten "
        "Preise noch einmal ändern.",
        impacts=found,
        submit="Belassen",
        back=tariff.get_absolute_url(),
    )
