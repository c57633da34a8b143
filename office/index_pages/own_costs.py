"""The pages and forms for an own-cost index: its fuel deliveries and its yearly values."""

from datetime import date

import django_tables2 as tables
from django import forms
from django.db.models import Count, Max, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from common import clock
from common.german import format_number
from common.roles import Role
from common.storage import audit
from common.web.access import actor_of, allow
from common.web.editing import EditForm
from common.web.forms import DayField, NumberField, UploadField
from common.web.listing import DayColumn, ListPage, NumberColumn
from common.web.pages import bound, document_response, done, edit_page, form_page
from indices.models import CostEntry, CostIndex, CostStatement
from indices.own_costs import entries, years
from indices.own_costs.reading import Purchase
from indices.series.keys import SeriesKey
from office.index_pages.fields import ConfirmingForm, SeriesNameField


class CostIndexForm(forms.Form):
    name = SeriesNameField(help_text="So, wie der Tarif sie nennt, etwa „biomethan“.")
    label = forms.CharField(label="Bezeichnung", max_length=500, required=False)


class EntryForm(EditForm):
    day = DayField(label="Datum")
    cost = NumberField(label="Kosten in €", help_text="Netto. Eine Gutschrift mit Minus.")
    mwh = NumberField(label="Menge in MWh", help_text="0 für Kosten ohne Menge.")

    class Meta:
        model = CostEntry
        fields = ("day", "cost", "mwh", "voucher")

    def clean_day(self) -> date:
        day: date = self.cleaned_data["day"]
        if day > clock.today():
            raise forms.ValidationError("Dieser Tag liegt in der Zukunft.")
        return day


class CostYearForm(ConfirmingForm):
    seen = forms.CharField(widget=forms.HiddenInput)
    places = forms.TypedChoiceField(
        label="Nachkommastellen",
        coerce=int,
        choices=[(n, n) for n in range(7)],
        help_text="Kaufmännisch gerundet.",
    )


class ConfirmationForm(forms.Form):
    file = UploadField(
        label="Bestätigung als PDF", limit=20 * 10**6, widget=forms.FileInput({"accept": ".pdf"})
    )


class CostIndexTable(tables.Table):
    name = tables.Column(
        "Reihe", accessor="series__name", linkify=lambda record: record.get_absolute_url()
    )
    label = tables.Column("Bezeichnung", accessor="series__label")
    count = NumberColumn("Lieferungen")
    latest = DayColumn("Letzte Lieferung")


class CostIndexList(ListPage):
    title = "Echtkosten"
    lead = (
        "Für Klauseln, die den eigenen Bezugskosten folgen: Aus den Lieferungen eines Jahres "
        "wird ein Indexwert in €/MWh."
    )
    empty = "Noch ist kein Echtkostenindex angelegt."
    table_class = CostIndexTable
    search_fields = ("series__name", "series__label")
    actions = (("Echtkostenindex anlegen", "cost_index_new", Role.EDIT),)

    def queryset(self) -> QuerySet[CostIndex]:
        indices = CostIndex.objects.select_related("series")
        return indices.annotate(count=Count("entries"), latest=Max("entries__day"))


@allow(Role.EDIT)
def new_index(request: HttpRequest) -> HttpResponse:
    form = bound(request, CostIndexForm)

    def create() -> HttpResponse:
        key = SeriesKey.parse(form.cleaned_data["name"]).canonical(None)
        index = entries.create_index(key, form.cleaned_data["label"], actor_of(request))
        return done(request, "Der Echtkostenindex ist angelegt.", index)

    return form_page(
        request, form, create, title="Echtkostenindex anlegen", back=reverse("own_costs")
    )


@allow(Role.READ)
def cost_index(request: HttpRequest, pk: int) -> HttpResponse:
    index = get_object_or_404(CostIndex, pk=pk)
    context = {
        "index": index,
        "years": years.cost_years(index),
        "title": f"Echtkosten: {index}",
        "lead": index.series.label,
    }
    return render(request, "indices/cost_index.html", context)


@allow(Role.EDIT)
def add_entry(request: HttpRequest, pk: int) -> HttpResponse:
    index, form = get_object_or_404(CostIndex, pk=pk), bound(request, EntryForm)

    def add() -> HttpResponse:
        purchase = Purchase(**{name: form.cleaned_data[name] for name in EntryForm.Meta.fields})
        new = entries.add_entries(index, [purchase], "Eingabe", actor_of(request), clock.today())
        message = (
            "Die Lieferung ist gespeichert." if new else "Diese Lieferung war schon gespeichert."
        )
        return done(request, message, "cost_year", pk, purchase.day.year)

    return form_page(
        request, form, add, title=f"Lieferung eintragen: {index}", back=index.get_absolute_url()
    )


@allow(Role.EDIT)
def edit_entry(request: HttpRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(CostEntry, pk=pk)
    back = entry.get_absolute_url()
    if "remove" in request.POST:
        entries.remove_entry(entry, actor_of(request))
        return done(request, "Die Lieferung ist gelöscht.", back)
    context = {"title": str(entry), "back": back, "history": audit.history(entry)}
    return edit_page(request, EntryForm, entry, template="indices/cost_entry.html", **context)


@allow(Role.READ, post=Role.EDIT)
def cost_year(request: HttpRequest, pk: int, year: int) -> HttpResponse:
    index, today = get_object_or_404(CostIndex, pk=pk), clock.today()
    costs = _year(index, year)
    form = bound(request, CostYearForm, initial={"places": costs.places})

    def store() -> HttpResponse:
        data = form.cleaned_data
        value = years.store_year(
            index,
            year,
            data["seen"],
            actor_of(request),
            today,
            places=data["places"],
            confirmed=data["confirmed"],
        )
        return done(request, f"Gespeichert: {format_number(value)} €/MWh für {year}.", request.path)

    return form_page(
        request,
        form,
        store,
        "indices/cost_year.html",
        title=f"Echtkosten {year}: {index}",
        index=index,
        costs=costs,
        has_ended=year < today.year,
    )


@allow(Role.EDIT)
def attach_confirmation(request: HttpRequest, pk: int, year: int) -> HttpResponse:
    index, form = get_object_or_404(CostIndex, pk=pk), bound(request, ConfirmationForm)
    back = reverse("cost_year", args=[pk, _year(index, year).year])

    def attach() -> HttpResponse:
        file = form.cleaned_data["file"]
        years.attach_confirmation(index, year, file.read(), file.name, actor_of(request))
        return done(request, "Die Bestätigung ist angehängt.", back)

    return form_page(
        request,
        form,
        attach,
        title=f"Bestätigung des Wirtschaftsprüfers: {index} {year}",
        submit="Anhängen",
        back=back,
    )


@allow(Role.READ)
def confirmation_file(request: HttpRequest, pk: int) -> HttpResponse:
    if document := get_object_or_404(CostStatement, pk=pk).document:
        return document_response(document)
    raise Http404


def _year(index: CostIndex, year: int) -> years.CostYear:
    if not 1900 <= year <= 2199:
        raise Http404
    return years.cost_year(index, year)
