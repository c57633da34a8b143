"""Gives drafts their numbers and PDFs, and hands them to the post."""

from collections.abc import Sequence
from datetime import date
from functools import cache

from django.db import transaction
from django.db.models import Q

from billing.bills.drafts import Draft, Drafter, contracts_by_id
from billing.bills.lost import last_serial
from billing.bills.periods import new_bills
from billing.bills.unbilled import note_unbilled
from billing.models import Bill
from billing.printing import einvoice
from billing.printing.content import BillContent, Fee, gross
from billing.printing.pages import Printer
from common.background import mail
from common.errors import Refusal
from common.german import format_date
from common.models import AuditEntry
from common.printing.stamping.bundle import BundleReader, BundleWriter
from common.storage import audit, documents
from common.storage.locks import lock
from contracts.models import Contract
from contracts.models.contracts import LOCK
from contracts.post import dispatch, holding
from contracts.post.models import Letter, Mailing, Told
from contracts.post.recipients import stationery
from pricing.models import Supplier

POST, EMAIL = Contract.Channel.POST.value, Contract.Channel.EMAIL.value
# A chunk holds the lock on all contracts, so it should take no more than a second or two.
CHUNK_SIZE = 200
CHANGED = "Die Grundlagen haben sich seit der Vorschau geändert. Bitte noch einmal prüfen."


def new_mailing(supplier: Supplier, title: str, what: str = "Rechnung") -> Mailing:
    """A title that is taken gets a count, so that the overview can tell two mailings apart."""
    taken = Mailing.objects.filter(title__startswith=title[:290]).count()
    return Mailing.objects.create(
        title=f"{title[:290]} ({taken + 1})" if taken else title[:300],
        supplier=supplier,
        mail_subject=f"Ihre {what}",
        mail_text=f"im Anhang finden Sie Ihre {what}.",
    )


def issue(
    drafts: Sequence[Draft], mailing: Mailing, actor: str, run: int = 0, position: int = 0
) -> list[Bill]:
    """Issues the drafts. Call it in the transaction that made them, under the contracts' LOCK.

    Numbers, bills and letters are stored together or not at all, so a crash leaves no gap.
    A draft that cannot be printed gets a problem instead, and uses up no number.
    """
    supplier, printer, can_mail = mailing.supplier, Printer(), mail.is_set_up()
    serial = last_serial(supplier)
    paper = cache(lambda example: stationery(supplier, "MUSTER" if example else ""))
    files: dict[tuple[str, bool], tuple[BundleWriter, list[Letter]]] = {}
    bills = []
    for draft in drafts:
        with draft.noting():
            contract = draft.contract
            content = draft.ready().model_copy(update={"number": f"R-{serial + 1:06}"})
            channel = contract.channel if can_mail else POST
            letter = Letter(mailing=mailing, contract=contract, customer=contract.customer)
            letter.file_name = Bill(number=content.number).file_name
            letter.names = _named_sheets(content)
            own_file = b""
            if contract.customer.is_business or (draft.corrects and draft.corrects.e_invoice_id):
                pdf, letter.pages = _single(printer, paper(content.example), contract, content)
                own_file = einvoice.hybrid(pdf, content)
            if own_file and channel == EMAIL:
                # A file of its own, which is mailed as it is, with the XML inside.
                dispatch.record_letters([letter], own_file, channel, run, position)
            else:
                if (key := (channel, content.example)) not in files:
                    files[key] = BundleWriter(paper(content.example)), []
                writer, letters = files[key]
                drawn = printer.pages(writer.pen, contract, content)
                letter.first_page, letter.pages = writer.add(drawn)
                letters.append(letter)
            serial += 1
            bill = _bill(draft, content, letter, actor)
            bill.supplier, bill.serial = supplier, serial
            bill.e_invoice = documents.store(own_file, bill.file_name) if own_file else None
            bills.append(bill)
    for (channel, _), (writer, letters) in files.items():
        if letters:
            dispatch.record_letters(letters, writer.finish(mailing.title), channel, run, position)
    Bill.objects.bulk_create(bills)
    for bill in bills:
        _overtake(bill)
    note_unbilled([bill.contract_id for bill in bills])
    AuditEntry.objects.bulk_create(
        audit.entry(
            actor,
            "ausgestellt",
            bill,
            {"Vertrag": ("", bill.contract.number), "Zu zahlen": ("", bill.balance)},
        )
        for bill in bills
    )
    return bills


def _named_sheets(content: BillContent) -> list[tuple[int, str]]:
    way = Told.Way.USED if content.fee else Told.Way.CHARGED
    planned = [content.plan.sheet] if content.plan and content.plan.sheet else []
    return [*((pk, way) for pk in content.sheets), *((pk, Told.Way.USED) for pk in planned)]


