"""Writes the letters for an approved sheet."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property, reduce
from operator import or_

from django.db import transaction
from django.db.models import Exists, OuterRef

from common.background import jobs
from common.errors import Refusal
from common.german import format_date, format_long_date, join_words
from common.models import Job
from common.printing.stamping.bundle import BundleWriter
from common.storage import audit, documents
from common.storage.locks import lock
from contracts.letters.comparing import PriceLetters
from contracts.letters.models import Wording
from contracts.letters.owed import addressees, awaiting_letters, is_undecided, owed, without_letter
from contracts.letters.wording import DEFAULTS, wording_of
from contracts.models import Contract
from contracts.models.contracts import ContractQuerySet
from contracts.post import dispatch
from contracts.post.bundling import MailingContent, WriteMailing
from contracts.post.models import Letter, Mailing, Told
from contracts.post.recipients import recipients, stationery
from pricing.adjustments.approval import draft_sheet, render_sheet
from pricing.adjustments.drafting import recalculate
from pricing.adjustments.impact import doubted_sheets
from pricing.models import Adjustment, PriceSheet, Supplier, Tariff
from pricing.sheet.sheet import SheetContent
from pricing.tariffs.naming import network_on

_UNFINISHED = (Job.State.RUNNING, Job.State.FAILED)


def left_without_sheet(tariff: Tariff, day: date, today: date) -> list[Adjustment]:
    """Returns that day's adjustments that are still open although contracts wait for them."""
    recalculate(tariff, today)
    waiting = tariff.adjustments.filter(date=day, state__in=Adjustment.OPEN, replaces=None)
    return [one for one in waiting if addressees(one).exists()]


def start_letters(sheet: PriceSheet, actor: str, today: date, *, in_order: bool = False) -> Job:
    """Writes the letters that are still missing, and sends the mails that still wait.

    After a correction of several sheets, each customer gets one letter about all of them.
    With `in_order`, the letter also tells the earlier prices that the customer is still owed.
    """
    tariff = sheet.tariff
    dispatch.require_standing(Mailing(sheet_id=sheet.pk))
    sheets = told_together(sheet.adjustment, today, in_order=in_order)
    if doubted := doubted_sheets(tariff) & {one.pk for one in sheets}:
        raise Refusal(
            f"Das {next(one for one in sheets if one.pk in doubted)} käme mit dem heutigen Stand "
            "anders heraus. Bitte zuerst berichtigen oder belassen."
        )
    supplier = _sender(sheets[-1].adjustment, today)
    paper = stationery(supplier, _stamp(sheet.content))
    # A mailing holds one letter for each customer, so one who needs a second gets another mailing.
    has_one = Letter.objects.filter(
        mailing__sheet=sheet, contract=OuterRef("pk"), customer=OuterRef("customer")
    )
    again = owed(sheet.adjustment, today).filter(
        Exists(has_one.exclude(state__in=Letter.NEVER_ARRIVES))
    )
    is_own = sheets == [sheet] and not again.exists()
    key = f"letters:{sheet.pk}" if is_own else f"letters:tariff:{tariff.pk}"
    with transaction.atomic():
        lock(f"mailing {key}")
        if running := Job.objects.filter(key=key, state=Job.State.RUNNING).first():
            return running
        mailing = Mailing.objects.filter(sheet=sheet).first() if is_own else None
        mailing = mailing or _new_mailing(sheets, is_own, supplier, actor)
        params = {
            "mailing": mailing.pk,
            "sheets": [one.pk for one in sheets],
            "day": today.isoformat(),
            # Those who know these prices hear them again only if the clerk can mean nobody else.
            "not_again": owed(sheet.adjustment, today).exists(),
            "wording": _texts(wording_of(tariff)),
            "stationery": documents.store(paper, "briefpapier.pdf").pk,
        }
        title = f"Briefe zum {sheet}" if mailing.sheet else f"Briefe: {mailing}"
        link = mailing.get_absolute_url()
        return jobs.start(WriteLetters, title, actor, params, key=key, link=link)


def start_by_themselves(tariff: Tariff, today: date) -> None:
    """Starts the letters that are owed, unless something about them waits for a clerk."""
    jobs_left = Job.objects.filter(state__in=_UNFINISHED)
    failed = Letter.objects.filter(contract=OuterRef("pk"), state=Letter.State.FAILED)
    for adjustment in [] if doubted_sheets(tariff) else awaiting_letters(tariff, today):
        keys = (f"letters:{adjustment.sheet.pk}", f"letters:tariff:{tariff.pk}")
        ready = owed(adjustment, today).exclude(is_undecided()).exclude(Exists(failed))
        if ready.exists() and not jobs_left.filter(key__in=keys).exists():
            start_letters(adjustment.sheet, audit.SYSTEM, today)


