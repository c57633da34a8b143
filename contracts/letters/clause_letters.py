"""The message in text form about a new clause, as a letter to each contract."""

from datetime import date

from django.db import transaction

from common.background import jobs
from common.german import format_date, format_long_date
from common.models import Job
from common.printing.stamping.letter import BODY, SUBJECT
from common.printing.stamping.pen import Pen
from common.storage import audit, documents
from contracts.models import Contract
from contracts.models.contracts import ContractQuerySet
from contracts.post.bundling import MailingContent, WriteMailing, Written
from contracts.post.models import Mailing
from contracts.post.recipients import Recipient, begin_letter, stationery
from pricing.changes.models import PriceChange
from pricing.changes.notice import frozen_message
from pricing.tariffs.naming import network_on


def addressees(change: PriceChange) -> ContractQuerySet:
    """Returns the contracts that the clause will bind, even if their supply begins later."""
    return Contract.objects.filter(tariff=change.tariff).exclude(ends_on__lt=change.effective_on)


@transaction.atomic
def start_messages(change: PriceChange, revision: int, actor: str, today: date) -> Job:
    """Writes the letters that are still missing. `revision` is the one that the clerk saw."""
    message = frozen_message(change, revision, actor, today)
    supplier = network_on(change.tariff, change.effective_on).supplier
    defaults = {
        "title": f"Neue Klausel ab {format_date(change.effective_on)}, {change.tariff}",
        "supplier": supplier,
        "mail_subject": _subject(change),
        "mail_text": "im Anhang finden Sie unsere Mitteilung über die neue Preisänderungsklausel "
        "Ihres Wärmeliefervertrags.",
    }
    mailing, is_new = Mailing.objects.get_or_create(message=message, defaults=defaults)
    if is_new:
        audit.record(actor, "begonnen", mailing)
    params = {
        "mailing": mailing.pk,
        "day": today.isoformat(),
        "stationery": documents.store(stationery(supplier), "briefpapier.pdf").pk,
        "change": change.pk,
    }
    link, key = mailing.get_absolute_url(), f"messages:{mailing.pk}"
    return jobs.start(WriteMessages, f"Briefe: {mailing}", actor, params, key=key, link=link)


def _subject(change: PriceChange) -> str:
    return f"Neue Preisänderungsklausel ab dem {format_long_date(change.effective_on)}"


class WriteMessages(WriteMailing):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.change = PriceChange.objects.select_related("tariff").get(pk=self.params["change"])

    def addressees(self) -> ContractQuerySet:
        return addressees(self.change)

    def content(self) -> MailingContent:
        assert self.mailing.message
        return MailingContent(self._letter, self.mailing.message, self.change.effective_on)

    def _letter(self, pen: Pen, recipient: Recipient) -> Written:
        pages = begin_letter(pen, recipient.contract, self.day)
        pages.paragraph(_subject(self.change), SUBJECT)
        for paragraph in (
            "Guten Tag,",
            f"zum {format_long_date(self.change.effective_on)} ändern wir die "
            "Preisänderungsklausel Ihres Wärmeliefervertrags. Die beiliegende Änderungsmitteilung "
            "stellt die bisherige und die neue Klausel gegenüber und nennt den Anlass und die "
            "Rechtsgrundlage.",
            "Wenn Sie Fragen haben, sind wir gern für Sie da.",
        ):
            pages.paragraph(paragraph, BODY)
        pages.closing()
        return Written(pages.operators())
