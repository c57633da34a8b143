"""The job that writes a mailing's missing letters, one bundle per chunk."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import ClassVar

from django.db import transaction
from django.db.models import Exists, OuterRef

from common.background import jobs
from common.errors import Refusal
from common.models import Document, Job
from common.printing.stamping.bundle import BundleWriter
from common.printing.stamping.pen import Pen
from common.storage import documents
from common.storage.bulk import batches
from common.storage.locks import lock
from contracts.models import Contract
from contracts.models.contracts import LOCK, ContractQuerySet
from contracts.post import dispatch
from contracts.post.models import Letter, Mailing
from contracts.post.recipients import Recipient, by_channel, recipients
from pricing.models import Adjustment, PriceSheet, Tariff


@dataclass(frozen=True)
class Written:
    """A written letter: its pages as PDF operators, and the gross yearly costs that it states.

    `note` tells the clerk why there are none.
    """

    pages: list[str]
    before: Decimal | None = None
    after: Decimal | None = None
    note: str = ""
    names: Sequence[tuple[int, str]] = ()
    # Which of the mailing's enclosures go with this letter, counted from 0. None is all.
    encloses: Sequence[int] | None = None
    fingerprint: str = ""


@dataclass(frozen=True)
class MailingContent:
    """What a mailing sends. `first_day` is the day on which the announced change takes effect."""

    write: Callable[[Pen, Recipient], Written]
    enclosure: Document
    first_day: date
    more_enclosures: Sequence[Document] = ()


class WriteMailing(jobs.Work):
    """Writes a mailing's letters. Its parameters are `mailing`, `day` and `stationery`."""

    # A thousand letters make a print file that any printer takes; mails take longer, so fewer.
    chunk_sizes: ClassVar = {Contract.Channel.POST.value: 1000, Contract.Channel.EMAIL.value: 200}

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.mailing = Mailing.objects.select_related("sheet").get(pk=self.params["mailing"])
        self.day = self.today

    def addressees(self) -> ContractQuerySet:
        raise NotImplementedError

    def content(self) -> MailingContent:
        raise NotImplementedError

    def missing(self) -> ContractQuerySet:
        """Returns the addressees whose present customer has no letter in this mailing."""
        own = self.mailing.letters.filter(contract=OuterRef("pk"), customer=OuterRef("customer"))
        return self.addressees().exclude(Exists(own.exclude(state__in=Letter.NEVER_ARRIVES)))

    def read_ahead(self, contracts: Sequence[int]) -> None:
        """Loads what the letters to these contracts need, before `content` is asked."""

    def plan(self) -> Iterator[jobs.Params]:
        position = 0
        for channel, ids in by_channel(self.missing()).items():
            for part in batches(ids, self.chunk_sizes[channel]):
                position += 1
                yield {"position": position, "channel": channel, "contracts": part}
        for part in dispatch.waiting_mails(self.mailing):
            yield {"contracts": part}

    def run(self, chunk: jobs.Params) -> str:
        dispatch.require_standing(self.mailing)
        planned = chunk["contracts"]
        letters = self.mailing.letters.filter(contract__in=planned)
        # Asked again, as a contract's tariff, dates or channel may have changed since the plan.
        missing = self.missing().filter(pk__in=planned)
        for channel, ids in by_channel(missing).items():
            if ids and not self._write(ids, channel, chunk.get("position", 0)):
                return self.run(chunk)
        dispatch.send_mails(letters, self.day)
        return ""

    def conclude(self, results: list[str]) -> str:
        return dispatch.summary(self.mailing)

    def _write(self, contracts: list[int], channel: str, position: int) -> bool:
        """Returns False, and stores nothing, if their data changed meanwhile."""
        self.read_ahead(contracts)
        content = self.content()
        paper = documents.read(Document.objects.get(pk=self.params["stationery"]))
        writer = BundleWriter(
            paper, *map(documents.read, [content.enclosure, *content.more_enclosures])
        )
        letters = []
        for recipient in recipients(contracts, content.first_day):
            contract = recipient.contract
            record = Letter(mailing=self.mailing, contract=contract, customer=contract.customer)
            try:
                written = content.write(writer.pen, recipient)
            except Refusal as refusal:
                record.state, record.note = Letter.State.FAILED, str(refusal)
            else:
                record.first_page, record.pages = writer.add(written.pages, written.encloses)
                record.yearly_before, record.yearly_after = written.before, written.after
                record.note, record.names = written.note, written.names
                record.fingerprint = written.fingerprint or recipient.fingerprint
            letters.append(record)
        pdf = writer.finish(self.mailing.title) if any(one.pages for one in letters) else b""
        with transaction.atomic():
            lock(LOCK)
            if self._has_changed(letters):
                return False
            dispatch.record_letters(letters, pdf, channel, self.job.pk, position)
        return True

    def _has_changed(self, letters: Sequence[Letter]) -> bool:
        """Tells whether a contract or a sheet changed while these letters were being drawn."""
        read = {(one.contract_id, one.contract.revision, one.customer.revision) for one in letters}
        still = self.missing().filter(pk__in=[one.contract_id for one in letters])
        named = {pk for one in letters for pk, _ in one.names}
        sheets = PriceSheet.objects.filter(pk__in=named)
        # The tariff's lock makes an approval either come first or find these letters.
        list(Tariff.objects.filter(pk__in=sheets.values("tariff")).select_for_update())
        replaced = sheets.filter(adjustment__state=Adjustment.State.SUPERSEDED).exists()
        return replaced or read != set(still.values_list("pk", "revision", "customer__revision"))
