"""The journal for the accounting system: a row per bill and rate of VAT."""

from collections.abc import Iterable, Iterator, Sequence

from billing.models import Bill
from billing.printing.content import ZERO
from contracts.post.models import Letter
from pricing.clause.charge import Tax

HEADINGS = (
    "Versorger", "Nummer", "Art", "Korrektur zu", "Datum", "Fällig am", "Kundennummer", "Name",
    "Vertragsnummer", "Von", "Bis", "USt %", "Netto", "USt", "Brutto", "Abschläge netto",
    "Abschläge USt", "Zu zahlen", "Neuer Abschlag", "Neuer Abschlag ab",
)  # fmt: skip


def journal_rows(bills: Iterable[Bill]) -> Iterator[Sequence[object]]:
    """Yields the rows. They add up: corrections hold differences, a new instalment shows once."""
    yield HEADINGS
    for bill in bills:
        content = bill.content
        head = (
            content.seller.name,
            bill.number,
            bill.get_kind_display(),
            content.earlier.number if content.earlier else "",
            content.issued_on,
            content.due_on,
            content.buyer.number,
            content.buyer.name,
            content.contract,
            content.first,
            content.last,
        )
        charged = {tax.rate: tax for tax in content.charged}
        deducted = {tax.rate: tax for tax in content.deducted}
        told = content.plan if bill.letter.state not in Letter.NEVER_ARRIVES else None
        plan = (told.gross, told.first_due) if told else ("", "")
        for rate in charged | deducted:
            nothing = Tax(rate=rate, net=ZERO, vat=ZERO)
            owed, paid = charged.get(rate, nothing), deducted.get(rate, nothing)
            gross = owed.net + owed.vat
            balance = gross - paid.net - paid.vat
            yield (*head, rate, owed.net, owed.vat, gross, paid.net, paid.vat, balance, *plan)
            plan = ("", "")
