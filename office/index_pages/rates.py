from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import DayField, NumberField
from common.web.pages import bound, done, form_page
from indices.models import Rate
from indices.series.data import DatedValue
from indices.series.statutory import STATUTES, Statute
from indices.storing import by_hand
from office.index_pages.touched import touched_by_rate
from pricing.clause.timeline import Timeline
from pricing.tariffs.usage import stored_sources


class RateForm(forms.Form):
    value = NumberField(minimum=0)
    first = DayField(label="Gilt ab")
    last = DayField(
        label="Gilt bis einschließlich", required=False, help_text="Leer: bis auf Weiteres."
    )
    source = forms.CharField(
        label="Quelle", max_length=200, help_text="Gesetz, Bekanntmachung oder Vertrag."
    )

    def span(self) -> DatedValue:
        data = self.cleaned_data
        return DatedValue(data["first"], data["last"] or date.max, data["value"], data["source"])


class EndForm(forms.Form):
    last = DayField(label="Letzter Tag, für den ein Wert gilt")
    source = forms.CharField(label="Grund oder Quelle", max_length=200)

    def span(self) -> DatedValue:
        """Returns a span that makes the rate unknown after the last day, which is not zero."""
        data = self.cleaned_data
        return DatedValue(data["last"] + timedelta(days=1), date.max, None, data["source"])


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
    lead = (
        "Ihr Wert gilt in seinem Zeitraum anstelle aller bisherigen. Freigegebene Preisblätter "
        "bleiben, wie sie sind."
    )
    title = f"{statute.name}: Wert eintragen"
    return _entry_page(request, key, form, "Der Wert ist eingetragen.", title=title, lead=lead)


@allow(Role.EDIT)
def end_rate(request: HttpRequest, key: str) -> HttpResponse:
    title, form = f"{_statute(key).name} beenden", bound(request, EndForm)
    lead = (
        "Danach gilt der Satz als unbekannt, und Preise, die ihn brauchen, warten auf einen "
        "neuen Wert. Entfällt eine Umlage, tragen Sie stattdessen den Wert 0 ein."
    )
    return _entry_page(request, key, form, "Das Ende ist eingetragen.", title=title, lead=lead)


def _entry_page(
    request: HttpRequest, key: str, form: RateForm | EndForm, message: str, **context: Any
) -> HttpResponse:
    """Stores a rate from the form. If it touches approved sheets, the clerk sees those first."""
    context["back"] = reverse("rates")

    def store() -> HttpResponse:
        span = form.span()
        by_hand.check_rate(key, span)
        fingerprint = f"{span.first} {span.last} {span.value}"
        if request.POST.get("seen") != fingerprint and (impacts := touched_by_rate(key, span)):
            shown = {"form": form, "impacts": impacts, "seen": fingerprint, **context}
            return render(request, "indices/rate_preview.html", shown)
        by_hand.add_rate(key, span, actor_of(request))
        return done(request, message, "rates")

    return form_page(request, form, store, **context)
