"""A bill as a ZUGFeRD e-invoice in the profile EN 16931: its XML inside its PDF."""

import io
import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import pikepdf
from drafthorse.models.accounting import ApplicableTradeTax
from drafthorse.models.document import Document
from drafthorse.models.note import IncludedNote
from drafthorse.models.party import TaxRegistration
from drafthorse.models.payment import PaymentMeans, PaymentTerms
from drafthorse.models.tradelines import LineItem
from drafthorse.pdf import attach_xml
from PIL import ImageCms

from billing.printing import wording
from billing.printing.content import ZERO, BillContent, Party, gross
from common.errors import Refusal
from common.exact import round_half_up, up_to_places
from common.printing.stamping.typeface import printable
from pricing.clause.lines import Line
from pricing.clause.quantities import in_euros

_INVOICE, _CORRECTION = "380", "384"
_PIECE, _KWH = "C62", "KWH"
_TRANSFER = "58"
_COUNTRIES = {
    "": "DE", "deutschland": "DE", "belgien": "BE", "dänemark": "DK", "frankreich": "FR",
    "italien": "IT", "luxemburg": "LU", "niederlande": "NL", "österreich": "AT", "polen": "PL",
    "schweden": "SE", "schweiz": "CH", "spanien": "ES", "tschechien": "CZ",
}  # fmt: skip


def hybrid(pdf: bytes, content: BillContent) -> bytes:
    with pikepdf.open(io.BytesIO(pdf)) as file:
        # PDF/A, which ZUGFeRD builds on, wants to be told what the colours mean.
        intent = pikepdf.Dictionary(
            Type=pikepdf.Name.OutputIntent,
            S=pikepdf.Name.GTS_PDFA1,
            OutputConditionIdentifier="sRGB",
            DestOutputProfile=file.make_stream(_srgb(), N=3),
        )
        file.Root.OutputIntents = [file.make_indirect(intent)]
        file.save(coloured := io.BytesIO())
    name = f"{content.for_customer.title} {content.number}"
    facts = {"title": name, "subject": name, "keywords": "ZUGFeRD", "creator": "Preisblatt"}
    return bytes(attach_xml(coloured.getvalue(), invoice_xml(content), "EN 16931", facts, "de"))


@cache
def _srgb() -> bytes:
    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def invoice_xml(content: BillContent) -> bytes:
    """A correction lists the period afresh and takes off what was billed, as its PDF does."""
    content, document = content.for_customer, Document()
    document.context.guideline_parameter.id = "urn:cen.eu:en16931:2017"
    header, trade = document.header, document.trade
    header.id, header.issue_date_time = content.number, content.issued_on
    header.type_code = _CORRECTION if content.earlier else _INVOICE
    for note in _notes(content):
        header.notes.add(IncludedNote(content=printable(note)))
    # EN 16931 allows no VAT id on an invoice that is outside the scope of VAT.
    untaxed = not any(tax.rate for tax in content.charged)
    _parties(trade.agreement, content, untaxed)
    trade.delivery.event.occurrence = content.last
    items = [_line(line) for line in content.charge.lines]
    rates = [line.vat_rate for line in content.charge.lines]
    if earlier := content.earlier:
        trade.settlement.invoice_referenced_document.issuer_assigned_id = earlier.number
        for tax in earlier.taxes:
            items.append(_item(f"Bisher berechnet, Rechnung {earlier.number}", -tax.net))
            rates.append(tax.rate)
    for number, (item, rate) in enumerate(zip(items, rates, strict=True), 1):
        item.document.line_id = str(number)
        _categorise(item.settlement.trade_tax, rate, untaxed)
        trade.items.add(item)
    _settle(trade.settlement, content, untaxed)
    return bytes(document.serialize(schema="FACTUR-X_EN16931"))


def _notes(content: BillContent) -> list[str]:
    notes = [*wording.notices(content), f"Lieferstelle: {content.supply_address}"]
    notes += content.usage.remarks if content.usage else ()
    notes += [f"{label}: {amount} €" for label, amount in wording.deductions(content)]
    return notes + ([wording.plan(content.plan)] if content.plan else [])


