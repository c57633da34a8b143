"""Billing many contracts in the background: first a preview, then what it found ready."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Count, QuerySet

from billing.bills import issuing
from billing.bills.drafts import Draft, contracts_by_id
from billing.bills.periods import new_bills
from billing.bills.unbilled import note_unbilled
from billing.models import Run, RunItem, Unbilled
from billing.printing.content import gross
from common.background import jobs
from common.errors import Refusal
from common.german import format_number
from common.storage import audit
from common.storage.bulk import batches
from common.storage.locks import lock
from contracts.models import Contract
from contracts.models.changes import Change, ask_for_check
from contracts.models.contracts import LOCK
from contracts.post import dispatch
from contracts.post.recipients import by_channel
from pricing.models import Supplier, Tariff

State = RunItem.State
PREVIEW_CHUNK_SIZE = 500


@transaction.atomic
def start_run(
    supplier: Supplier, tariff: Tariff | None, first: date, last: date, actor: str, today: date
) -> Run:
    run = Run.objects.create(supplier=supplier, tariff=tariff, first=first, last=last)
    audit.record(actor, "angelegt", run)
    _note_days(run)
    return start_preview(run, actor, today)


@transaction.atomic
def start_preview(run: Run, actor: str, today: date) -> Run:
    return _start(PreviewBills, "Vorschau", _idle(run), actor, today)


@transaction.atomic
def start_issuing(run: Run, actor: str, today: date, *, preview_id: int | None = None) -> Run:
    """Starts issuing the ready bills. `preview_id` is the preview job that the clerk saw."""
    run = _idle(run)
    if preview_id not in (None, run.job_id):
        raise Refusal("Die Vorschau wurde inzwischen erneuert. Bitte noch einmal ansehen.")
    if not (ready := run.items.filter(state=State.READY).count()):
        raise Refusal("Kein Vertrag ist bereit.")
    run.mailing = run.mailing or issuing.new_mailing(run.supplier, str(run), "Wärmerechnung")
    run.save(update_fields=["mailing"])
    audit.record(actor, "Ausstellen begonnen", run, {"Verträge": ("", ready)})
    return _start(IssueBills, "Rechnungen ausstellen", run, actor, today)


@transaction.atomic
def confirm(item: RunItem, kwh: int, actor: str) -> None:
    """Records that a clerk has checked an unusual consumption of `kwh`, and marks it ready."""
    run = _idle(item.run)
    doubtful = run.items.filter(pk=item.pk, state=State.DOUBTFUL, kwh=kwh)
    if not doubtful.update(state=State.READY, confirmed_kwh=kwh, note="Verbrauch bestätigt."):
        raise Refusal(issuing.CHANGED)
    audit.record(actor, "Verbrauch bestätigt", run, {str(item.contract): ("", f"{kwh} kWh")})


@transaction.atomic
def discard(run: Run, actor: str) -> None:
    """Deletes a run that issued nothing, so that its period is no longer expected to be billed."""
    run = _idle(run)
    if run.items.filter(state=State.ISSUED).exists():
        raise Refusal("Aus diesem Lauf sind schon Rechnungen ausgestellt.")
    audit.record(actor, "verworfen", run)
    lock(LOCK)
    noted = set(Unbilled.objects.filter(run=run).values_list("contract", flat=True))
    if run.job:
        jobs.dismiss(run.job, actor)
    run.delete()
    for part in batches(noted, 2000):
        note_unbilled(part)


def _note_days(run: Run) -> None:
    """Has the check note the days that the run covers, even if its preview never finishes."""
    lock(LOCK)
    ask_for_check(list(_supplied(run).values_list("pk", flat=True)), date.max)


def counts(run: Run) -> dict[str, int]:
    return dict(run.items.order_by().values_list("state").annotate(Count("pk")))


def _idle(run: Run) -> Run:
    run = Run.objects.select_for_update().get(pk=run.pk)
    if run.is_busy:
        raise Refusal("Dieser Lauf ist noch in Arbeit.")
    return run


def _start(work: type[jobs.Work], title: str, run: Run, actor: str, today: date) -> Run:
    params = {"run": run.pk, "day": today.isoformat()}
    key, link = f"bills:{run.pk}", run.get_absolute_url()
    run.job = jobs.start(work, f"{title}: {run}", actor, params, key=key, link=link)
    run.save(update_fields=["job"])
    return run


class _RunWork(jobs.Work):
    @property
    def billing(self) -> Run:
        return Run.objects.get(pk=self.params["run"])

    def conclude(self, results: list[str]) -> str:
        found = counts(self.billing)
        parts = [f"{format_number(found[one])} {one.label}" for one in State if one in found]
        return f"Verträge: {', '.join(parts)}." if parts else "Kein Vertrag wird beliefert."


def _supplied(run: Run) -> QuerySet[Contract]:
    contracts = Contract.objects.filter(tariff__network__supplier=run.supplier)
    contracts = contracts.filter(tariff=run.tariff) if run.tariff else contracts
    return contracts.filter(starts_on__lte=run.last).exclude(ends_on__lt=run.first)


class PreviewBills(_RunWork):
    def plan(self) -> Iterator[jobs.Params]:
        run = self.billing
        run.items.exclude(state=State.ISSUED).exclude(contract__in=_supplied(run)).delete()
        issued = run.items.filter(state=State.ISSUED).values("contract")
        ids = list(_supplied(run).exclude(pk__in=issued).values_list("pk", flat=True))
        for part in batches(ids, PREVIEW_CHUNK_SIZE):
            yield {"contracts": part}

    def run(self, chunk: jobs.Params) -> str:
        run = self.billing
        items = run.items.filter(contract__in=chunk["contracts"])
        confirmed = dict(items.values_list("contract", "confirmed_kwh"))
        contracts = contracts_by_id(chunk["contracts"])
        drafts, settled = new_bills(contracts, run.first, run.last, self.today)
        with transaction.atomic():
            lock(LOCK)
            _store([_item(run, one, settled, confirmed.get(one.contract.pk)) for one in drafts])
            note_unbilled(chunk["contracts"])
            Change.objects.filter(contract__in=chunk["contracts"], since=date.max).delete()
        return ""


class IssueBills(_RunWork):
    def plan(self) -> Iterator[jobs.Params]:
        ready = self.billing.items.filter(state=State.READY).values("contract")
        position = 0
        for ids in by_channel(Contract.objects.filter(pk__in=ready)).values():
            for part in batches(ids, issuing.CHUNK_SIZE):
                position += 1
                yield {"position": position, "contracts": part}

    def run(self, chunk: jobs.Params) -> str:
        run = self.billing
        assert run.mailing
        self._issue(run, chunk)
        dispatch.send_mails(run.mailing.letters.filter(contract__in=chunk["contracts"]), self.today)
        return ""

    @transaction.atomic
    def _issue(self, run: Run, chunk: jobs.Params) -> None:
        """Works out the chunk's bills again, and issues those that still match the preview."""
        assert run.mailing
        lock(LOCK)
        ready = run.items.filter(contract__in=chunk["contracts"], state=State.READY)
        previewed = {item.contract_id: item for item in ready}
        contracts = contracts_by_id([pk for pk in chunk["contracts"] if pk in previewed])
        drafts, settled = new_bills(contracts, run.first, run.last, self.today)
        items = {}
        for draft in drafts:
            before = previewed[draft.contract.pk]
            item = items[draft.contract.pk] = _item(run, draft, settled, before.confirmed_kwh)
            if item.state == State.READY and item.fingerprint != before.fingerprint:
                item.state, item.note = State.BLOCKED, issuing.CHANGED
        good = [draft for draft in drafts if items[draft.contract.pk].state == State.READY]
        issuing.issue(good, run.mailing, self.job.started_by, self.job.pk, chunk["position"])
        for draft in good:
            item = items[draft.contract.pk]
            item.state = State.BLOCKED if draft.problems else State.ISSUED
            item.note = " ".join(draft.problems) or item.note
        _store(list(items.values()))


