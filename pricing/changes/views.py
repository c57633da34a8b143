"""The list of changes, a change's page, its documents and the button that enacts it."""

from typing import Any, ClassVar

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from common import clock
from common.roles import Role
from common.storage import audit
from common.web.access import actor_of, allow
from common.web.listing import DayColumn, ListPage
from common.web.pages import attempt, document_response, file_response
from pricing.adjustments.drafting import prepare_if_stale
from pricing.changes import enacting, notice
from pricing.changes.assessment import assess, enacted_summary, require_lawful
from pricing.changes.models import PriceChange
from pricing.changes.progress import open_items, sheets_of
from pricing.models import Tariff


class ChangeTable(tables.Table):
    matter = tables.Column("Sachverhalt", linkify=True)
    action = tables.Column("Art")
    tariff = tables.Column("Tarif", order_by="tariff__name")
    published_on = DayColumn("Bekanntgabe")
    effective_on = DayColumn("Wirksam ab")
    status = tables.Column("Status", orderable=False)


class ChangeFilter(django_filters.FilterSet):
    tariff = django_filters.ModelChoiceFilter(
        label="Tarif", queryset=Tariff.objects.all(), empty_label="alle"
    )


class ChangeList(ListPage):
    title = "Preisänderungen außerhalb der Formel"
    lead = "Steuern und Abgaben, Neukalkulationen und neue Klauseln."
    empty = "Noch ist keine Änderung erfasst."
    template = "pricing/changes/list.html"
    table_class = ChangeTable
    filterset_class = ChangeFilter
    search_fields = ("matter", "cause", "tariff__name")
    actions: ClassVar = [("Änderung erfassen", "price_change_tariffs", Role.EDIT)]

    def queryset(self) -> QuerySet[PriceChange]:
        return PriceChange.objects.select_related("tariff")

    def extra_context(self) -> dict[str, Any]:
        return {"items": open_items(clock.today())}


@allow(Role.READ)
def page(request: HttpRequest, pk: int) -> HttpResponse:
    change, today = get_object_or_404(PriceChange, pk=pk), clock.today()
    context = {"title": change.matter, "change": change, "history": audit.history(change)}
    if change.is_enacted:
        prepare_if_stale(change.tariff, today)
        corrections = change.tariff.adjustments.filter(
            date__gt=change.effective_on, state="draft", replaces__isnull=False
        )
        context |= {
            "summary": enacted_summary(change),
            "has_appeared": change.appearance_on,
            "sheets": sheets_of(change),
            "corrections": corrections,
        }
    elif change.is_open:
        assessment = assess(change, today)
        context |= {
            "assessment": assessment,
            "summary": assessment.summary,
            "needs_another": change.needs_another_than(actor_of(request)),
            "is_backdated": change.published_on < today,
        }
    return render(request, "pricing/changes/change.html", context)


@allow(Role.READ)
def notice_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk, dropped_for="")
    if change.is_enacted and change.notice:
        return document_response(change.notice)
    pdf = notice.notice_pdf(change, require_lawful(change, clock.today()).summary, draft=True)
    return file_response(pdf, notice.file_name(change, "entwurf"))


@allow(Role.READ)
def message_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk, dropped_for="", review_on__isnull=False)
    pdf = notice.message_pdf(change, clock.today())
    return file_response(pdf, notice.file_name(change, "mitteilung"))


@allow(Role.APPROVE)
@require_POST
def enact(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk)

    def act() -> str:
        enacting.enact(
            change,
            actor_of(request),
            clock.today(),
            fingerprint=request.POST.get("fingerprint", ""),
            has_appeared="has_appeared" in request.POST,
        )
        return "Die Änderung ist beschlossen. Bitte veröffentlichen Sie nun die Bekanntgabe."

    return attempt(request, act, change)
