from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from common import clock
from common.periods import Frequency, Period
from common.roles import Role
from common.tabular.times import parse_period
from common.tabular.values import Unreadable
from common.web.access import actor_of, allow
from common.web.editing import EditForm
from common.web.forms import NumberField
from common.web.pages import bound, done, edit_page, form_page
from indices.models import FREQUENCIES, Delivery, Series
from indices.series.data import FLAGS, Observation, SeriesData
from indices.series.keys import SeriesKey
from indices.storing import by_hand
from indices.storing.stored import replaced_by
from office.index_pages.fields import ConfirmingForm, SeriesNameField, base_year_field
from office.index_pages.progress import telling_progress
from office.index_pages.series_content import series_content


class DescriptionForm(EditForm):
    class Meta:
        model = Series
        fields = ("label", "unit", "publisher")


class NewSeriesForm(forms.ModelForm):
    key = SeriesNameField(help_text="Unter diesem Namen findet ein Tarif die Reihe.")
    year = base_year_field(
        "Etwa 2021 für „2021 = 100“. Bei Preisen und Löhnen in Euro leer lassen."
    )
    frequency = forms.ChoiceField(label="Takt", choices=FREQUENCIES)
    field_order = ("key", "year", "frequency")

    class Meta:
        model = Series
        fields = DescriptionForm.Meta.fields

    def series_data(self) -> SeriesData:
        data = self.cleaned_data
        key = SeriesKey.parse(data["key"]).canonical(data["year"])
        described = {name: data[name] for name in self.Meta.fields}
        return SeriesData(key, data["year"], Frequency(data["frequency"]), **described)


class ValueForm(ConfirmingForm):
    period = forms.CharField(label="Zeitraum", max_length=40)
    value = NumberField(label="Wert")
    flag = forms.ChoiceField(
        label="Kennzeichen", choices=[("", "endgültig"), *FLAGS.items()], required=False
    )
    source = forms.CharField(
        label="Quelle", max_length=500, help_text="Wo sich der Wert nachlesen lässt."
    )

    def __init__(self, *args: Any, series: Series, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.frequency = Frequency(series.frequency)
        latest = series.values.filter(current=True).order_by("start").last()
        self.following = (
            latest.period.shifted(1)
            if latest
            else Period.containing(clock.today(), self.frequency).shifted(-1)
        )
        self.initial["period"] = self.following.short

    def clean_period(self) -> Period:
        text = self.cleaned_data["period"]
        try:
            period = parse_period(text, self.frequency)
        except Unreadable as error:
            raise forms.ValidationError(f"„{text}“ {error}") from None
        if period.frequency != self.frequency:
            raise forms.ValidationError(
                f"„{text}“ passt nicht zum Takt der Reihe. Erwartet wird etwa "
                f"{self.following.short}."
            )
        return period


@allow(Role.READ)
def series(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Series, pk=pk)
    context = {"series": stored, "title": str(stored), "lead": stored.title}
    return render(request, "indices/series.html", context | series_content(stored, clock.today()))


@allow(Role.EDIT)
def new_series(request: HttpRequest) -> HttpResponse:
    form = bound(request, NewSeriesForm)

    def create() -> HttpResponse:
        created = by_hand.create_series(form.series_data(), actor_of(request))
        return done(request, "Die Reihe ist angelegt.", created)

    return form_page(
        request, form, create, title="Eigene Reihe anlegen", back=reverse("series_list")
    )


@allow(Role.EDIT)
def edit_series(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Series, pk=pk)
    lead = "Ein Tarif kann seine Reihe an Worten der Bezeichnung erkennen; bitte nur ergänzen."
    return edit_page(
        request,
        DescriptionForm,
        stored,
        title=f"{stored} bearbeiten",
        lead=lead if stored.qualifiers else "",
        back=stored.get_absolute_url(),
    )


@allow(Role.EDIT)
def enter_value(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Series, pk=pk)
    form = bound(request, ValueForm, series=stored)

    def enter() -> HttpResponse:
        data = form.cleaned_data
        period, new = data["period"], Observation(data["value"], data["flag"])
        with telling_progress(request, today := clock.today()):
            entered = by_hand.enter_value(
                stored,
                period,
                new,
                data["source"],
                actor_of(request),
                today,
                confirmed=data["confirmed"],
            )
        if entered is None:
            return done(request, f"Dieser Wert war für {period.german} schon gespeichert.", stored)
        # The page of a revision shows the sheets that it touches.
        target: Delivery | Series = entered if replaced_by(entered).exists() else stored
        return done(request, f"Der Wert für {period.german} ist gespeichert.", target)

    return form_page(
        request,
        form,
        enter,
        "indices/value_form.html",
        title=f"Wert eintragen: {stored}",
        lead="Hat der Zeitraum schon einen Wert, bleibt der alte als frühere Fassung erhalten.",
        back=stored.get_absolute_url(),
    )
