from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from common import clock
from common.access import Role, actor_of, allow
from common.forms import DayField, NumberField
from common.pages import bound, done, form_page
from indices import by_hand
from indices.data import DatedValue
from indices.models import Rate
from indices.statutory import STATUTES, Statute
from pricing.calendar import stored_sources
from pricing.clause.timeline import Timeline


class RateForm(forms.Form):
    value = NumberField(minimum=0)
    first = DayField(label="Gilt ab")
    last = DayField(
        label="Gilt bis einschließlich", required=False, help_text="Leer: bis auf Weiteres."
    )
    source = forms.CharField(
        label="Quelle", max_length=200, help_text="Gesetz, Bekanntmachung oder Vertrag."
    )


class EndForm(forms.Form):
    last = DayField(label="Letzter Tag, für den ein Wert gilt")
    source = forms.CharField(label="Grund oder Quelle", max_length=200)


@allow(Role.READ)
def rates(request: HttpRequest) -> HttpResponse:
    sources, today, entries = stored_sources([]), clock.today(), list(Rate.objects.reverse())
    sections = [
        {
            "key": key,
            "statute": statute,
            "entries": [entry for entry in entries if entry.key == key],
            **_as_it_applies(timeline, statute, today),
        }
        for key, statute in STATUTES.items()
        if (timeline := sources.statutory(key))
    ]
    return render(
        request, "indices/rates.html", {"title": "Steuern und Umlagen", "sections": sections}
    )


def _as_it_applies(timeline: Timeline, statute: Statute, today: date) -> dict[str, Any]:
    rows = [
        {
            "span": span,
            "first": span.first if span.first > date.min else None,
            "last": span.last if span.last < date.max else None,
            "shipped": any(
                one.first <= span.first <= one.last
                and (one.value, one.source) == (span.value, span.source)
                for one in statute.values
            ),
        }
        for span in reversed(timeline.spans)
    ]
    return {"rows": rows, "now": timeline.at(today)}


def _statute(key: str) -> Statute:
    if key not in STATUTES:
        raise Http404
    return STATUTES[key]


@allow(Role.EDIT)
def add_rate(request: HttpRequest, key: str) -> HttpResponse:
    statute, form = _statute(key), bound(request, RateForm)
    form.fields["value"].label = f"Wert in {statute.unit}"

    def add() -> HttpResponse:
        data = form.cleaned_data
        span = DatedValue(data["first"], data["last"] or date.max, data["value"], data["source"])
        by_hand.add_rate(key, span, actor_of(request))
        return done(request, "Der Wert ist eingetragen.", "rates")

    lead = (
        "Ihr Wert gilt in seinem Zeitraum anstelle aller bisherigen. Freigegebene Preisblätter "
        "bleiben, wie sie sind."
    )
    return form_page(
        request,
        form,
        add,
        title=f"{statute.name}: Wert eintragen",
        lead=lead,
        back=reverse("rates"),
    )


@allow(Role.EDIT)
def end_rate(request: HttpRequest, key: str) -> HttpResponse:
    statute, form = _statute(key), bound(request, EndForm)

    def end() -> HttpResponse:
        data = form.cleaned_data
        by_hand.end_rate(key, data["last"], data["source"], actor_of(request))
        return done(request, "Das Ende ist eingetragen.", "rates")

    lead = (
        "Danach gilt der Satz als unbekannt, und Preise, die ihn brauchen, warten auf einen "
        "neuen Wert. "
        "Entfällt eine Umlage, tragen Sie stattdessen den Wert 0 ein."
    )
    return form_page(
        request, form, end, title=f"{statute.name} beenden", lead=lead, back=reverse("rates")
    )
