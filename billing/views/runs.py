"""Runs: starting one, reading its preview, and issuing."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from billing.bills import runs
from billing.models import Bill, Run, RunItem
from billing.printing.content import ZERO
from billing.views.forms import PeriodForm
from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.listing import DayColumn, ExactColumn, ListPage, NumberColumn, StateColumn
from common.web.pages import attempt, bound, form_page
from contracts.views.rows import ContractRows, ContractSearch
from pricing.models import Supplier, Tariff
from pricing.views.networks import SupplierFilter

State = RunItem.State


class RunTable(tables.Table):
    started_at = DayColumn("Begonnen", linkify=True)
    supplier = tables.Column("Versorger", accessor="supplier__name")
    tariff = tables.Column("Tarif", accessor="tariff__name", default="alle")
    first = DayColumn("Von")
    last = DayColumn("Bis")


class RunList(ListPage):
    title = "Abrechnungsläufe"
    lead = "Ein Lauf zeigt erst eine Vorschau. Ausgestellt wird, was Sie dort gesehen haben."
    table_class = RunTable
    filterset_class = SupplierFilter
    search_fields = ("supplier__name", "tariff__name")
    actions = (
        ("Neuer Abrechnungslauf", "new_bill_run", Role.EDIT),
        ("Nicht abgerechnete Zeiträume", "unbilled", Role.READ),
    )

    def queryset(self) -> QuerySet[Run]:
        return Run.objects.select_related("supplier", "tariff")


class RunForm(PeriodForm):
    supplier = forms.ModelChoiceField(Supplier.objects.all(), label="Versorger", empty_label=None)
    tariff = forms.ModelChoiceField(
        Tariff.objects.all(), label="Tarif", required=False, empty_label="alle des Versorgers"
    )
    field_order = ["supplier", "tariff"]

    def clean(self) -> dict[str, Any]:
        tariff = self.cleaned_data.get("tariff")
        if tariff and tariff.supplier != self.cleaned_data.get("supplier"):
            self.add_error("tariff", f"Dieser Tarif gehört zu „{tariff.supplier}“.")
        return super().clean()


@allow(Role.EDIT)
def new(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    year = {"first": date(today.year - 1, 1, 1), "last": date(today.year - 1, 12, 31)}
    form = bound(request, RunForm, initial=year)
    return form_page(
        request,
        form,
        lambda: _to_job(runs.start_run(**form.cleaned_data, actor=actor_of(request), today=today)),
        title="Neuer Abrechnungslauf",
        lead="Wer im Zeitraum ein- oder ausgezogen ist, wird für seine Tage abgerechnet.",
        submit="Vorschau berechnen",
        back=reverse("bill_runs"),
    )


def _to_job(run: Run) -> HttpResponse:
    return redirect("job", run.job_id)


class ItemTable(ContractRows):
    state = StateColumn("Status")
    kwh = NumberColumn("kWh")
    gross = ExactColumn("Brutto €")
    paid = ExactColumn("Abschläge €")
    balance = ExactColumn("Zu zahlen €")
    note = tables.Column("Hinweis", default="")
    actions = tables.Column("Weiter", empty_values=(), orderable=False, exclude_from_export=True)

    def render_actions(self, record: RunItem) -> str:
        return render_to_string("billing/_item_actions.html", {"item": record})


class ItemFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label="Status", choices=State, empty_label="alle")


class RunPage(ContractSearch):
    template = "billing/run.html"
    empty = "Kein Vertrag in diesem Lauf."
    table_class = ItemTable
    filterset_class = ItemFilter

    def queryset(self) -> QuerySet[RunItem]:
        self.run = get_object_or_404(Run, pk=self.kwargs["pk"])
        self.title = str(self.run)
        urgency = Case(*(When(state=state, then=rank) for rank, state in enumerate(State)))
        items = self.run.items.select_related("contract__customer").alias(urgency=urgency)
        return items.order_by("urgency", "pk")

    def extra_context(self) -> dict[str, Any]:
        found, ready = runs.counts(self.run), self.run.items.filter(state=State.READY)
        followed = Bill.objects.filter(corrects__letter__mailing=self.run.mailing_id).order_by()
        return {
            "run": self.run,
            "corrected": self.run.mailing and followed.values("corrects").distinct().count(),
            "has_issued": State.ISSUED in found,
            "states": [(state, found[state]) for state in State if state in found],
            "ready": found.get(State.READY, 0),
            # Summed here, since the database would sum text as floats.
            "balance": sum(ready.values_list("balance", flat=True).iterator(), ZERO),
            "unpaid": ready.filter(paid=ZERO).count(),
            "provisional": ready.filter(provisional=True).count(),
        }


@allow(Role.EDIT)
@require_POST
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    return _to_job(runs.start_preview(run, actor_of(request), clock.today()))


@allow(Role.EDIT)
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)

    def act() -> str:
        runs.discard(run, actor_of(request))
        return "Der Lauf ist verworfen."

    return attempt(request, act, "bill_runs")


@allow(Role.APPROVE)
@require_POST
def issue(request: HttpRequest, pk: int, seen: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    return _to_job(runs.start_issuing(run, actor_of(request), clock.today(), preview_id=seen))


@allow(Role.EDIT)
@require_POST
def confirm(request: HttpRequest, pk: int, kwh: int) -> HttpResponse:
    item = get_object_or_404(RunItem, pk=pk)

    def act() -> str:
        runs.confirm(item, kwh, actor_of(request))
        return f"Der Verbrauch von {item.contract} ist bestätigt."

    return attempt(request, act, item.run)
