"""Getting written letters to their recipients, on paper or by e-mail. Bills go the same way."""

from collections.abc import Iterator, Sequence
from datetime import date
from email.utils import formataddr
from itertools import groupby

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Count, QuerySet
from django.utils.text import get_valid_filename

from common.background import jobs, mail
from common.errors import Refusal
from common.german import format_number
from common.models import Job
from common.printing.stamping.bundle import BundleReader
from common.storage import audit, documents
from common.storage.bulk import batches
from common.storage.locks import exclusive
from contracts.models import Contract
from contracts.post.models import Bundle, Letter, Mailing
from pricing.changes.models import PriceChange
from pricing.models import Adjustment

State = Letter.State
MAILS_PER_CHUNK = 200


def require_standing(mailing: Mailing) -> None:
    if reason := outdated(mailing):
        raise Refusal(reason)


def outdated(mailing: Mailing) -> str:
    """Returns why the letters must no longer go out, or "". It asks the database each time."""
    sheet, replaced = mailing.sheet, Adjustment.objects.filter(state=Adjustment.State.SUPERSEDED)
    if sheet and replaced.filter(pk=sheet.adjustment_id).exists():
        return f"{sheet} ist ersetzt und geht an keine Kunden mehr."
    standing = PriceChange.objects.filter(dropped_for="")
    if mailing.message_id and not standing.filter(message=mailing.message_id).exists():
        return "Die Änderung wurde bearbeitet oder verworfen. Diese Mitteilung gilt nicht mehr."
    return ""


@transaction.atomic
def record_letters(
    letters: Sequence[Letter], pdf: bytes, channel: str, run: int, position: int
) -> None:
    """Stores unsaved letters of one mailing with the file that holds them, or none of it.

    Letters with pages become ready to go. They take the place of earlier failed attempts.
    """
    if not letters:
        return
    mailing = letters[0].mailing
    if written := [letter for letter in letters if letter.pages]:
        first, last = written[0].contract.postcode, written[-1].contract.postcode
        name = get_valid_filename(
            f"versand-{mailing.pk}-{run}-{position:04}-plz-{first}-{last}.pdf"
        )
        bundle = Bundle.objects.create(
            mailing=mailing,
            document=documents.store(pdf, name),
            channel=channel,
            first_postcode=first,
            last_postcode=last,
            size=len(written),
            run=run,
            position=position,
        )
        by_mail = channel == Contract.Channel.EMAIL
        for letter in written:
            letter.bundle, letter.state = bundle, State.TO_MAIL if by_mail else State.TO_POST
            letter.email = letter.contract.email if by_mail else ""
    contracts = [letter.contract_id for letter in letters]
    mailing.letters.filter(state=State.FAILED, contract__in=contracts).delete()
    Letter.objects.bulk_create(letters)


def letter_pdf(letter: Letter, reader: BundleReader | None = None) -> bytes:
    """Returns the PDF of the letter as it was written."""
    if letter.bundle is None:
        raise Refusal(f"Dieser Brief wurde nicht erstellt. {letter.note}")
    reader = reader or BundleReader(documents.read(letter.bundle.document))
    return reader.cut(letter.first_page, letter.pages, str(letter))


def print_file(bundle: Bundle) -> bytes:
    """Returns the bundle's PDF without the pages of withheld letters."""
    content = documents.read(bundle.document)
    withheld = bundle.letters.filter(state=State.WITHHELD).values_list("first_page", "pages")
    pages = [n for first, count in withheld for n in range(first, first + count + count % 2)]
    return BundleReader(content).without(pages, bundle.mailing.title) if pages else content


def withhold(letters: QuerySet[Letter], note: str) -> None:
    """Withholds all the letters, or refuses if one may have left. Call inside a transaction."""
    unsent = letters.filter(state__in=Letter.SURELY_UNSENT)
    if unsent.update(state=State.WITHHELD, note=note) < letters.count():
        raise Refusal("Mindestens eines der Schreiben ist inzwischen hinaus.")


def letter_name(letter: Letter) -> str:
    return get_valid_filename(f"schreiben-{letter.mailing_id}-vertrag-{letter.contract.number}.pdf")


def waiting_mails(mailing: Mailing) -> Iterator[list[int]]:
    """Returns, in chunks, the ids of the contracts whose mails are still to be sent."""
    waiting = mailing.letters.filter(state__in=(State.TO_MAIL, State.SENDING))
    return batches(list(waiting.values_list("contract", flat=True)), MAILS_PER_CHUNK)


def send_mails(letters: QuerySet[Letter], today: date) -> None:
    """Sends each waiting mail at most once.

    A mail is marked SENDING before it leaves. If a crash leaves that mark, it becomes UNKNOWN.
    """
    waiting = letters.filter(state__in=(State.TO_MAIL, State.SENDING))
    waiting = waiting.select_related(
        "mailing__supplier", "mailing__sheet", "contract", "bundle__document"
    ).defer("mailing__sheet__text")
    with mail.Mailer() as mailer:
        for bundle, group in groupby(waiting.order_by("bundle", "id"), lambda one: one.bundle):
            assert bundle
            if not mail.is_set_up():
                raise Refusal("Es ist kein Mailserver eingerichtet (EMAIL_URL).")
            reader = BundleReader(documents.read(bundle.document))
            # Under this lock, a mark that is there already is not a living worker's.
            with exclusive(f"mails of bundle {bundle.pk}", wait=True):
                for letter in group:
                    _send(letter, reader, mailer, today)