def _overtake(bill: Bill) -> None:
    """Takes the unsent documents that a correction or cancellation replaces out of the post."""
    if not (original := bill.corrects):
        return
    family = Bill.objects.filter(Q(pk=original.pk) | Q(corrects=original))
    if overtaken := bill.content.overtaken:
        numbers = list(overtaken.numbers)
        # A customer who never heard of the bill need not hear that it is taken back.
        # Nor need one hear that an unsent correction is undone.
        received, charges = overtaken.received, bill.content.usage or bill.content.fee
        if not (received.causes if received else charges):
            numbers.append(bill.number)
        letters = Letter.objects.filter(pk__in=family.filter(number__in=numbers).values("letter"))
        holding.overtake(letters, f"Vor dem Versand überholt durch {bill.number}.")
    holding.release(Letter.objects.filter(pk__in=family.values("letter")))


class _Papers(dict[bool, bytes]):
    """The supplier's stationery, by whether it says MUSTER."""

    def __init__(self, supplier: Supplier) -> None:
        self._supplier = supplier

    def __missing__(self, example: bool) -> bytes:
        self[example] = stationery(self._supplier, "MUSTER" if example else "")
        return self[example]


def _single(
    printer: Printer, paper: bytes, contract: Contract, content: BillContent
) -> tuple[bytes, int]:
    """The file and its number of pages, without the blank one that pads a bundle's letter."""
    writer, title = BundleWriter(paper), f"{content.for_customer.title} {content.number}"
    _, count = writer.add(printer.pages(writer.pen, contract, content))
    return BundleReader(writer.finish(title)).cut(0, count, title), count


def _bill(draft: Draft, content: BillContent, letter: Letter, actor: str) -> Bill:
    kind = Bill.Kind.FEE if content.fee else Bill.Kind.HEAT
    if draft.corrects:
        kind = Bill.Kind.CANCELLATION if content.cancels else Bill.Kind.CORRECTION
    return Bill(
        number=content.number,
        kind=kind,
        edition=draft.edition,
        contract=draft.contract,
        tariff_id=draft.tariff_id,
        corrects=draft.corrects,
        first=content.first,
        last=content.last,
        issued_on=content.issued_on,
        issued_by=actor,
        gross=gross(content.charged),
        balance=content.balance,
        text=content.model_dump_json(),
        letter=letter,
    )


def bill_pdf(bill: Bill) -> bytes:
    return documents.read(bill.e_invoice) if bill.e_invoice else dispatch.letter_pdf(bill.letter)


def sample(draft: Draft) -> bytes:
    """Returns the PDF of the bill as it would be issued. Nothing is recorded."""
    content = draft.ready().model_copy(update={"number": "(Probe)"})
    paper = stationery(Supplier.objects.get(networks__tariffs=draft.tariff_id), "PROBE")
    return _single(Printer(), paper, draft.contract, content)[0]


def require_as_seen(draft: Draft, fingerprint: str | None) -> None:
    if fingerprint not in (None, draft.ready().fingerprint):
        raise Refusal(CHANGED)


def issue_alone(draft: Draft, actor: str, today: date) -> Bill:
    """Issues one draft in a mailing of its own. Raises a Refusal if the draft has problems."""
    content = draft.ready()
    supplier = Supplier.objects.get(networks__tariffs=draft.tariff_id)
    title = f"{content.for_customer.title} für {draft.contract}, {content.period}"
    mailing = new_mailing(supplier, title, content.for_customer.title)
    if not (bills := issue([draft], mailing, actor)):
        raise Refusal(draft.problems)
    bills[0].letter.refresh_from_db()
    if bills[0].letter.state == Letter.State.TO_MAIL:
        dispatch.start_sending(mailing, actor, today)
    return bills[0]


@transaction.atomic
def issue_heat_bill(
    contract: Contract,
    first: date,
    last: date,
    actor: str,
    today: date,
    *,
    fingerprint: str | None = None,
    confirmed: bool = False,
) -> Bill:
    """Issues one heat bill. `fingerprint` is the preview's; `confirmed` accepts an odd usage."""
    lock(LOCK)
    (draft,), _ = new_bills(contracts_by_id([contract.pk]), first, last, today)
    require_as_seen(draft, fingerprint)
    if draft.doubt and not confirmed:
        raise Refusal(f"{draft.doubt} Bitte bestätigen Sie ihn.")
    bill = issue_alone(draft, actor, today)
    if draft.doubt:
        audit.record(actor, "Verbrauch bestätigt", bill, {"Hinweis": ("", draft.doubt)})
    return bill


def fee_draft(contract: Contract, fee: Fee, day: date, today: date) -> Draft:
    draft = Draft(contract, contract.tariff_id, day, day)
    if day > today:
        draft.problems.append(f"Der {format_date(day)} liegt in der Zukunft.")
    Drafter(today).fee_bill(draft, fee)
    return draft


@transaction.atomic
def issue_fee_bill(contract: Contract, fee: Fee, day: date, actor: str, today: date) -> Bill:
    """Bills a fee at the price of `day`. Refuses the same fee twice a day, as a repeated form."""
    lock(LOCK)
    for earlier in contract.bills.filter(kind=Bill.Kind.FEE, first=day):
        charged = earlier.standing.content.fee
        if charged and charged.component == fee.component:
            raise Refusal(f"Diese Gebühr steht für diesen Tag schon auf der {earlier}.")
    return issue_alone(fee_draft(contracts_by_id([contract.pk])[0], fee, day, today), actor, today)
