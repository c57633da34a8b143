"""The public notice of a change, and the message in text form that a new clause needs."""

from copy import copy
from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.models import Document
from common.printing.pdf import render_pdf
from common.storage import audit, documents
from pricing.changes.assessment import Summary, enacted_summary, require_lawful
from pricing.changes.models import PriceChange
from pricing.changes.recording import locked_change, require_open, require_second_person
from pricing.tariffs.naming import network_on


def notice_pdf(
    change: PriceChange, summary: Summary, *, draft: bool = False, to_customers: bool = False
) -> bytes:
    """Renders the public notice or, with `to_customers`, the message that a new clause needs."""
    supplier = network_on(change.tariff, change.effective_on).supplier
    context = {
        "title": "Änderungsmitteilung" if to_customers else "Öffentliche Bekanntgabe",
        "change": change,
        "summary": summary,
        "letterhead": supplier.letterhead,
        "draft": draft,
    }
    logo = {"logo": documents.read(supplier.logo)} if supplier.logo else {}
    return render_pdf("print/notice.html", context, logo)


def file_name(change: PriceChange, label: str = "bekanntgabe") -> str:
    return f"{label}-{change.tariff.key}-{change.effective_on}.pdf"


def message_pdf(change: PriceChange, today: date) -> bytes:
    """Returns the frozen message to the customers, or renders it if none is frozen yet."""
    if change.message:
        return documents.read(change.message)
    summary = (
        enacted_summary(change) if change.is_enacted else require_lawful(change, today).summary
    )
    _require_clause(bool(summary.clause_changes))
    return notice_pdf(change, summary, to_customers=True)


@transaction.atomic
def frozen_message(change: PriceChange, revision: int, actor: str, today: date) -> Document:
    """Returns the message to send today. It stays frozen until the change or clause is edited."""
    change = locked_change(change)
    if change.revision != revision:
        raise Refusal("Die Änderung wurde inzwischen bearbeitet. Bitte noch einmal prüfen.")
    if not change.review_on:
        raise Refusal("Bitte zuerst die rechtliche Prüfung vermerken.")
    if not change.is_enacted:
        require_open(change)
        require_second_person(change, actor)
        # Letters that leave too late would name a day on which the clause cannot begin.
        received = copy(change)
        received.text_form_on = change.text_form_on or today
        _require_clause(bool(require_lawful(received, today).effect.clause_changes))
    if not change.message:
        name = file_name(change, "mitteilung")
        change.message = documents.store(message_pdf(change, today), name)
        change.save(update_fields=["message"])
        facts = {"Prüfsumme": ("", change.message.sha256)}
        audit.record(actor, "Mitteilung festgeschrieben", change, facts)
    return change.message


def _require_clause(is_drafted: bool) -> None:
    if not is_drafted:
        raise Refusal("Der Tarif hat sich geändert. Bitte die neue Klausel noch einmal erfassen.")