def _parties(agreement: Any, content: BillContent, untaxed: bool) -> None:
    seller, buyer = content.seller, content.buyer
    for element, party in ((agreement.seller, seller), (agreement.buyer, buyer)):
        element.id = printable(party.number or party.vat_id)
        _address(element, party)
        if party.vat_id and not untaxed:
            vat_id = printable(party.vat_id).replace(" ", "").upper()
            if not re.fullmatch(r"[A-Z]{2}[0-9A-Z+*]{2,12}", vat_id):
                raise Refusal(f"„{party.vat_id}“ ist keine USt-IdNr. wie DE123456789.")
            element.tax_registrations.add(TaxRegistration(id=("VA", vat_id)))
    if seller.number:
        agreement.seller.tax_registrations.add(TaxRegistration(id=("FC", seller.number)))
    if buyer.reference:
        agreement.buyer_reference = printable(buyer.reference)
    agreement.contract.issuer_assigned_id = printable(content.contract)


def _address(element: Any, party: Party) -> None:
    country = party.country.strip()
    code = _COUNTRIES.get(country.lower()) or (country.upper() if len(country) == 2 else "")
    if not code:
        raise Refusal(
            f"Die E-Rechnung braucht das Land „{country}“ als Kürzel aus zwei Buchstaben, etwa NO."
        )
    element.name = printable(party.name)
    address = element.address
    address.line_one, address.city_name = printable(party.street), printable(party.city)
    address.postcode, address.country_id = printable(party.postcode), code
    if party.extra:
        address.line_two = printable(party.extra)


def _item(name: str, net: Decimal) -> Any:
    """Returns an item of one piece. No price may be negative, so the quantity has the sign."""
    item = LineItem()
    item.product.name = printable(name)
    item.agreement.net.amount = abs(net)
    item.delivery.billed_quantity = (Decimal(-1 if net < 0 else 1), _PIECE)
    item.settlement.monetary_summation.total_amount = net
    return item


def _line(line: Line) -> Any:
    item = _item(line.name, line.net)
    item.product.description = printable(line.explained)
    each = in_euros(line.price, line.unit)
    # Prices by time, and zones with endless fractions of a kWh, stay one piece.
    exact = round_half_up(each * Fraction(line.quantity), 2) == line.net
    if (
        exact
        and each > 0
        and not line.time
        and line.gross is None
        and (line.unit.is_energy or not line.first)
    ):
        item.agreement.net.amount = up_to_places(each, 12, 2)
        item.delivery.billed_quantity = (line.quantity, _KWH if line.unit.is_energy else _PIECE)
    if line.first:
        item.settlement.period.start, item.settlement.period.end = line.first, line.last
    return item


def _categorise(element: Any, rate: Decimal, untaxed: bool) -> None:
    element.type_code = "VAT"
    element.category_code = "O" if untaxed else "S" if rate else "E"
    if not untaxed:
        element.rate_applicable_percent = rate


def _settle(settlement: Any, content: BillContent, untaxed: bool) -> None:
    settlement.currency_code, settlement.payment_reference = "EUR", content.number
    settlement.period.start, settlement.period.end = content.first, content.last
    for tax in content.charged:
        element = ApplicableTradeTax(calculated_amount=tax.vat, basis_amount=tax.net)
        _categorise(element, tax.rate, untaxed)
        if not tax.rate:
            element.exemption_reason = wording.UNTAXED
        settlement.trade_tax.add(element)
    if content.seller.iban and content.asks_payment:
        means = PaymentMeans(type_code=_TRANSFER)
        means.payee_account.iban = content.seller.iban.replace(" ", "")
        settlement.payment_means.add(means)
    terms = PaymentTerms(description=printable(wording.payment(content)))
    if content.asks_payment:
        terms.due = content.due_on
    settlement.terms.add(terms)
    sums = settlement.monetary_summation
    sums.line_total = sums.tax_basis_total = sum((tax.net for tax in content.charged), ZERO)
    sums.tax_total = (sum((tax.vat for tax in content.charged), ZERO), "EUR")
    sums.grand_total = gross(content.charged)
    sums.prepaid_total, sums.due_amount = gross(content.deducted), content.balance
