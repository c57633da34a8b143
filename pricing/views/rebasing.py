from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import DayField, NumberField
from common.web.pages import bound, done, form_page
from indices.models import Series
from indices.storing.stored import row_of
from pricing.clause.terms import Terms
from pricing.models import Tariff
from pricing.rebasing import versions
from pricing.rebasing.restating import RebasingPlan
from pricing.tariffs.comparison import differences, in_words
from pricing.tariffs.forms.fields import MonthsField
from pricing.tariffs.usage import index_symbols

TEMPLATE = "pricing/rebase.html"


class SeriesChoice(forms.ModelChoiceField):
    def label_from_instance(self, series: Any) -> str:
        return f"{series.title[:90]} – {series}, {series.get_frequency_display()}".lstrip(" –")


class RebaseForm(forms.Form):
    target = SeriesChoice(
        Series.objects.not_withdrawn(),
        label="Neue Reihe",
        empty_label="Bitte wählen",
        help_text="Dieselbe Reihe auf neuem Basisjahr oder ihr Nachfolger. Fehlt sie, lesen Sie "
        "zuerst eine Datei mit ihren Werten ein.",
    )
    method = forms.ChoiceField(
        label="Verfahren",
        widget=forms.RadioSelect,
        initial="long_series",
        choices=[
            ("long_series", "Lange Reihe: Mittelwert derselben Monate aus der neuen Reihe"),
            ("chaining", "Verkettung: alter Basiswert mal Verkettungsfaktor"),
        ],
    )
    base_period = MonthsField(
        label="Lange Reihe: Monate des Basiswerts",
        required=False,
        help_text="Zum Beispiel 10/2017 bis 09/2018.",
    )
    overlap = MonthsField(
        label="Verkettung: gemeinsamer Zeitraum",
        required=False,
        help_text="Leer heißt: Januar des neuen Basisjahres.",
    )
    factor = NumberField(
        label="Verkettung: oder veröffentlichter Faktor",
        required=False,
        help_text="Neuer Wert geteilt durch alten.",
    )
    places = forms.IntegerField(
        label="Nachkommastellen des neuen Basiswerts",
        required=False,
        min_value=0,
        max_value=8,
        widget=forms.NumberInput({"class": "number"}),
        help_text="Leer heißt: so viele wie bisher, mindestens eine.",
    )
    valid_from = DayField(
        label="Neue Fassung gilt ab", help_text="Am besten ab dem nächsten Anpassungstag."
    )

    def clean(self) -> None:
        """Rejects entries for chaining that the chosen method would not use."""
        data = self.cleaned_data
        chaining = [name for name in ("overlap", "factor") if data.get(name) is not None]
        if data.get("method") == "long_series":
            for name in chaining:
                self.add_error(name, "Diese Angabe gehört nur zur Verkettung.")
        elif len(chaining) > 1:
            self.add_error("factor", "Bitte nur eines angeben, Zeitraum oder Faktor.")

    def plan(self, symbol: str) -> RebasingPlan:
        fields = dict(self.cleaned_data)
        return RebasingPlan(symbol=symbol, target=fields.pop("target").as_data(), **fields)


def _changed_since(text: str, terms: Terms) -> str:
    """Says how the terms differ from those of the last preview, if there was one."""
    try:
        return in_words(differences(Terms.model_validate_json(text), terms))
    except ValueError:
        return ""


@allow(Role.EDIT)
def rebase(request: HttpRequest, key: str, symbol: str) -> HttpResponse:
    tariff, today = get_object_or_404(Tariff, key=key), clock.today()
    newest = tariff.current_versions()[-1]
    definition = dict(index_symbols(newest.terms)).get(symbol)
    if definition is None:
        raise Http404
    ending = versions.endings(tariff, today).get(symbol)
    waiting = versions.proposed_day(tariff, [symbol] if ending else [], today)
    day = min(waiting, versions.first_open_day(tariff, today))
    initial = {
        "target": row_of(ending.sequel) if ending and ending.sequel else None,
        "valid_from": max(day, newest.valid_from),
    }
    form = bound(request, RebaseForm, initial=initial)
    if definition.base_period or definition.base is None:
        del form.fields["base_period"]
    context = {
        "title": f"Index {symbol} umbasieren",
        "tariff": tariff,
        "symbol": definition,
        "ending": ending,
        "back": tariff.get_absolute_url(),
    }

    def act() -> HttpResponse:
        plan = form.plan(symbol)
        preview = versions.preview(tariff, plan, today)
        fingerprint = preview.rebased.fingerprint
        if request.POST.get("save") == fingerprint:
            version = versions.apply(tariff, plan, actor_of(request), today, fingerprint)
            return done(request, f"Gespeichert: {version}.", tariff)
        shown = {
            "preview": preview,
            "seen": fingerprint,
            "has_changed": "save" in request.POST,
            "basis": newest.text,
            "meanwhile": _changed_since(request.POST.get("basis", ""), newest.terms),
        }
        return render(request, TEMPLATE, {"form": form, **shown, **context})

    return form_page(request, form, act, TEMPLATE, **context)
