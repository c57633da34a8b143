"""Writes the letters for an approved sheet."""

from datetime import date

from django.db import transaction

from common.background import jobs
from common.german import format_date, format_long_date
from common.models import Job
from common.printing.stamping.bundle import BundleWriter
from common.storage import audit, documents
from common.storage.locks import lock
from contracts.letters.models import Wording
from contracts.letters.price_letter import PriceLetter, contradicts
from contracts.letters.wording import DEFAULTS, wording_of
from contracts.models import Contract
from contracts.models.contracts import ContractQuerySet
from contracts.post import dispatch
from contracts.post.bundling import MailingContent, WriteMailing
from contracts.post.models import Letter, Mailing
from contracts.post.recipients import recipients, stationery
from pricing.adjustments.approval import draft_sheet, render_sheet
from pricing.adjustments.drafting import recalculate
from pricing.adjustments.succession import current_and_coming, paid_before
from pricing.clause.record import Calculation
from pricing.models import Adjustment, PriceSheet, Tariff
from pricing.sheet.sheet import SheetContent


def addressees(adjustment: Adjustment) -> ContractQuerySet:
    """Returns the contracts supplied on the sheet's first day, or on any if it replaces one."""
    contracts = Contract.objects.under(adjustment.tariff, adjustment.signing_year)
    if not adjustment.replaces_id:
        return contracts.in_supply(adjustment.date)
    until = adjustment.calculation.valid_until or date.max
    return contracts.filter(starts_on__lte=until).exclude(ends_on__lt=adjustment.date)


def without_letter(adjustment: Adjustment) -> ContractQuerySet:
    written = Letter.objects.filter(mailing__sheet__adjustment=adjustment)
    done = written.exclude(state=Letter.State.FAILED).values("contract")
    return addressees(adjustment).exclude(pk__in=done)


def awaiting_letters(tariff: Tariff, today: date) -> list[Adjustment]:
    """Returns the current, coming and replacing adjustments whose letters nobody has started."""
    current = current_and_coming(tariff, today)
    return [
        one
        for one in tariff.adjustments.approved().filter(sheet__mailing=None).defer("result")
        if (one in current or one.replaces_id)
        and one.version.terms.notice == "letter"
        and addressees(one).exists()
    ]


def left_without_sheet(tariff: Tariff, day: date, today: date) -> list[Adjustment]:
    """Returns that day's adjustments that are still open although contracts wait for them."""
    recalculate(tariff, today)
    waiting = tariff.adjustments.filter(date=day, state__in=Adjustment.OPEN, replaces=None)
    return [one for one in waiting if addressees(one).exists()]


def start_letters(sheet: PriceSheet, actor: str, today: date) -> Job:
    """Writes the letters that are still missing, and sends the mails that still wait."""
    adjustment, supplier = sheet.adjustment, sheet.tariff.supplier
    dispatch.require_standing(Mailing(sheet_id=sheet.pk))
    paper = stationery(supplier, _stamp(sheet.content))
    with transaction.atomic():
        lock(f"mailing {sheet.pk}")
        mailing = Mailing.objects.filter(sheet=sheet).first() or _new_mailing(sheet, actor)
        old = _compared_with(adjustment, sheet.content)
        params = {
            "mailing": mailing.pk,
            "day": today.isoformat(),
            "wording": _texts(wording_of(sheet.tariff)),
            "stationery": documents.store(paper, "briefpapier.pdf").pk,
            "old": old.result if old else "",
        }
        link, key = mailing.get_absolute_url(), f"letters:{sheet.pk}"
        return jobs.start(WriteLetters, f"Briefe zum {sheet}", actor, params, key=key, link=link)


def sample(adjustment: Adjustment, contract: Contract, wording: Wording, today: date) -> bytes:
    """Returns one letter as it would be written, even for a draft. Nothing is recorded."""
    if adjustment.is_open:
        content = draft_sheet(adjustment)
        enclosure = render_sheet(content)
    else:
        content, enclosure = adjustment.sheet.content, documents.read(adjustment.sheet.document)
    old = _compared_with(adjustment, content)
    letter = PriceLetter(content, old.calculation if old else None, _texts(wording), today)
    writer = BundleWriter(stationery(adjustment.tariff.supplier, "PROBE"), enclosure)
    writer.add(letter.write(writer.pen, recipients([contract.pk], adjustment.date)[0]).pages)
    return writer.finish("Probebrief")


def _compared_with(adjustment: Adjustment, sheet: SheetContent) -> Adjustment | None:
    """Returns the adjustment whose prices the letter shows as the old ones.

    Returns None if that is a draft that has changed since the sheet was frozen: nobody pays it.
    """
    old = paid_before(adjustment)
    return None if old and old.is_open and contradicts(sheet, old.calculation) else old


def _texts(wording: Wording) -> dict[str, str]:
    return {name: getattr(wording, name) for name in DEFAULTS}


def _stamp(content: SheetContent) -> str:
    return "MUSTER" if content.calculation.example else ""


def _new_mailing(sheet: PriceSheet, actor: str) -> Mailing:
    first, supplier = sheet.adjustment.date, sheet.tariff.supplier
    subject = f"Ihre Wärmepreise ab dem {format_long_date(first)}"
    mailing = Mailing.objects.create(
        title=f"{sheet}, ab {format_date(first)}"[:300],
        supplier=supplier,
        sheet=sheet,
        mail_subject=f"{_stamp(sheet.content)} {subject}".strip(),
        mail_text="im Anhang finden Sie unser Schreiben zu Ihren Wärmepreisen ab dem "
        f"{format_long_date(first)} und das Preisblatt mit der Berechnung.",
    )
    audit.record(actor, "begonnen", mailing)
    return mailing


class WriteLetters(WriteMailing):
    @property
    def sheet(self) -> PriceSheet:
        assert self.mailing.sheet
        return self.mailing.sheet

    def addressees(self) -> ContractQuerySet:
        return addressees(self.sheet.adjustment)

    def content(self) -> MailingContent:
        params, sheet = self.params, self.sheet.content
        old = Calculation.model_validate_json(params["old"]) if params["old"] else None
        letter = PriceLetter(sheet, old, params["wording"], self.day)
        return MailingContent(letter.write, self.sheet.document, sheet.calculation.valid_from)
