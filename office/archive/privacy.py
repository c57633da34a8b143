"""A customer's data: a copy of all of it (Art. 15 GDPR), and its erasure (Art. 17)."""

import io
import json
import zipfile
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Max, Q, QuerySet

from billing.models import Bill, Instalment, PendingCorrection, Unbilled
from billing.quotes.models import Quote
from common.errors import Refusal
from common.german import format_date
from common.models import AuditEntry, Chunk, Document, Job, TableImport
from common.printing.stamping.bundle import BundleReader
from common.storage import audit, documents
from common.storage.locks import lock
from contracts.meters.models import Interruption, Meter, Reading, SurchargeDecision
from contracts.models import Capacity, Contract, Customer
from contracts.models.contracts import LOCK
from contracts.post import dispatch
from contracts.post.models import Bundle, Letter

# Counted from the end of the year: § 14b UStG for bills, § 257 HGB for business letters.
BILL_YEARS, LETTER_YEARS = 8, 6
_INTERNAL = ("sort_name", "search_text", "revision")
_CUSTOMER_LABEL = "Kundennummer"


def _records(customer: Customer, *, erasing: bool = False) -> dict[str, QuerySet[Any]]:
    """Returns the customer's records by kind, in an order in which they can be deleted.

    Letters and bills go by whom they were written to, but cannot outlast their contract.
    """
    theirs = Q(contract__customer=customer)
    letters = Letter.objects.filter(Q(customer=customer) | (theirs if erasing else Q()))
    return {
        "rechnungen": Bill.objects.filter(letter__in=letters),
        "abschlaege": Instalment.objects.filter(theirs),
        "briefe": letters,
        "ablesungen": Reading.objects.filter(meter__contract__customer=customer),
        "zaehler": Meter.objects.filter(theirs),
        "zuschlaege": SurchargeDecision.objects.filter(theirs),
        "unterbrechungen": Interruption.objects.filter(theirs),
        "leistungen": Capacity.objects.filter(theirs),
        "vertraege": Contract.objects.filter(customer=customer),
        "kunde": Customer.objects.filter(pk=customer.pk),
    }


def _log_entries(records: dict[str, QuerySet[Any]]) -> QuerySet[AuditEntry]:
    about = [
        Q(kind=rows.model._meta.label_lower, object_id__in=rows.values("pk"))
        for rows in records.values()
    ]
    return AuditEntry.objects.filter(Q(*about, _connector=Q.OR))


def _before_handover(contracts: QuerySet[Contract]) -> list[int]:
    """Returns the ids of log entries from former customers' time, which hold their addresses."""
    entries = _log_entries({"": contracts}).order_by("-pk")
    passed_on: set[int | None] = set()
    found = []
    for entry in entries:
        if entry.changes.get(_CUSTOMER_LABEL, [""])[0]:
            passed_on.add(entry.object_id)
        if entry.object_id in passed_on:
            found.append(entry.pk)
    return found


def export(customer: Customer, actor: str) -> bytes:
    """Returns a zip with every stored row as JSON, and every letter and bill as it was sent."""
    records = _records(customer)
    data: dict[str, object] = {
        name: [{k: v for k, v in row.items() if k not in _INTERNAL} for row in rows.values()]
        for name, rows in reversed(records.items())
    }
    log = _log_entries(records).exclude(pk__in=_before_handover(records["vertraege"]))
    data["protokoll"] = list(log.values("at", "action", "subject", "changes"))
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("daten.json", json.dumps(data, ensure_ascii=False, indent=1, default=str))
        for letter in records["briefe"].exclude(bundle=None):
            archive.writestr(dispatch.letter_name(letter), dispatch.letter_pdf(letter))
        for bill in records["rechnungen"].exclude(e_invoice=None):
            archive.writestr(f"e-rechnung-{bill.pk}.pdf", documents.read(bill.e_invoice))
    audit.record(actor, "Datenauskunft erstellt", customer)
    return output.getvalue()


