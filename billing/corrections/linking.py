"""What corrections and cancellations share: their bill, their recipient and the link back."""

import re
from collections.abc import Sequence
from copy import copy

from billing.bills.drafts import Draft
from billing.models import Bill
from billing.printing.content import Earlier, Overtaken
from contracts.models import Contract, Customer
from contracts.post.models import Letter

_ADDRESS = re.compile(r"(.*), (\S+) (.*)", re.DOTALL)


def open_bills(ids: Sequence[int]) -> list[Bill]:
    """Those that are bills of their own and not cancelled, in the order given."""
    bills = Bill.objects.select_related("contract__customer").select_related("letter")
    bills = bills.prefetch_related("corrections__letter")
    found = bills.filter(corrects=None).in_bulk(ids)
    return [found[pk] for pk in ids if pk in found and not found[pk].is_cancelled]


def follow_up(bill: Bill) -> Draft:
    """An empty draft for the bill's own period, tariff and customer."""
    draft = Draft(_as_billed(bill), bill.tariff_id, bill.first, bill.last, corrects=bill)
    draft.is_latest = False
    return draft


def unsent_documents(bill: Bill) -> list[Bill]:
    """Returns the bill's documents after the last one that may have reached the customer."""
    family = bill.family
    left = [n for n, one in enumerate(family) if _may_have_left(one.letter)]
    return family[left[-1] + 1 :] if left else family


def arrived_documents(bill: Bill) -> list[Bill]:
    unsent = unsent_documents(bill)
    left = (one for one in bill.family if one not in unsent)
    return [one for one in left if one.letter.state not in Letter.NEVER_ARRIVES]


def _may_have_left(letter: Letter) -> bool:
    if letter.state in Letter.ON_PAPER:
        return letter.printed
    return letter.state not in (*Letter.SURELY_UNSENT, *Letter.NEVER_ARRIVES)


def link(
    draft: Draft,
    causes: Sequence[str],
    *,
    cancelled: bool = False,
    told: Sequence[str] | None = None,
) -> None:
    """Adds to the draft what it takes the place of, in the books and for the customer.

    `told` are the causes since the last document that the customer got, if they are others.
    """
    if not (draft.content and (bill := draft.corrects)):
        return
    content = draft.content.model_copy(update={"earlier": _earlier(bill.family, causes, cancelled)})
    if (arrived := arrived_documents(bill)) != bill.family:
        unsent, told = unsent_documents(bill), causes if told is None else told
        overtaken = Overtaken(
            numbers=tuple(one.number for one in unsent),
            difference=content.balance,
            received=_earlier(arrived, told, cancelled) if arrived else None,
        )
        content = content.model_copy(update={"overtaken": overtaken})
    draft.content = content


def _earlier(documents: Sequence[Bill], causes: Sequence[str], cancelled: bool) -> Earlier:
    first, last = documents[0], documents[-1].content
    return Earlier(
        number=first.number,
        issued_on=first.issued_on,
        taxes=last.charge.taxes,
        paid=last.paid,
        causes=tuple(causes),
        cancelled=cancelled,
        corrections=tuple(one.number for one in documents[1:]),
    )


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
