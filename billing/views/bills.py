"""Issued bills: their list with the journal, and each one's page."""

from collections.abc import Iterator, Sequence
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from billing.bills import issuing
from billing.bills.journal import journal_rows
from billing.corrections import cancelling, correcting
from billing.corrections.linking import unsent_documents
from billing.models import Bill
from billing.printing import wording
from billing.printing.content import BillContent
from billing.printing.usage import Usage
from billing.views.forms import SeenForm
from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import text_area
from common.web.listing import DayColumn, DayFilter, ExactColumn
from common.web.pages import bound, done, file_response, form_page
from contracts.post import holding
from contracts.post.models import Letter
from contracts.views.rows import ContractRows, ContractSearch
from pricing.clause.charge import Charge
from pricing.models import PriceSheet
from pricing.sheet.price_table import price_name
from pricing.views.networks import SupplierFilter


class BillTable(ContractRows):
    number = tables.Column("Nummer", linkify=True, attrs={"td": {"class": "text-nowrap"}})
    supplier = tables.Column("Versorger", accessor="supplier__name")
    kind = tables.Column("Art")
    issued_on = DayColumn("Datum")
    period = tables.Column("Zeitraum", order_by="first")
    gross = ExactColumn("Brutto €")
    balance = ExactColumn("Zu zahlen €")

    class Meta:
        sequence = ("number", "kind", "issued_on", "...")

    def render_name(self, record: Bill) -> str:
        return record.content.buyer.name

    def render_kind(self, record: Bill) -> str:
        return record.kind_text


class BillFilter(SupplierFilter):
    kind = django_filters.ChoiceFilter(label="Art", choices=Bill.Kind, empty_label="alle")
    since = DayFilter("issued_on", "gte", label="Ausgestellt ab")
    until = DayFilter("issued_on", "lte", label="Ausgestellt bis")


class BillList(ContractSearch):
    title = "Rechnungen"
    lead = "Der Export ist das Journal für die Buchhaltung: eine Zeile je Rechnung und Steuersatz."
    empty = "Rechnungen entstehen in einem Abrechnungslauf oder auf der Seite eines Vertrags."
    table_class = BillTable
    filterset_class = BillFilter
    search_fields = ("number",)
    actions = (("Neuer Abrechnungslauf", "new_bill_run", Role.EDIT),)

    def queryset(self) -> QuerySet[Bill]:
        bills = Bill.objects.select_related("contract__customer", "supplier", "letter")
        return bills.prefetch_related("corrections")

    def export_rows(self, table: Any, records: QuerySet[Bill]) -> Iterator[Sequence[object]]:
        return journal_rows(
            records.select_related(None)
            .select_related("letter")
            .prefetch_related(None)
            .iterator(500)
        )


def charge_context(
    charge: Charge, usage: Usage | None, sheets: Sequence[PriceSheet], sums: Sequence[wording.Row]
) -> dict[str, Any]:
    """Returns the context for billing/_charge.html."""
    by_day = {sheet.adjustment.date: sheet for sheet in sheets}
    parts = []
    for stretch in charge.stretches or [None] * len(sheets):
        sheet = by_day[stretch.prices_from] if stretch else sheets[0]
        lines = []
        for line in charge.lines:
            component = sheet.adjustment.calculation.component(line.component)
            if component and line.first == (stretch.first if stretch else None):
                lines.append((price_name(component, component.prices[line.step - 1]), line))
        parts.append({"stretch": stretch, "sheet": sheet, "lines": lines})
    return {"charge": charge, "usage": usage, "parts": parts, "sums": sums}


def content_context(content: BillContent) -> dict[str, Any]:
    content = content.for_customer
    sheets = PriceSheet.objects.filter(pk__in=content.sheets).select_related("adjustment")
    shown = charge_context(content.charge, content.usage, list(sheets), wording.sums(content))
    plan = wording.plan(content.plan) if content.plan else ""
    return shown | {"content": content, "notices": list(wording.notices(content)), "plan": plan}


@allow(Role.READ)
def bill(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Bill, pk=pk)
    original = stored.corrects or stored
    context = {
        "title": str(stored),
        "bill": stored,
        "original": original,
        "family": [original, *original.corrections.order_by("pk")],
        "correction": correcting.correction_of(original, clock.today()),
        "can_rebill": original.is_cancelled and _is_unbilled(original),
    }
    return render(request, "billing/bill.html", context | content_context(stored.content))


def _is_unbilled(cancelled: Bill) -> bool:
    heat = cancelled.contract.bills.filter(kind=Bill.Kind.HEAT, pk__gt=cancelled.pk)
    later = heat.filter(first__lte=cancelled.last, last__gte=cancelled.first)
    return cancelled.kind == Bill.Kind.HEAT and not later.exists()


@allow(Role.READ)
def bill_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Bill, pk=pk)
    holding.note_printed(Letter.objects.filter(pk=stored.letter_id).exclude(holding.in_doubt()))
    return file_response(issuing.bill_pdf(stored), stored.file_name)


class CancelForm(SeenForm):
    reason = forms.CharField(
        label="Grund", max_length=300, widget=text_area(2), help_text="Er steht auf dem Storno."
    )
    withhold = forms.BooleanField(
        label="Die Rechnung ist noch nicht hinaus: weder sie noch das Storno verschicken",
        required=False,
        help_text="Sie wurde schon zum Drucken abgerufen; bitte aussortieren. "
        "Ohne Haken gilt sie als verschickt.",
    )
    sorted_out = forms.BooleanField(
        label="Die gedruckte Korrektur ist nicht hinaus",
        required=False,
        help_text="Sie ist nicht als versandt vermerkt. Ohne Haken gilt sie als verschickt.",
    )


@allow(Role.APPROVE)
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    stored, today = get_object_or_404(Bill, pk=pk, corrects=None), clock.today()
    if not stored.can_be_cancelled:
        return done(request, f"Die {stored} ist schon aufgehoben.", stored.standing)
    content = cancelling.cancellation_of(stored, "", today).ready()
    form = bound(request, CancelForm)
    # What was never fetched for printing is surely still here, so there is nothing to ask.
    is_here = len(unsent_documents(stored)) == len(stored.family)
    if not (cancelling.is_unsent(stored) or "withhold" in request.POST):
        del form.fields["withhold"]
    if "withhold" in form.fields or not cancelling.printed_letters(stored).exists():
        del form.fields["sorted_out"]

    def issue() -> HttpResponse:
        reason, fingerprint = form.cleaned_data["reason"], form.cleaned_data["seen"]
        if "probe" in request.POST:
            draft = cancelling.cancellation_of(stored, reason, today)
            return file_response(issuing.sample(draft), "probestorno.pdf")
        actor, withhold = actor_of(request), is_here or form.cleaned_data.get("withhold", False)
        issued = cancelling.cancel(
            stored,
            reason,
            actor,
            today,
            fingerprint=fingerprint,
            withhold=withhold,
            sorted_out=form.cleaned_data.get("sorted_out", False),
        )
        return done(request, f"Die {stored} ist storniert.", issued)

    return form_page(
        request,
        form,
        issue,
        "billing/cancel.html",
        title=f"{stored} stornieren?",
        back=stored.get_absolute_url(),
        bill=stored,
        content=content,
        is_here=is_here,
        sums=wording.sums(content.for_customer),
    )
