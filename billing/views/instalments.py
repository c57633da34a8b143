"""Instalments paid: entered for a contract, or read from the accounting system's file."""

from collections.abc import Sequence

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from billing import instalments
from billing.content import ZERO
from billing.models import Instalment
from billing.printing.wording import euros
from common import clock
from common.access import Role, actor_of, allow
from common.forms import DayField, NumberField, UploadField
from common.german import format_number
from common.listing import DayColumn, NumberColumn
from common.pages import bound, done, form_page
from contracts.models import Contract
from contracts.views.rows import ContractRows, ContractSearch

MOST_BYTES = 10 * 10**6


class InstalmentTable(ContractRows):
    day = DayColumn("Fällig am")
    gross = NumberColumn("Gezahlt brutto", orderable=False)
    vat_rate = NumberColumn("Umsatzsteuer in %", orderable=False)


class InstalmentList(ContractSearch):
    title = "Abschläge"
    lead = "Eine Rechnung zieht nur ab, was hier als gezahlt steht."
    table_class = InstalmentTable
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
        one = instalments.checked(contract, **form.cleaned_data, today=clock.today())
        instalments.store([one], actor_of(request))
        return done(request, "Gespeichert.", "contract_instalments", pk)

    context = {"title": "Gezahlte Abschläge", "contract": contract}
    return form_page(request, form, save, "billing/instalments.html", **context)


class UploadForm(forms.Form):
    file = UploadField(
        label="Datei (Excel oder CSV)",
        limit=MOST_BYTES,
        help_text="Spalten: Vertragsnummer, Fällig am, Gezahlt brutto und, wenn nicht der "
        "gesetzliche Satz gilt, Umsatzsteuer in %.",
    )


@allow(Role.EDIT)
def upload(request: HttpRequest) -> HttpResponse:
    form = bound(request, UploadForm)

    def read() -> HttpResponse:
        file = form.cleaned_data["file"]
        found = instalments.read(file.read(), file.name, clock.today())
        changed = instalments.store(found, actor_of(request))
        return done(request, _outcome(found, changed), "instalments")

    return form_page(
        request,
        form,
        read,
        title="Gezahlte Abschläge importieren",
        lead="Eine Zeile ersetzt, was für ihren Vertrag und Tag eingetragen ist. Hat die Datei "
        "einen Fehler, wird nichts gespeichert.",
        submit="Importieren",
        back=reverse("instalments"),
    )


def _outcome(found: Sequence[Instalment], changed: int) -> str:
    total = sum((one.gross for one in found), ZERO)
    return (
        f"Zeilen gelesen: {format_number(len(found))}, zusammen {euros(total)}. "
        f"Davon neu oder geändert: {format_number(changed)}."
    )
