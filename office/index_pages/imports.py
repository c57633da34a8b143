from datetime import date

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from common import clock
from common.errors import Refusal
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.listing import DayColumn, ListPage, StateColumn
from common.web.pages import attempt, bound, document_response, form_page, show_refusal
from indices.genesis.client import is_configured
from indices.models import Delivery, Series
from indices.series.statutory import STATUTES
from indices.storing import deliveries
from indices.storing.stored import as_series, replaced_by
from office.index_pages import receiving
from office.index_pages.fields import SeriesNameField, TableSourceForm, base_year_field
from office.index_pages.preview import DecisionForm, preview
from office.index_pages.progress import telling_progress
from office.index_pages.touched import touched_since
from office.index_pages.usage import Readers
from pricing.models import Adjustment, Tariff

MOST_SHOWN = 100
_LEFT_OUT = (
    "Strittige und veraltete Werte sind nicht übernommen; es bleibt bei den gespeicherten. Sollen "
    "sie gelten, lesen Sie sie noch einmal ein und setzen Sie in der Vorschau das Häkchen dafür."
)


class DeliveryTable(tables.Table):
    name = tables.Column("Quelle", linkify=True)
    kind = tables.Column("Art")
    state = StateColumn("Status")
    summary = tables.Column("Ergebnis")
    stored_at = DayColumn("Am")
    stored_by = tables.Column("Von")


class DeliveryFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(label="Art", choices=Delivery.Kind, empty_label="alle")
    state = django_filters.ChoiceFilter(label="Status", choices=Delivery.State, empty_label="alle")


class DeliveryList(ListPage):
    title = "Indeximporte"
    lead = "Woher jeder Indexwert stammt: Dateien, Abrufe und Eingaben."
    empty = "Noch wurde nichts importiert."
    table_class = DeliveryTable
    filterset_class = DeliveryFilter
    search_fields = ("name", "stored_by")
    actions = (("Indexwerte importieren", "index_import", Role.EDIT),)

    def queryset(self) -> QuerySet[Delivery]:
        return Delivery.objects.all()


class ImportForm(TableSourceForm):
    series = SeriesNameField(
        required=False, help_text="So, wie der Tarif sie nennt, etwa „hackschnitzel“."
    )
    base_year = base_year_field("Etwa 2021 für „2021 = 100“. Bei Preisen leer lassen.")


@allow(Role.EDIT)
def index_import(request: HttpRequest) -> HttpResponse:
    form = bound(request, ImportForm)

    def receive() -> HttpResponse:
        hints = form.cleaned_data["series"], form.cleaned_data["base_year"]
        received = deliveries.receive(*form.source(), actor_of(request), clock.today(), *hints)
        return redirect(receiving.with_proposals(received, clock.today()))

    return form_page(
        request,
        form,
        receive,
        "indices/import.html",
        title="Indexwerte importieren",
        lead=(
            "Ein Download von Destatis oder eine eigene Tabelle. Vor dem Speichern sehen Sie, "
            "was sich ändert."
        ),
        submit="Weiter zur Vorschau",
        back=reverse("deliveries"),
        can_fetch=is_configured(),
        waiting=Tariff.objects.filter(adjustments__state=Adjustment.State.WAITING).distinct(),
    )


@allow(Role.READ, post=Role.EDIT)
def delivery(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Delivery, pk=pk)
    if stored.state == Delivery.State.WAITING:
        return _waiting(request, stored)
    if request.method == "POST":
        return redirect(stored)
    replaced = replaced_by(stored)
    series = Series.objects.filter(values__delivery=stored).annotate(count=Count("values"))
    used = Q(series__in=Readers(date.min, any_base_year=True).stored())
    used |= Q(series__family__in=STATUTES)
    context = {
        "delivery": stored,
        "series": series.order_by("name", "-base_year")[:MOST_SHOWN],
        "series_count": series.count(),
        "replaced": replaced[:MOST_SHOWN],
        "replaced_count": replaced.count(),
        "impacts": touched_since(as_series(replaced.filter(used))),
        "withdrawals": stored.withdrawals.all()[:MOST_SHOWN],
        "can_withdraw": stored.kind != Delivery.Kind.OWN_COSTS
        and stored.values.filter(current=True).exists(),
    }
    return render(request, "indices/delivery.html", context)


def _waiting(request: HttpRequest, stored: Delivery) -> HttpResponse:
    initial = {"take_outdated": receiving.is_pasted_correction(stored)}
    form, today = bound(request, DecisionForm, initial=initial), clock.today()
    # The clerk came from that tariff's page of missing values, and goes back there.
    tariff = Tariff.objects.filter(key=request.GET.get("tarif", "")).first()
    try:
        if form.is_valid():
            stored, reasons = receiving.decide(stored, form, today)
            if "store" in request.POST:
                if reasons:
                    raise Refusal(reasons)
                with telling_progress(request, today):
                    stored = deliveries.accept(stored, actor_of(request), form.choices(stored))
                    messages.success(request, f"Fertig: {stored.summary}.")
                    if "strittig" in stored.summary or "veraltet" in stored.summary:
                        messages.warning(request, _LEFT_OUT)
                if tariff and not replaced_by(stored).exists():
                    return redirect("missing", tariff.key)
                return redirect(stored)
    except Refusal as refusal:
        show_refusal(form, refusal)
    try:
        asked = receiving.questions_about(stored, today, form.ticked() or ())
        context = preview(stored, form, today, asked)
    except Refusal as refusal:
        # A file that has become unreadable can still be discarded.
        context = {"problems": refusal.problems}
    return render(request, "indices/preview.html", {"delivery": stored, "form": form, **context})


@allow(Role.EDIT)
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Delivery, pk=pk)

    def act() -> str:
        if not deliveries.discard(stored, actor_of(request)):
            raise Refusal("Dieser Import ist schon übernommen.")
        return "Der Import ist verworfen. Kein Wert wurde gespeichert."

    return attempt(request, act, "deliveries") if request.method == "POST" else redirect(stored)


@allow(Role.READ)
def source_file(request: HttpRequest, pk: int) -> HttpResponse:
    if document := get_object_or_404(Delivery, pk=pk).document:
        return document_response(document)
    raise Http404