def _send(letter: Letter, reader: BundleReader, mailer: mail.Mailer, today: date) -> None:
    row = Letter.objects.filter(pk=letter.pk)
    note = "Das Programm wurde beim Senden unterbrochen."
    if row.filter(state=State.SENDING).update(state=State.UNKNOWN, note=note):
        return
    require_standing(letter.mailing)
    message = _message(letter, letter_pdf(letter, reader))
    mailer.connect()
    if not row.filter(state=State.TO_MAIL).update(state=State.SENDING):
        return
    try:
        mailer.send(message)
    except mail.Rejected as refusal:
        row.update(state=State.REJECTED, note=str(refusal))
    except mail.FateUnknown as refusal:
        row.update(state=State.UNKNOWN, note=str(refusal))
    else:
        row.update(state=State.SENT, sent_on=today)


def _message(letter: Letter, pdf: bytes) -> EmailMessage:
    mailing, supplier = letter.mailing, letter.mailing.supplier
    message = EmailMessage(
        subject=mail.one_line(f"{mailing.mail_subject}, Vertrag {letter.contract.number}"),
        body=f"Guten Tag,\n\n{mailing.mail_text}\n\nMit freundlichen Grüßen\n{supplier.name}\n"
        f"{', '.join(supplier.letterhead.address)}\n{supplier.legal_notice}".rstrip(),
        from_email=formataddr((mail.one_line(supplier.name), settings.DEFAULT_FROM_EMAIL)),
        to=[letter.email],
        reply_to=[supplier.email] if supplier.email else None,
    )
    message.attach(letter.file_name or letter_name(letter), pdf, documents.PDF)
    return message


def start_sending(mailing: Mailing, actor: str, today: date) -> Job:
    params = {"mailing": mailing.pk, "day": today.isoformat()}
    title = f"E-Mails senden: {mailing}"
    return jobs.start(SendMails, title, actor, params, link=mailing.get_absolute_url())


class SendMails(jobs.Work):
    @property
    def mailing(self) -> Mailing:
        return Mailing.objects.get(pk=self.params["mailing"])

    def plan(self) -> Iterator[jobs.Params]:
        return ({"contracts": part} for part in waiting_mails(self.mailing))

    def run(self, chunk: jobs.Params) -> str:
        letters = self.mailing.letters.filter(contract__in=chunk["contracts"])
        send_mails(letters, date.fromisoformat(self.params["day"]))
        return ""

    def conclude(self, results: list[str]) -> str:
        return summary(self.mailing)


def counts(mailing: Mailing) -> dict[str, int]:
    return dict(mailing.letters.order_by().values_list("state").annotate(Count("pk")))


def summary(mailing: Mailing) -> str:
    found = counts(mailing)
    parts = [f"{format_number(found[state])} {state.label}" for state in State if state in found]
    return f"Briefe: {', '.join(parts)}." if parts else "Kein Vertrag bekommt einen Brief."


@transaction.atomic
def mark_posted(mailing: Mailing, bundles: Sequence[int], actor: str, today: date) -> int:
    """Marks the letters in `bundles`, the print files that the clerk saw, as sent. Counts them."""
    printed = mailing.letters.filter(state=State.TO_POST, bundle__in=bundles)
    if count := printed.update(state=State.SENT, sent_on=today):
        audit.record(actor, "zur Post gegeben", mailing, {"Briefe": ("", count)})
    return count


@transaction.atomic
def settle(letter: Letter, again: bool, actor: str, today: date) -> None:
    """Records what a clerk decided about a mail that was rejected or whose fate is unknown.

    With `again` it goes to the contract's present address. Otherwise it counts as delivered,
    because it did arrive or was put in the post.
    """
    doubtful = Letter.objects.filter(pk=letter.pk, state__in=(State.REJECTED, State.UNKNOWN))
    if again and letter.customer_id != letter.contract.customer_id:
        raise Refusal("Der Vertrag gehört jetzt einem anderen Kunden. Bitte per Post schicken.")
    if again and not letter.contract.email:
        raise Refusal("Der Vertrag hat keine E-Mail-Adresse mehr.")
    if again and doubtful.update(state=State.TO_MAIL, email=letter.contract.email, note=""):
        audit.record(actor, "erneut senden", letter, {"An": (letter.email, letter.contract.email)})
        start_sending(letter.mailing, actor, today)
    elif doubtful.update(
        state=State.SENT, sent_on=today, note=f"Von {actor} als erledigt vermerkt."
    ):
        audit.record(actor, "als zugestellt vermerkt", letter)
