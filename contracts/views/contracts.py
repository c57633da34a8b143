from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from common import clock
from common.roles import Role
from common.storage import audit
from common.web.access import actor_of, allow
from common.web.pages import attempt, bound, done, edit_page, form_page
from contracts.models import Capacity, Contract, Customer
from contracts.models.contracts import POSTAL_ADDRESS
from contracts.register import changing
from contracts.register.capacities import capacity_on, remove_capacity, set_capacity
from contracts.register.forms import CapacityForm, ContractForm, NewContractForm
from contracts.register.measures import asked_for
from contracts.register.own_prices import price_history

FORM = "contracts/contract_form.html"


@allow(Role.READ)
def contract(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Contract.objects.select_related("customer", "tariff"), pk=pk)
    today = clock.today()
    spans = price_history(stored)[::-1]
    agreed = {one: one.as_connection() for one in stored.capacities.reverse()}
    figures = asked_for([stored.tariff], (key for one in agreed.values() for key in one.figures))
    context = {
        "contract": stored,
        "today": today,
        "figures": figures,
        "capacities": [(row, [own.get(one) for one in figures]) for row, own in agreed.items()],
        "present_capacity": capacity_on(stored, today),
        "spans": spans,
        "present_span": next((span for span in spans if span.covers(today)), None),
        "letters": stored.letters.select_related("mailing").order_by("-id"),
        "adjustments": list(dict.fromkeys(span.adjustment for span in spans)),
        "history": audit.history(stored),
    }
    return render(request, "contracts/contract.html", context)


@allow(Role.EDIT)
def new(request: HttpRequest) -> HttpResponse:
    """Creates a contract. `?kunde=NUMBER` fills in that customer and their latest address."""
    record, back = Contract(), reverse("contracts")
    number = request.GET.get("kunde", "").replace("\0", "")
    if customer := Customer.objects.filter(number=number).first():
        known = customer.contracts.order_by("pk").values(*POSTAL_ADDRESS, "email").last()
        record, back = Contract(customer=customer, **known or {}), customer.get_absolute_url()
    return edit_page(
        request, NewContractForm, record, template=FORM, title="Neuer Vertrag", back=back
    )


@allow(Role.EDIT)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Contract, pk=pk)
    title, back = f"{stored} bearbeiten", stored.get_absolute_url()
    return edit_page(request, ContractForm, stored, template=FORM, title=title, back=back)


@allow(Role.EDIT)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    lead = "Nur für irrtümlich angelegte Verträge. Ein gekündigter Vertrag erhält ein Lieferende."
    return delete_page(request, get_object_or_404(Contract, pk=pk), lead, "contracts")


@allow(Role.EDIT)
def capacity(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Contract, pk=pk)
    present = capacity_on(stored, clock.today())
    initial = {**present.as_connection().figures, "revision": stored.revision}
    form = bound(request, CapacityForm, contract=stored, initial=initial)

    def act() -> HttpResponse:
        set_capacity(stored, form.connection(), form.cleaned_data["revision"], actor_of(request))
        return done(request, "Die Leistung ist gespeichert.", stored)

    return form_page(
        request,
        form,
        act,
        title=f"{stored}: Leistung ändern",
        lead="Bis zum Vortag gelten die bisherigen Werte weiter. Um einen Eintrag zu berichtigen, "
        "geben Sie sein Datum an.",
        back=stored.get_absolute_url(),
    )


@allow(Role.EDIT)
@require_POST
def capacity_removal(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Capacity, pk=pk)

    def act() -> str:
        remove_capacity(stored.contract, stored.since, actor_of(request))
        return "Die Änderung ist zurückgenommen."

    return attempt(request, act, stored.contract)


def delete_page(
    request: HttpRequest, record: Contract | Customer, lead: str, then: str
) -> HttpResponse:
    def act() -> HttpResponse:
        changing.delete(record, actor_of(request))
        return done(request, f"{record} ist gelöscht.", then)

    return form_page(
        request,
        bound(request, forms.Form),
        act,
        title=f"{record} löschen?",
        lead=lead,
        submit="Endgültig löschen",
        back=record.get_absolute_url(),
    )
