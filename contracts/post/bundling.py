"""The job that writes a mailing's missing letters, one bundle per chunk."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import ClassVar

from common.background import jobs
from common.errors import Refusal
from common.models import Document, Job
from common.printing.stamping.bundle import BundleWriter
from common.printing.stamping.pen import Pen
from common.storage import documents
from common.storage.bulk import batches
from contracts.models import Contract
from contracts.models.contracts import ContractQuerySet
from contracts.post import dispatch
from contracts.post.models import Letter, Mailing
from contracts.post.recipients import Recipient, by_channel, recipients


@dataclass(frozen=True)
class Written:
    """A written letter: its pages as PDF operators, and the gross yearly costs that it states.

    `note` tells the clerk why there are none.
    """

    pages: list[str]
    before: Decimal | None = None
    after: Decimal | None = None
    note: str = ""


@dataclass(frozen=True)
class MailingContent:
    """What a mailing sends. `first_day` is the day on which the announced change takes effect."""

    write: Callable[[Pen, Recipient], Written]
    enclosure: Document
    first_day: date


class WriteMailing(jobs.Work):
    """Writes a mailing's letters. Its parameters are `mailing`, `day` and `stationery`."""

    # A thousand letters make a print file that any printer takes; mails take longer, so fewer.
    chunk_sizes: ClassVar = {Contract.Channel.POST.value: 1000, Contract.Channel.EMAIL.value: 200}

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.mailing = Mailing.objects.select_related("sheet").get(pk=self.params["mailing"])
        self.day = date.fromisoformat(self.params["day"])

    def addressees(self) -> ContractQuerySet:
        raise NotImplementedError

    def content(self) -> MailingContent:
        raise NotImplementedError

    def plan(self) -> Iterator[jobs.Params]:
        done = self.mailing.letters.exclude(state=Letter.State.FAILED).values("contract")
        position = 0
        for channel, ids in by_channel(self.addressees().exclude(pk__in=done)).items():
            for part in batches(ids, self.chunk_sizes[channel]):
                position += 1
                yield {"position": position, "channel": channel, "contracts": part}
        for part in dispatch.waiting_mails(self.mailing):
            yield {"contracts": part}

    def run(self, chunk: jobs.Params) -> str:
        dispatch.require_standing(self.mailing)
        planned = chunk["contracts"]
        letters = self.mailing.letters.filter(contract__in=planned)
        done = set(letters.exclude(state=Letter.State.FAILED).values_list("contract", flat=True))
        # Asked again, as a contract's tariff, dates or channel may have changed since the plan.
        missing = self.addressees().filter(pk__in=set(planned) - done)
        for channel, ids in by_channel(missing).items():
            if ids:
                self._write(ids, channel, chunk.get("position", 0))
        dispatch.send_mails(letters, self.day)
        return ""

    def conclude(self, results: list[str]) -> str:
        return dispatch.summary(self.mailing)

    def _write(self, contracts: list[int], channel: str, position: int) -> None:
        content = self.content()
        paper = documents.read(Document.objects.get(pk=self.params["stationery"]))
        writer = BundleWriter(paper, documents.read(content.enclosure))
        letters = []
        for recipient in recipients(contracts, content.first_day):
            contract = recipient.contract
            record = Letter(mailing=self.mailing, contract=contract, customer=contract.customer)
            try:
                written = content.write(writer.pen, recipient)
            except Refusal as refusal:
                record.state, record.note = Letter.State.FAILED, str(refusal)
            else:
                record.first_page, record.pages = writer.add(written.pages)
                record.yearly_before, record.yearly_after = written.before, written.after
                record.note = written.note
            letters.append(record)
        pdf = writer.finish(self.mailing.title) if any(one.pages for one in letters) else b""
        dispatch.record_letters(letters, pdf, channel, self.job.pk, position)
