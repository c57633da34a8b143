from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from common.german import format_date
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.exports import export_response
from common.web.forms import text_area
from common.web.listing import DayColumn, ListPage
from common.web.pages import bound, document_response, done, form_page
from indices.models import Series
from indices.series.keys import SeriesKey
from pricing.adjustments.approval import corrected_before
from pricing.adjustments.impact import impacts, keep_sheets, undecided
from pricing.adjustments.price_export import price_rows
from pricing.adjustments.succession import approved_after
from pricing.models import Adjustment, PriceSheet, Tariff
from pricing.sheet.content import sheet_context
from pricing.sheet.sheet import SheetContent
from pricing.views.adjustments import AdjustmentFilter, SigningYearColumn, StatusColumn


class SheetTable(tables.Table):
    number = tables.Column("Nummer", linkify=True)
    tariff = tables.Column("Tarif", order_by="tariff__name")
    date = DayColumn("Gültig ab", accessor="adjustment__date")
    signing_year = SigningYearColumn(accessor="adjustment__signing_year")
    state = StatusColumn("Status", accessor="adjustment__state")
    approved_at = DayColumn("Freigegeben am")
    approved_by = tables.Column("Von")
    pdf = tables.Column(
        "Datei",
        empty_values=(),
        orderable=False,
        exclude_from_export=True,
        linkify=("sheet_pdf", [tables.A("pk")]),
    )

    def render_number(self, value: int) -> str:
        return f"Nr. {value}"

    def value_number(self, value: int) -> int:
        return value

    def render_pdf(self) -> str:
        return "PDF"


class SheetFilter(AdjustmentFilter):
    state = django_filters.ChoiceFilter(
        "adjustment__state",
        label="Status",
        choices=Adjustment.State.choices[2:],
        empty_label="alle",
    )


class SheetList(ListPage):
    title = "Preisblätter"
    lead = "Freigegebene Preisblätter ändern sich nicht mehr."
    empty = "Noch ist kein Preisblatt freigegeben."
    template = "pricing/sheets.html"
    table_class = SheetTable
    filterset_class = SheetFilter
    search_fields = ("tariff__name", "tariff__key", "number", "approved_by")

    def queryset(self) -> QuerySet[PriceSheet]:
        sheets = PriceSheet.objects.select_related("tariff", "adjustment")
        return sheets.defer("text", "adjustment__result").order_by("-adjustment__date", "-number")


def screen_context(content: SheetContent) -> dict[str, Any]:
    """Returns the context of the printed sheet, with each index linked to its series."""
    context = sheet_context(content)
    for block in context["blocks"]:
        if block.symbol.series_key:
            same = Series.objects.filter(identity=SeriesKey.parse(block.symbol.series_key).identity)
            series = same.filter(base_year=block.symbol.base_year or 0).first() or same.first()
            block.url = series.get_absolute_url() if series else ""
    return context


@allow(Role.READ)
def sheet(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(PriceSheet, pk=pk)
    successor = PriceSheet.objects.filter(adjustment__replaces=stored.adjustment).first()
    until = stored.adjustment.calculation.valid_until or date.max
    context = {
        "stored": stored,
        "cut_short_by": approved_after(stored.adjustment)
        .filter(adjustment__date__lte=until)
        .first(),
        "adjustment": stored.adjustment,
        "successor": successor,
        "corrected_before": corrected_before(stored.adjustment),
        "replacement": stored.adjustment.replacements.open().first(),
        "impacts": [one for one in impacts([stored.tariff]) if one.sheet == stored],
    }
    return render(request, "pricing/sheet.html", screen_context(stored.content) | context)


@allow(Role.READ)
def sheet_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    return document_response(get_object_or_404(PriceSheet, pk=pk).document)


@allow(Role.READ)
def price_export(request: HttpRequest) -> HttpResponseBase:
    kind = "xlsx" if request.GET.get("export") == "xlsx" else "csv"
    return export_response(price_rows(), "preise", kind)


class KeepForm(forms.Form):
    sheets = forms.MultipleChoiceField(
        label="Diese Preisblätter nicht berichtigen",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": "Inzwischen hat sich etwas geändert. Bitte neu wählen."},
    )
    reason = forms.CharField(label="Begründung", max_length=2000, widget=text_area())


@allow(Role.APPROVE)
def keep(request: HttpRequest, key: str) -> HttpResponse:
    tariff = get_object_or_404(Tariff, key=key)
    if not (found := undecided(tariff)):
        return done(request, "Über alle betroffenen Preisblätter ist entschieden.", tariff)
    form = bound(request, KeepForm, initial={"sheets": [one.fingerprint for one in found]})
    form.fields["sheets"].choices = [  # type: ignore[attr-defined]
        (one.fingerprint, f"Nr. {one.sheet.number}, ab {format_date(one.sheet.adjustment.date)}")
        for one in found
    ]

    def save() -> HttpResponse:
        data = form.cleaned_data
        keep_sheets(tariff, set(data["sheets"]), data["reason"], actor_of(request))
        return done(request, "Vermerkt.", tariff)

    return form_page(
        request,
        form,
        save,
        "pricing/keep.html",
        title="Preisblätter belassen",
        lead=f"{tariff}. Die Übersicht erinnert erst wieder an sie, wenn sich die neu gerechneten "
        "Preise noch einmal ändern.",
        impacts=found,
        submit="Belassen",
        back=tariff.get_absolute_url(),
    )
