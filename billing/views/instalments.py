"""Instalments paid: entered for a contract, or read from the accounting system's file."""

import django_filters
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.instalments.file import ImportInstalments
from billing.instalments.paid import checked, store
from billing.models import Instalment
from common import clock
from common.imports.pages import preview_page, upload_page
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import DayField, NumberField, UploadField
from common.web.listing import DayColumn, DayFilter, ExactColumn
from common.web.pages import bound, done, form_page
from contracts.models import Contract
from contracts.views.rows import ContractRows, ContractSearch

MOST_BYTES = 10 * 10**6


class InstalmentTable(ContractRows):
    day = DayColumn("Fällig am")
    gross = ExactColumn("Gezahlt brutto")
    vat_rate = ExactColumn("Umsatzsteuer in %")


class InstalmentFilter(django_filters.FilterSet):
    since = DayFilter("day", "gte", label="Fällig ab")
    until = DayFilter("day", "lte", label="Fällig bis")


class InstalmentList(ContractSearch):
    title = "Abschläge"
    lead = "Eine Rechnung zieht nur ab, was hier als gezahlt steht."
    table_class = InstalmentTable
    filterset_class = InstalmentFilter
    actions = (("Importieren", "import_instalments", Role.EDIT),)

    def queryset(self) -> QuerySet[Instalment]:
        return Instalment.objects.select_related("contract__customer")


class InstalmentForm(forms.Form):
    day = DayField(
        label="Fällig am",
        help_text="Die Rechnung, in deren Zeitraum dieser Tag fällt, zieht den Betrag ab. "
        "Sie können auch die Summe eines Jahres unter einem Tag eintragen, je Steuersatz einem.",
    )
    gross = NumberField(
        label="Gezahlt brutto in €",
        places=2,
        minimum=0,
        help_text="Ersetzt, was für diesen Tag eingetragen ist. 0 entfernt den Eintrag.",
    )
    rate = NumberField(
        label="Umsatzsteuer in %",
        places=2,
        required=False,
        help_text="Leer heißt: der gesetzliche Satz für Wärme an diesem Tag.",
    )


@allow(Role.READ, post=Role.EDIT)
def of_contract(request: HttpRequest, pk: int) -> HttpResponse:
    contract, form = get_object_or_404(Contract, pk=pk), bound(request, InstalmentForm)

    def save() -> HttpResponse:
        one = checked(contract, **form.cleaned_data, today=clock.today())
        store([one], actor_of(request))
        return done(request, "Gespeichert.", "contract_instalments", pk)

    context = {"title": "Gezahlte Abschläge", "contract": contract}
    return form_page(request, form, save, "billing/instalments.html", **context)


class InstalmentUploadForm(forms.Form):
    file = UploadField(
        label="Datei",
        limit=MOST_BYTES,
        help_text="Excel oder CSV, mit einer Kopfzeile und einem gezahlten Abschlag je Zeile.",
    )


@allow(Role.EDIT)
def upload(request: HttpRequest) -> HttpResponse:
    return upload_page(
        request, ImportInstalments, InstalmentUploadForm, "billing/instalments_upload.html"
    )


@allow(Role.EDIT)
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    routes = {"list_page": "instalments", "upload_page": "import_instalments"}
    return preview_page(
        request, ImportInstalments, pk, "billing/instalments_preview.html", **routes
    )
