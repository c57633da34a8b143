from datetime import timedelta
from decimal import Decimal
from typing import Any
from uuid import uuid4

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from billing.quotes import issuing
from billing.quotes.forms import QuoteForm
from billing.quotes.letter import cost_rows
from billing.quotes.models import Quote
from common import clock
from common.exact import scaled
from common.german import format_number
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.listing import DayColumn, ExactColumn, ListPage, NumberColumn
from common.web.pages import bound, document_response, done, form_page
from contracts.models.searching import searchable
from pricing.models import Network

USUAL_VALIDITY = timedelta(weeks=8)


class CentsColumn(NumberColumn):
    def render(self, value: Decimal | int) -> str:
        return format_number(self.value(value))

    def value(self, value: Decimal | int) -> Decimal:
        return scaled(int(value), 2)


class QuoteTable(tables.Table):
    number = tables.Column("Angebot", linkify=True, attrs={"td": {"class": "text-nowrap"}})
    issued_on = DayColumn("Datum")
    name = tables.Column("Interessent")
    site_address = tables.Column("Gebäude", orderable=False)
    kw = ExactColumn("kW")
    gross_cents = CentsColumn("Brutto in €")
    valid_until = DayColumn("Gültig bis")
    example = tables.Column("Art")

    def render_example(self, value: bool) -> str:
        return "Muster" if value else "verbindlich"


class QuoteFilter(django_filters.FilterSet):
    network = django_filters.ModelChoiceFilter(
        label="Netz", queryset=Network.objects.all(), empty_label="alle"
    )
    validity = django_filters.ChoiceFilter(
        label="Frist",
        choices=[("gte", "läuft noch"), ("lt", "abgelaufen")],
        method="by_validity",
        empty_label="alle",
    )

    def by_validity(self, quotes: QuerySet[Quote], _: str, lookup: str) -> QuerySet[Quote]:
        return quotes.filter(**{f"valid_until__{lookup}": clock.today()})


class QuoteList(ListPage):
    title = "Angebote"
    lead = "Angebote für Hausanschlüsse, berechnet nach den Anschlusspreisen des Netzes."
    empty = "Noch keine Angebote."
    table_class = QuoteTable
    filterset_class = QuoteFilter
    actions = (
        ("Neues Angebot", "quote_new", Role.EDIT),
        ("Anschlusspreise", "connection_rates", Role.READ),
    )

    def queryset(self) -> QuerySet[Quote]:
        return Quote.objects.all()

    def matching(self, word: str) -> Q:
        return Q(search_text__contains=searchable(word))


@allow(Role.READ)
def quote(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Quote, pk=pk)
    context = {"title": stored, "quote": stored, "rows": cost_rows(stored.costing.charge)}
    return render(request, "quotes/quote.html", context | {"today": clock.today()})


@allow(Role.READ)
def pdf(request: HttpRequest, pk: int) -> HttpResponse:
    return document_response(get_object_or_404(Quote, pk=pk).document)


@allow(Role.EDIT)
def new(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Calculates a quote, then issues it. With `pk`, the form starts from that quote's entries."""
    today = clock.today()
    initial: dict[str, Any] = {"commissionings": 1}
    if pk:
        initial = model_to_dict(get_object_or_404(Quote, pk=pk), Quote.ENTRIES)
    elif len(networks := Network.objects.all()[:2]) == 1:
        initial["network"] = networks[0]
    initial |= {"token": uuid4(), "valid_until": today + USUAL_VALIDITY}
    form = bound(request, QuoteForm, initial=initial)
    rows: list[tuple[str, str, str, str]] = []

    def act() -> HttpResponse | None:
        rows.extend(cost_rows(issuing.calculate(form.instance, today).costing.charge))
        if not (seen := request.POST.get("issue", "")[:18]).isdecimal():
            return None
        issued = issuing.issue(form.instance, int(seen), actor_of(request), today)
        return done(request, f"{issued} ist erstellt.", issued)

    back = reverse("quotes")
    return form_page(
        request, form, act, "quotes/new.html", title="Neues Angebot", rows=rows, back=back
    )
