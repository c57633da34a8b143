"""What corrections and cancellations share: their bill, their recipient and the link back."""

import re
from collections.abc import Sequence
from copy import copy

from billing.bills.drafts import Draft
from billing.models import Bill
from billing.printing.content import Earlier
from contracts.models import Contract, Customer

_ADDRESS = re.compile(r"(.*), (\S+) (.*)", re.DOTALL)


def open_bills(ids: Sequence[int]) -> list[Bill]:
    """Returns these bills in the order given, leaving out corrections and anything cancelled."""
    bills = Bill.objects.select_related("contract__customer").prefetch_related("corrections")
    found = bills.filter(corrects=None).in_bulk(ids)
    return [found[pk] for pk in ids if pk in found and not found[pk].is_cancelled]


def follow_up(bill: Bill) -> Draft:
    """Returns an empty draft for the bill's own period, tariff and customer."""
    return Draft(_as_billed(bill), bill.tariff_id, bill.first, bill.last, corrects=bill)


def link(draft: Draft, causes: Sequence[str], *, cancelled: bool = False) -> None:
    if draft.content and (bill := draft.corrects):
        old = bill.standing.content
        earlier = Earlier(
            number=bill.number,
            issued_on=bill.issued_on,
            taxes=old.charge.taxes,
            paid=old.paid,
            causes=tuple(causes),
            cancelled=cancelled,
            corrections=tuple(sorted(one.number for one in bill.corrections.all())),
        )
        draft.content = draft.content.model_copy(update={"earlier": earlier})


def _as_billed(bill: Bill) -> Contract:
    """Returns the contract, or an unsaved copy for the billed customer if it has changed hands.

    Its addresses are then the new customer's, so the old one gets post where they last did.
    """
    contract, content = bill.contract, bill.standing.content
    buyer = content.buyer
    if buyer.customer_id == contract.customer_id:
        return contract
    billed = copy(contract)
    billed.customer = Customer(
        pk=buyer.customer_id,
        number=buyer.number,
        name=buyer.name,
        vat_id=buyer.vat_id,
        buyer_reference=buyer.reference,
    )
    billed.address_extra, billed.street, billed.country = buyer.extra, buyer.street, buyer.country
    billed.postcode, billed.city = buyer.postcode, buyer.city
    billed.channel, billed.email = Contract.Channel.POST, ""
    if site := _ADDRESS.fullmatch(content.supply_address):
        billed.supply_street, billed.supply_postcode, billed.supply_city = site.groups()
    return billed
