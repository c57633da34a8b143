"""Working out a quote, and issuing it with its number and its PDF."""

from datetime import date

from django.db import transaction

from billing.quotes.letter import quote_pdf
from billing.quotes.models import Quote
from billing.quotes.rates import ConnectionSite, cost
from billing.quotes.tables import LOCK
from common.errors import Refusal
from common.german import format_date
from common.storage import audit, documents, numbers
from common.storage.locks import lock
from contracts.models.searching import searchable
from contracts.post.recipients import stationery
from pricing.tariffs.usage import vat_rates


def calculate(quote: Quote, today: date) -> Quote:
    """Fills in an unsaved quote's amounts, by the rates and the VAT of `today`."""
    if quote.valid_until < today:
        raise Refusal(f"Das Angebot wäre schon am {format_date(quote.valid_until)} abgelaufen.")
    table = quote.network.connection_rates.filter(valid_from__lte=today).first()
    if table is None:
        raise Refusal(
            f"Für das Netz „{quote.network}“ gelten am {format_date(today)} keine "
            "Anschlusspreise. Bitte tragen Sie sie unter „Anschlusspreise“ ein."
        )
    site = ConnectionSite(quote.area, quote.kw, quote.metres, quote.commissionings)
    quote.costing = cost(table.rates, site, vat_rates("vat_standard")(today))
    quote.result = quote.costing.model_dump(mode="json")
    quote.gross_cents = int(quote.costing.charge.gross * 100)
    quote.issued_on, quote.rates_from, quote.example = today, table.valid_from, table.example
    return quote


def issue(quote: Quote, seen_cents: int, actor: str, today: date) -> Quote:
    """Issues the quote, but only if its gross sum is still `seen_cents`, which the clerk saw."""
    supplier = quote.network.supplier
    if not supplier.has_address:
        raise Refusal(
            f"Für den Briefkopf fehlt die Anschrift von „{supplier}“ (unter „Versorger“)."
        )
    example = calculate(quote, today).example
    # Slow, so made before the lock is taken.
    paper = stationery(supplier, "MUSTER" if example else "")
    with transaction.atomic():
        lock(LOCK)
        if issued := Quote.objects.filter(token=quote.token).first():
            if any(getattr(issued, name) != getattr(quote, name) for name in Quote.ENTRIES):
                raise Refusal(
                    f"Aus diesem Formular ist schon {issued} entstanden. Für ein weiteres "
                    "wählen Sie dort bitte „Als Vorlage nehmen“."
                )
            return issued
        calculate(quote, today)
        if (quote.gross_cents, quote.example) != (seen_cents, example):
            raise Refusal("Der Betrag hat sich geändert. Bitte prüfen Sie die neue Berechnung.")
        serial = numbers.last_given(numbers.QUOTE, str(today.year)) + 1
        numbers.note_given(numbers.QUOTE, str(today.year), serial)
        quote.number, quote.issued_by = f"A-{today.year}-{serial:04}", actor
        quote.search_text = searchable(
            quote.number, quote.name, quote.street, quote.postcode, quote.city, quote.building
        )
        quote.document = documents.store(quote_pdf(quote, paper), f"angebot-{quote.number}.pdf")
        quote.save()
        audit.record(actor, "erstellt", quote, {"Brutto in €": (None, quote.costing.charge.gross)})
    return quote
