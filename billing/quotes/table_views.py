from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from billing.quotes.forms import TableForm
from billing.quotes.models import RateTable
from billing.quotes.tables import delete_table, save_table
from common import clock
from common.roles import Role
from common.storage import audit
from common.web.access import actor_of, allow
from common.web.pages import bound, done, form_page
from pricing.models import Network


@allow(Role.READ)
def overview(request: HttpRequest) -> HttpResponse:
    today, networks = clock.today(), []
    for network in Network.objects.prefetch_related("connection_rates"):
        tables = network.connection_rates.all()
        networks.append((network, tables, next((t for t in tables if t.valid_from <= today), None)))
    context = {"title": "Anschlusspreise", "networks": networks, "today": today}
    return render(request, "quotes/tables.html", context)


@allow(Role.READ)
def table(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(RateTable, pk=pk)
    context = {"title": stored, "table": stored, "history": audit.history(stored)}
    return render(request, "quotes/table.html", context)


@allow(Role.EDIT)
def new(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows the form for a new table, filled in from the network's latest one."""
    network = get_object_or_404(Network, pk=pk)
    fresh = RateTable(network=network)
    if latest := network.connection_rates.first():
        fresh.content, fresh.example = latest.content, latest.example
    return _form_page(request, fresh, f"{network}: neue Anschlusspreise")


@allow(Role.EDIT)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(RateTable, pk=pk)
    return _form_page(request, stored, str(stored))


def _form_page(request: HttpRequest, record: RateTable, title: str) -> HttpResponse:
    form = bound(request, TableForm, initial=vars(record) | record.rates.model_dump())

    def act() -> HttpResponse:
        data, actor = form.cleaned_data, actor_of(request)
        saved = save_table(
            record, data["valid_from"], form.rates, data["revision"], actor, example=data["example"]
        )
        return done(request, "Die Anschlusspreise sind gespeichert.", saved)

    return form_page(request, form, act, "quotes/table_form.html", title=title)


@allow(Role.EDIT)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(RateTable, pk=pk)

    def act() -> HttpResponse:
        delete_table(stored, actor_of(request))
        return done(request, "Die Anschlusspreise sind gelöscht.", "connection_rates")

    return form_page(
        request,
        bound(request, forms.Form),
        act,
        title=f"{stored} löschen?",
        lead="Danach gelten die vorigen Preise weiter. Erstellte Angebote bleiben, wie sie sind.",
        submit="Preise löschen",
        back=reverse("connection_rates"),
    )
