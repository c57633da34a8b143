from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common import clock
from common.roles import Role
from common.storage import audit
from common.web.access import actor_of, allow
from common.web.pages import bound, done, form_page
from contracts.meters import recording
from contracts.meters.forms import ExchangeForm, InstallForm, MeterForm
from contracts.meters.models import Meter
from contracts.meters.rules import water_names
from contracts.models import Contract


def saved(request: HttpRequest, message: str, warnings: list[str], to: object) -> HttpResponse:
    response = done(request, message, to)
    for warning in warnings:
        messages.warning(request, warning)
    return response


@allow(Role.READ)
def meter(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Meter.objects.select_related("contract__customer"), pk=pk)
    readings = list(stored.readings.all())
    rows = [
        (reading, reading.value - readings[n - 1].value if n else None)
        for n, reading in enumerate(readings)
    ]
    context = {
        "title": stored,
        "meter": stored,
        "rows": rows[::-1],
        "history": audit.history(stored),
    }
    return render(request, "meters/meter.html", context)


@allow(Role.EDIT)
def install(request: HttpRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    form = bound(
        request,
        InstallForm,
        waters=water_names(contract.tariff),
        initial={"day": contract.starts_on},
    )

    def act() -> HttpResponse:
        warnings = recording.install(
            contract, **form.cleaned_data, actor=actor_of(request), today=clock.today()
        )
        return saved(request, "Der Zähler ist angelegt.", warnings, contract)

    title, back = f"{contract}: Zähler anlegen", contract.get_absolute_url()
    lead = (
        "Einen früheren Zähler tragen Sie mit seinem ersten Stand nach und erfassen dann seinen "
        "Endstand. Für einen neuen gibt es „Zähler wechseln“."
    )
    return form_page(
        request, form, act, title=title, lead=lead if contract.meters.exists() else "", back=back
    )


@allow(Role.EDIT)
def exchange(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Meter, pk=pk)
    form = bound(request, ExchangeForm, meter=stored)

    def act() -> HttpResponse:
        data = form.cleaned_data
        successor = (data["number"], data["unit"], data["first"]) if data["number"] else None
        warnings = recording.exchange(
            stored, data["day"], form.figures, successor, actor_of(request), clock.today()
        )
        message = f"Der Zähler ist {'gewechselt' if successor else 'ausgebaut'}."
        return saved(request, message, warnings, stored.contract)

    title, back = f"{stored} wechseln", stored.get_absolute_url()
    return form_page(
        request, form, act, "meters/exchange.html", title=title, back=back, meter=stored
    )


@allow(Role.EDIT)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Meter, pk=pk)
    waters = [*water_names(stored.contract.tariff), *filter(None, [stored.quantity])]
    form = bound(request, MeterForm, waters=waters, initial=vars(stored))

    def act() -> HttpResponse:
        data = form.cleaned_data
        warnings = recording.edit_meter(
            stored, data, data["revision"], actor_of(request), clock.today()
        )
        return saved(request, "Gespeichert.", warnings, stored)

    return form_page(
        request,
        form,
        act,
        title=f"{stored} bearbeiten",
        lead="Für Tippfehler. Eine andere Einheit rechnet die gespeicherten Stände nicht um.",
        back=stored.get_absolute_url(),
    )


@allow(Role.EDIT)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Meter, pk=pk)

    def act() -> HttpResponse:
        recording.delete_meter(stored, actor_of(request))
        return done(request, f"{stored} ist gelöscht.", stored.contract)

    return form_page(
        request,
        bound(request, forms.Form),
        act,
        title=f"{stored} mit allen Ständen löschen?",
        lead="Nur für irrtümlich angelegte Zähler. Für einen Ausbau gibt es „Zähler wechseln“.",
        submit="Zähler und Stände löschen",
        back=stored.get_absolute_url(),
    )