def told_together(
    adjustment: Adjustment, today: date, *, in_order: bool = False
) -> list[PriceSheet]:
    """Returns the sheets that one letter tells, oldest first. See `start_letters`."""
    waiting = awaiting_letters(adjustment.tariff, today)
    if adjustment not in waiting:
        return [adjustment.sheet]
    if any(one.replaces_id or one.reason for one in waiting):
        return [one.sheet for one in waiting]
    # A first letter compares with the prices in force, so it needs no earlier one.
    heard = Exists(Told.objects.filter(letter__contract=OuterRef("pk")))
    untold = owed(adjustment, today).filter(heard).values("pk")
    earlier = [
        one.sheet
        for one in waiting
        if in_order
        and one.date < adjustment.date
        and owed(one, today).filter(pk__in=untold).exists()
    ]
    return [*earlier, adjustment.sheet]


def sample(adjustment: Adjustment, contract: Contract, wording: Wording, today: date) -> bytes:
    """Returns one letter as it would be written, even for a draft. Nothing is recorded."""
    if adjustment.is_open:
        content = draft_sheet(adjustment)
        enclosure = render_sheet(content)
    else:
        content, enclosure = adjustment.sheet.content, documents.read(adjustment.sheet.document)
    letters = PriceLetters([(adjustment, content)], _texts(wording), today)
    letters.read_ahead([contract.pk])
    writer = BundleWriter(stationery(_sender(adjustment, today), "PROBE"), enclosure)
    writer.add(letters.write(writer.pen, recipients([contract.pk], adjustment.date)[0]).pages)
    return writer.finish("Probebrief")


def _sender(adjustment: Adjustment, today: date) -> Supplier:
    """Prices to come are announced by the supplier who will charge them."""
    return network_on(adjustment.tariff, max(today, adjustment.date)).supplier


def _texts(wording: Wording) -> dict[str, str]:
    return {name: getattr(wording, name) for name in DEFAULTS}


def _stamp(content: SheetContent) -> str:
    return "MUSTER" if content.calculation.example else ""


def _new_mailing(
    sheets: Sequence[PriceSheet], is_own: bool, supplier: Supplier, actor: str
) -> Mailing:
    sheet, is_single = sheets[0], len(sheets) == 1
    first = sheet.adjustment.date
    subject = f"Ihre Wärmepreise ab dem {format_long_date(first)}"
    numbers = join_words(str(one.number) for one in sheets)
    what = sheet if is_single else f"Preisblätter Nr. {numbers}, {sheet.tariff}"
    mailing = Mailing.objects.create(
        title=f"{what}, ab {format_date(first)}"[:300],
        supplier=supplier,
        sheet=sheet if is_own else None,
        mail_subject=f"{_stamp(sheet.content)} {subject}".strip(),
        mail_text="im Anhang finden Sie unser Schreiben zu Ihren Wärmepreisen ab dem "
        f"{format_long_date(first)} und {'das Preisblatt' if is_single else 'die Preisblätter'} "
        "mit der Berechnung.",
    )
    audit.record(actor, "begonnen", mailing)
    return mailing


class WriteLetters(WriteMailing):
    @cached_property
    def sheets(self) -> list[PriceSheet]:
        """Returns the sheets to tell, oldest first. One that was replaced meanwhile is left out."""
        found = PriceSheet.objects.filter(pk__in=self.params.get("sheets", [self.mailing.sheet_id]))
        standing = found.filter(adjustment__state=Adjustment.State.APPROVED)
        return list(standing.select_related("adjustment").order_by("adjustment__date", "number"))

    @property
    def sheet(self) -> PriceSheet:
        return self.mailing.sheet or self.sheets[0]

    def _lacking(self, sheet: PriceSheet) -> ContractQuerySet:
        """A clerk who starts a single sheet's letters means all, even those that are not owed."""
        if self.mailing.sheet:
            return without_letter(sheet.adjustment, or_alike=self.params.get("not_again", False))
        return owed(sheet.adjustment, self.day)

    def addressees(self) -> ContractQuerySet:
        found = reduce(or_, map(self._lacking, self.sheets), Contract.objects.none())
        return found.exclude(is_undecided())

    def run(self, chunk: jobs.Params) -> str:
        vars(self).pop("sheets", None)
        return super().run(chunk)

    def read_ahead(self, contracts: Sequence[int]) -> None:
        told = [(one.adjustment, one.content) for one in self.sheets]
        self._letters = PriceLetters(told, self.params["wording"], self.day)
        lacking = [self._lacking(one).filter(pk__in=contracts) for one in self.sheets]
        self._letters.read_ahead(contracts, lacking if len(lacking) > 1 else ())

    def content(self) -> MailingContent:
        first, *more = (one.document for one in self.sheets)
        return MailingContent(self._letters.write, first, self.sheets[-1].adjustment.date, more)
