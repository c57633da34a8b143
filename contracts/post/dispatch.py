"""Getting written letters to their recipients, on paper or by e-mail. Bills go the same way."""

from collections.abc import Iterator, Sequence
from datetime import date
from email.utils import formataddr
from itertools import groupby

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils.text import get_valid_filename

from common.background import jobs, mail
from common.errors import Refusal
from common.german import format_number
from common.models import Job
from common.printing.stamping.bundle import BundleReader
from common.storage import audit, bulk, documents
from common.storage.bulk import batches
from common.storage.locks import exclusive, lock
from contracts.models import Contract
from contracts.models.contracts import LOCK
from contracts.post import holding
from contracts.post.models import Bundle, Letter, Mailing, Told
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
    failed = Letter.objects.filter(state=State.FAILED, contract__in=contracts)
    announced = {pk for one in written for pk, way in one.names if way == Told.Way.ANNOUNCED}
    others = Q(mailing__sheet__in=announced) | Q(mailing__sheet=None, mailing__message=None)
    failed.filter(Q(mailing=mailing) | others).delete()
    Letter.objects.bulk_create(letters)
    told = ((one.pk, *named) for one in written for named in one.names)
    bulk.insert(
        Told, (dict(zip(("letter_id", "sheet_id", "way"), row, strict=True)) for row in told)
    )


def letter_pdf(letter: Letter, reader: BundleReader | None = None) -> bytes:
    """Returns the PDF of the letter as it was written."""
    if letter.bundle is None:
        raise Refusal(f"Dieser Brief wurde nicht erstellt. {letter.note}")
    reader = reader or BundleReader(documents.read(letter.bundle.document))
    return reader.cut(letter.first_page, letter.pages, str(letter))


def print_file(bundle: Bundle) -> bytes:
    """Returns the stored file, less the letters that have left or must not leave.

    The others are noted as printed. A file of e-mails comes back whole.
    """
    content = documents.read(bundle.document)
    if bundle.channel != Contract.Channel.POST:
        return content
    require_standing(bundle.mailing)
    with transaction.atomic():
        lock(LOCK)
        chosen = holding.printable(bundle.mailing).filter(bundle=bundle)
        if not (ids := list(chosen.values_list("pk", flat=True))):
            raise Refusal("Aus dieser Druckdatei ist nichts mehr zu drucken.")
        holding.note_printed(bundle.letters.filter(pk__in=ids))
    others = bundle.letters.exclude(pk__in=ids).values_list("first_page", "pages")
    pages = [n for first, count in others for n in range(first, first + count + count % 2)]
    return BundleReader(content).without(pages, bundle.mailing.title) if pages else content


def print_files(mailing: Mailing, doubt: Q | None = None) -> list[Bundle]:
    """Returns the files that still hold something to print. Each says how much, in `to_print`."""
    if outdated(mailing):
        return []
    counted = dict(
        holding.printable(mailing, doubt).order_by().values_list("bundle").annotate(Count("pk"))
    )
    bundles = list(mailing.bundles.filter(pk__in=counted).select_related("document"))
    for bundle in bundles:
        vars(bundle)["to_print"] = counted[bundle.pk]
    return bundles


def withhold(letters: QuerySet[Letter], note: str) -> None:
    """Withholds all the letters, or refuses if one may have left. Call inside a transaction."""
    unsent = letters.filter(state__in=Letter.SURELY_UNSENT)
    if unsent.update(state=State.WITHHELD, note=note) < letters.count():
        raise Refusal("Mindestens eines der Schreiben ist inzwischen hinaus.")
    holding.letters_dropped.send(Letter, contracts=letters.values("contract"))


def letter_name(letter: Letter) -> str:
    return get_valid_filename(f"schreiben-{letter.mailing_id}-vertrag-{letter.contract.number}.pdf")


