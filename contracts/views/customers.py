from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from common import clock
from common.roles import Role
from common.storage import audit
from common.web.access import actor_of, allow
from common.web.pages import bound, done, edit_page, form_page
from contracts.models import Customer
from contracts.register import changing
from contracts.register.forms import CustomerForm, MoveForm
from contracts.views.contracts import delete_page

MOST_CONTRACTS_SHOWN = 100


@allow(Role.READ)
def customer(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Customer, pk=pk)
    context = {
        "customer": stored,
        "contracts": stored.contracts.select_related("tariff")[:MOST_CONTRACTS_SHOWN],
        "count": stored.contracts.count(),
        "today": clock.today(),
        "history": audit.history(stored),
    }
    return render(request, "contracts/customer.html", context)


@allow(Role.EDIT)
def new(request: HttpRequest) -> HttpResponse:
    return edit_page(
        request,
        CustomerForm,
        Customer(),
        title="Neuer Kunde",
        lead="Die Anschrift geben Sie danach beim Vertrag an.",
        back=reverse("customers"),
    )


@allow(Role.EDIT)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Customer, pk=pk)
    title, back = f"{stored.name} bearbeiten", stored.get_absolute_url()
    return edit_page(request, CustomerForm, stored, title=title, back=back)


@allow(Role.EDIT)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    lead = "Ein Kunde lässt sich nur löschen, wenn er keine Verträge hat."
    return delete_page(request, get_object_or_404(Customer, pk=pk), lead, "customers")


@allow(Role.EDIT)
def move(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Customer, pk=pk)
    form = bound(request, MoveForm, customer=stored)

    def act() -> HttpResponse:
        data = form.cleaned_data
        changing.move(
            stored,
            data["contracts"],
            data,
            data["revision"],
            actor_of(request),
            keep_supply_address=data["keep_supply_address"],
        )
        return done(request, "Die neue Anschrift ist gespeichert.", stored)

    title, back = f"Neue Anschrift für {stored.name}", stored.get_absolute_url()
    return form_page(request, form, act, "contracts/move.html", title=title, back=back)
