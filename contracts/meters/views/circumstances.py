"""The pages for decisions on the return temperature surcharge, and for interruptions."""

from datetime import date

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import bound, done, form_page
from contracts.meters import interruptions, surcharges
from contracts.meters.forms import InterruptionForm, SurchargeForm
from contracts.meters.models import Interruption, SurchargeDecision
from contracts.meters.rules import rules_of
from contracts.models import Contract
from pricing.models import Tariff

RECHECKED = "Ausgestellte Rechnungen werden nachgerechnet und stehen dann unter „Korrekturen“."


@allow(Role.EDIT)
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    form = bound(request, SurchargeForm, initial={"since": request.GET.get("ab")})

    def act() -> HttpResponse:
        data = form.cleaned_data
        surcharges.decide(contract, **data, actor=actor_of(request), today=clock.today())
        return done(request, f"Die Entscheidung ist gespeichert. {RECHECKED}", contract)

    return form_page(
        request,
        form,
        act,
        title=f"{contract}: Zuschlag für die Rücklauftemperatur",
        lead="Berechnet wird er nur, wenn die Temperatur nach dem Tarif einen Preis ändert. Die "
        "Entscheidung gilt ebenso für einen Abschlag.",
        back=contract.get_absolute_url(),
    )


@allow(Role.EDIT)
def take_back(request: HttpRequest, pk: int) -> HttpResponse:
    decision = get_object_or_404(SurchargeDecision, pk=pk)

    def act() -> HttpResponse:
        surcharges.take_back(decision, actor_of(request))
        message = f"Die Entscheidung ist zurückgenommen. {RECHECKED}"
        return done(request, message, decision.contract)

    return form_page(
        request,
        bound(request, forms.Form),
        act,
        title=f"„{decision}“ zurücknehmen?",
        lead="Das wirkt, als wäre nie so entschieden worden. Soll erst ab einem späteren Tag "
        "etwas anderes gelten, entscheiden Sie stattdessen neu.",
        submit="Entscheidung zurücknehmen",
        back=decision.contract.get_absolute_url(),
    )


@allow(Role.EDIT)
def interrupt_contract(request: HttpRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    return _interruption_page(request, contract, contract.tariff)


@allow(Role.EDIT)
def interrupt_tariff(request: HttpRequest, pk: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff, pk=pk)
    return _interruption_page(request, tariff, tariff)


def _interruption_page(
    request: HttpRequest, subject: Contract | Tariff, tariff: Tariff
) -> HttpResponse:
    form, today = bound(request, InterruptionForm), clock.today()

    def act() -> HttpResponse:
        new = interruptions.enter(
            subject, **form.cleaned_data, actor=actor_of(request), today=today
        )
        message = f"Die {new} ist eingetragen. {RECHECKED}"
        return done(request, message, request.path if subject is tariff else subject)

    return form_page(
        request,
        form,
        act,
        "meters/interruption.html",
        title=f"{subject}: Unterbrechung eintragen",
        back=subject.get_absolute_url(),
        tariff=tariff,
        is_for_all=subject is tariff,
        lapsing=_lapsing(tariff, today),
        interruptions=subject.interruptions.all(),
    )


def _lapsing(tariff: Tariff, today: date) -> list[str]:
    begun = (one for one in rules_of(tariff) if one.since <= today)
    return list(dict.fromkeys(name for one in begun for name in one.lapsing.values()))


@allow(Role.EDIT)
def delete_interruption(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Interruption, pk=pk)

    def act() -> HttpResponse:
        interruptions.delete(stored, actor_of(request))
        return done(request, f"Die {stored} ist gelöscht. {RECHECKED}", stored.subject)

    whom = f"alle Verträge des Tarifs „{stored.tariff}“" if stored.tariff else stored.contract
    return form_page(
        request,
        bound(request, forms.Form),
        act,
        title=f"{stored} löschen?",
        lead=f"Diese Tage werden dann für {whom} wieder voll berechnet.",
        submit="Unterbrechung löschen",
        back=stored.subject.get_absolute_url(),
    )