def waiting_mails(mailing: Mailing) -> Iterator[list[int]]:
    """Returns, in chunks, the ids of the contracts whose mails are still to be sent."""
    waiting = mailing.letters.filter(state__in=(State.TO_MAIL, State.SENDING))
    return batches(list(waiting.values_list("contract", flat=True)), MAILS_PER_CHUNK)


def send_mails(letters: QuerySet[Letter], today: date) -> None:
    """Each at most once: a mail is marked before it leaves, and a mark left behind is unknown."""
    if not letters.filter(state__in=(State.TO_MAIL, State.SENDING)).exists():
        return
    waiting = letters.filter(Q(state=State.SENDING) | Q(state=State.TO_MAIL) & ~holding.in_doubt())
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
    pdf = letter_pdf(letter, reader)
    mailer.connect()
    if not _claim(letter):
        return
    message = _message(letter, pdf)
    try:
        mailer.send(message)
    except mail.Rejected as refusal:
        row.update(state=State.REJECTED, note=str(refusal))
    except mail.FateUnknown as refusal:
        row.update(state=State.UNKNOWN, note=str(refusal))
    else:
        row.update(state=State.SENT, sent_on=today)


def _claim(letter: Letter) -> bool:
    """Marks the mail as being sent, to the address that its contract has at this moment."""
    row = Letter.objects.filter(pk=letter.pk, state=State.TO_MAIL, held="")
    contract = Contract.objects.get(pk=letter.contract_id)
    if contract.customer_id == letter.customer_id:
        if contract.channel != Contract.Channel.EMAIL:
            note = "Der Vertrag bekommt keine E-Mails mehr. Bitte das PDF mit der Post schicken."
            row.update(state=State.REJECTED, note=note)
            return False
        letter.email = contract.email
    return bool(row.update(state=State.SENDING, email=letter.email))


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
        send_mails(letters, self.today)
        return ""

    def conclude(self, results: list[str]) -> str:
        return summary(self.mailing)


def counts(mailing: Mailing) -> dict[str, int]:
    return dict(mailing.letters.order_by().values_list("state").annotate(Count("pk")))


def summary(mailing: Mailing) -> str:
    found = counts(mailing)
    parts = [f"{format_number(found[state])} {state.label}" for state in State if state in found]
    if held := holding.unsent(mailing.letters.filter(holding.in_doubt())).count():
        parts.append(f"davon {format_number(held)} angehalten")
    return f"Briefe: {', '.join(parts)}." if parts else "Kein Vertrag bekommt einen Brief."


@transaction.atomic
def mark_posted(
    mailing: Mailing, bundles: Sequence[int], actor: str, today: date, *, only_fetched: bool = False
) -> int:
    """`bundles` are the print files that the clerk had before them.

    Without `only_fetched`, a file of which nothing was fetched counts as printed some other way.
    """
    printed = holding.printable(mailing).filter(bundle__in=bundles)
    printed = printed.filter(printed=True) if only_fetched else printed
    # A letter that was held when its file was fetched is not among the printed ones.
    fetched = set(mailing.letters.filter(printed=True).values_list("bundle", flat=True))
    printed = printed.exclude(bundle__in=fetched, printed=False)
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
    replaced = Q(told__sheet__adjustment__state=Adjustment.State.SUPERSEDED)
    if again and Letter.objects.filter(holding.in_doubt() | replaced, pk=letter.pk).exists():
        raise Refusal("Die Grundlagen dieses Schreibens haben sich geändert. Es bleibt hier.")
    if again and letter.contract.channel != Contract.Channel.EMAIL:
        raise Refusal("Der Vertrag hat keine E-Mail-Adresse mehr, oder wünscht jetzt Post.")
    if again and doubtful.update(state=State.TO_MAIL, email=letter.contract.email, note=""):
        audit.record(actor, "erneut senden", letter, {"An": (letter.email, letter.contract.email)})
        start_sending(letter.mailing, actor, today)
    elif doubtful.update(
        state=State.SENT, sent_on=today, note=f"Von {actor} als erledigt vermerkt."
    ):
        audit.record(actor, "als zugestellt vermerkt", letter)