def _item(run: Run, draft: Draft, settled: set[int], confirmed_kwh: int | None) -> RunItem:
    item = RunItem(run=run, contract=draft.contract, confirmed_kwh=confirmed_kwh)
    item.kwh = draft.usage.kwh if draft.usage else None
    if draft.contract.pk in settled:
        item.state = State.BILLED_BEFORE
    elif draft.problems:
        item.state, item.note = State.BLOCKED, " ".join(draft.problems)
    elif draft.passed_over:
        advice = "Soll das so sein, stellen Sie diese Rechnung bitte einzeln aus."
        item.state, item.note = State.BLOCKED, f"{draft.passed_over} {advice}"
    else:
        content = draft.ready()
        item.gross, item.paid = content.charge.gross, gross(content.paid)
        item.balance, item.fingerprint = content.balance, content.fingerprint
        item.provisional = content.charge.provisional
        item.state = State.READY
        if draft.doubt and confirmed_kwh != item.kwh:
            item.state, item.note = State.DOUBTFUL, draft.doubt
        elif draft.doubt:
            item.note = "Verbrauch bestätigt."
        item.note = f"{item.note} {draft.hints}".strip()
    return item


def _store(items: Sequence[RunItem]) -> None:
    key = ("id", "run", "contract")
    RunItem.objects.bulk_create(
        items,
        update_conflicts=True,
        unique_fields=key[1:],
        update_fields=[field.name for field in RunItem._meta.fields if field.name not in key],
    )