def duties_to_keep(customer: Customer, today: date) -> Iterator[str]:
    records = _records(customer, erasing=True)
    for contract in records["vertraege"].exclude(ends_on__lt=today):
        yield f"{contract} ist nicht beendet."
    for row in Unbilled.objects.filter(contract__customer=customer, waived=""):
        yield f"{row}: Diese Tage sind noch nicht abgerechnet."
    for pending in PendingCorrection.objects.filter(bill__in=records["rechnungen"]):
        yield f"Die {pending} ist noch nicht ausgestellt."
    last_bill = records["rechnungen"].aggregate(day=Max("issued_on"))["day"]
    letters = records["briefe"].filter(bill=None).exclude(bundle=None)
    last_letter = letters.aggregate(day=Max("mailing__started_at__date"), sent=Max("sent_on"))
    for what, days, years in (
        ("Rechnungen sind nach § 14b UStG", [last_bill], BILL_YEARS),
        ("Briefe sind nach § 257 HGB", last_letter.values(), LETTER_YEARS),
    ):
        year = max((day.year + years for day in days if day), default=0)
        if year >= today.year:
            yield f"{what} bis zum {format_date(date(year, 12, 31))} aufzubewahren."


@transaction.atomic
def erase(customer: Customer, actor: str, today: date) -> None:
    lock(LOCK)
    if duties := list(duties_to_keep(customer, today)):
        raise Refusal(duties)
    if Job.objects.filter(state=Job.State.RUNNING).exists():
        raise Refusal("Gerade läuft ein Auftrag. Bitte löschen Sie, wenn er fertig ist.")
    records = _records(customer, erasing=True)
    former = Contract.objects.filter(pk__in=customer.letters.values("contract"))
    audit.blank(AuditEntry.objects.filter(pk__in=_before_handover(former)))
    audit.blank(_log_entries(records))
    Job.objects.filter(message__contains=customer.name).update(message="")
    Chunk.objects.filter(error__contains=customer.name).update(error="(gelöscht)")
    spare = [bill.e_invoice for bill in records["rechnungen"].exclude(e_invoice=None)]
    spare += _blank_pages(records["briefe"])
    records["rechnungen"].exclude(corrects=None).delete()
    for rows in records.values():
        rows.delete()
    Bundle.objects.filter(letters=None).delete()
    for document in [*spare, *_drop_uploads()]:
        documents.discard(document)
    kind = customer._meta.label_lower
    AuditEntry.objects.create(
        actor=actor, action="Daten gelöscht", kind=kind, subject=f"Kunde {customer.number}"
    )


@transaction.atomic
def erase_quote(quote: Quote, actor: str, today: date) -> None:
    if quote.valid_until >= today:
        raise Refusal(f"Das Angebot gilt noch bis zum {format_date(quote.valid_until)}.")
    audit.record(actor, "Daten gelöscht", quote)
    quote.delete()
    documents.discard(quote.document)


def _blank_pages(letters: QuerySet[Letter]) -> list[Document]:
    """Blanks these letters' pages in their bundles, and returns the files that were replaced."""
    replaced = []
    for bundle in Bundle.objects.filter(pk__in=letters.values("bundle")):
        replaced.append(old := bundle.document)
        theirs = letters.filter(bundle=bundle)
        if left := bundle.letters.count() - theirs.count():
            pages = [n for one in theirs for n in range(one.first_page, one.first_page + one.pages)]
            content = BundleReader(documents.read(old)).blanked(pages, bundle.mailing.title)
            bundle.document, bundle.size = documents.store(content, old.name), left
            bundle.save(update_fields=["document", "size"])
    return replaced


def _drop_uploads() -> Iterator[Document]:
    """Deletes all uploaded tables, as any may name the customer, and yields their documents."""
    uploads: list[Any] = [
        one for kind in TableImport.__subclasses__() for one in kind._default_manager.all()
    ]
    for upload in uploads:
        upload.delete()
        Job.objects.filter(pk=upload.job_id or 0).delete()
        yield upload.document
