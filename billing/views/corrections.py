"""The corrections that wait for a clerk."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Max, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from billing.bills import issuing
from billing.corrections import correcting, pending
from billing.models import Bill, PendingCorrection
from billing.views.bills import content_context
from billing.views.forms import SeenForm
from common import clock
from common.models import Job
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.listing import ExactColumn, ListPage
from common.web.pages import bound, done, file_response, form_page
from contracts.models.searching import searchable
from pricing.models import Tariff


class PendingTable(tables.Table):
    bill = tables.Column(
        "Rechnung", accessor="bill__number", linkify=("correction", [tables.A("bill_id")])
    )
    contract = tables.Column("Vertrag", accessor="bill__contract__number")
    period = tables.Column("Zeitraum", accessor="bill__period", order_by="bill__first")
    note = tables.Column("Grund")
    balance = ExactColumn("Nachzahlung (+) oder Guthaben (−) €")


class PendingFilter(django_filters.FilterSet):
    tariff = django_filters.ModelChoiceFilter(
        "bill__tariff", label="Tarif", queryset=Tariff.objects.all(), empty_label="alle"
    )


class PendingList(ListPage):
    title = "Korrekturen"
    lead = (
        "Rechnungen, die heute anders ausfielen, etwa nach einem ersetzten Preisblatt oder einem "
        "berichtigten Zählerstand. Die Rechnung selbst ändert sich nie. Suche und Filter ändern "
        "nur die Ansicht, nicht, was ausgestellt wird."
    )
    empty = "Keine Korrektur ist offen."
    template = "billing/corrections.html"
    table_class = PendingTable
    filterset_class = PendingFilter

    def queryset(self) -> QuerySet[PendingCorrection]:
        pending.look_for_corrections(clock.today())
        return PendingCorrection.objects.select_related("bill__contract").defer("bill__text")

    def matching(self, word: str) -> Q:
        text = searchable(word).strip()
        return Q(bill__number__icontains=word) | Q(bill__contract__search_text__contains=text)

    def extra_context(self) -> dict[str, Any]:
        ready = PendingCorrection.objects.exclude(balance=None)
        running = Job.objects.filter(state=Job.State.RUNNING, link=reverse("corrections"))
        return {"ready": ready.count(), "job": running.first(), **ready.aggregate(up_to=Max("pk"))}


@allow(Role.EDIT)
@require_POST
def check_all(request: HttpRequest) -> HttpResponse:
    return redirect(pending.start_check(actor_of(request), clock.today()))


@allow(Role.APPROVE)
@require_POST
def issue_all(request: HttpRequest, up_to: int) -> HttpResponse:
    return redirect(pending.start_issuing(up_to, actor_of(request), clock.today()))


@allow(Role.READ, post=Role.APPROVE)
def correction(request: HttpRequest, pk: int) -> HttpResponse:
    bill, today = get_object_or_404(Bill, pk=pk, corrects=None), clock.today()
    if not (draft := correcting.correction_of(bill, today)):
        return done(request, f"An der {bill} ist nichts zu korrigieren.", bill)
    if "probe" in request.GET:
        return file_response(issuing.sample(draft), "probekorrektur.pdf")
    form = bound(request, SeenForm)

    def issue() -> HttpResponse:
        fingerprint = form.cleaned_data["seen"]
        issued = correcting.issue_correction(
            bill, actor_of(request), today, fingerprint=fingerprint
        )
        return done(request, f"Die {issued} ist ausgestellt.", issued)

    context = content_context(draft.content) if draft.content else {}
    context |= {"title": f"Korrektur zur {bill}", "bill": bill, "draft": draft}
    return form_page(request, form, issue, "billing/correction.html", **context)
