"""Finds the days of supply that should have a bill by now, and keeps them as a task.

Days should have one if a run covered them, if their bill was cancelled, or if they lie between
two bills. Earlier days may have been billed by another system.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from billing.models import Bill, Run, RunItem, Unbilled
from billing.printing.content import period_text
from common.errors import Refusal
from common.models import AuditEntry
from common.storage import audit, bulk
from common.storage.locks import lock
from contracts.models import Contract
from contracts.models.contracts import LOCK
from contracts.post.models import Letter
from pricing.models import Tariff

DAY = timedelta(days=1)


class BilledSpan(NamedTuple):
    """A bill's period, or with no `number` that of a draft.

    `edition` counts the contract's cancellations up to the bill's issue, or up to its own.
    """

    first: date
    last: date
    number: str = ""
    edition: int = 0
    withheld: bool = False

    def shared(self, first: date, last: date) -> "BilledSpan | None":
        part = BilledSpan(max(self.first, first), min(self.last, last), self.number)
        return part if part.first <= part.last else None

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def __str__(self) -> str:
        return period_text(self.first, self.last)


Spans = dict[int, list[BilledSpan]]


def billed_spans(contracts: Sequence[Contract]) -> tuple[Spans, Spans]:
    """The heat bills that stand and those that are cancelled, by contract and in order."""
    bills = Bill.objects.filter(
        contract__in=contracts, kind__in=(Bill.Kind.HEAT, Bill.Kind.CANCELLATION)
    ).order_by("pk")
    fields = ("pk", "corrects", "contract", "first", "last", "number", "edition", "letter__state")
    standing: Spans = defaultdict(list)
    cancelled: Spans = defaultdict(list)
    spans = {}
    for pk, corrects, contract, first, last, number, edition, state in bills.values_list(*fields):
        if not corrects:
            spans[pk] = BilledSpan(first, last, number, edition, state == Letter.State.WITHHELD)
            standing[contract].append(spans[pk])
        elif span := spans.get(corrects):
            standing[contract].remove(span)
            cancelled[contract].append(span._replace(edition=len(cancelled[contract]) + 1))
    for found in (*standing.values(), *cancelled.values()):
        found.sort()
    return standing, cancelled


def waived_spans(contracts: Sequence[Contract]) -> Spans:
    found: Spans = defaultdict(list)
    rows = Unbilled.objects.filter(contract__in=contracts).exclude(waived="")
    for contract, first, last in rows.values_list("contract", "first", "last"):
        found[contract].append(BilledSpan(first, last))
    return found


def unbilled_days(contracts: Sequence[Contract]) -> dict[int, list[Unbilled]]:
    """Returns unsaved rows for each contract, earliest first."""
    (standing, cancelled), waived = billed_spans(contracts), waived_spans(contracts)
    suppliers = dict(Tariff.objects.values_list("pk", "network__supplier"))
    runs = list(Run.objects.values_list("pk", "supplier", "tariff", "first", "last"))
    # A run goes on counting for a contract whose tariff or supplier has changed since.
    taken_in = {
        pair
        for model in (RunItem, Unbilled)
        for pair in model.objects.filter(contract__in=contracts).values_list("contract", "run")
    }
    opened = _opened_later(contracts, standing)
    found: dict[int, list[Unbilled]] = {}
    for contract in contracts:
        pk, bills = contract.pk, standing[contract.pk]
        due: list[tuple[int | None, BilledSpan]] = [
            (run, BilledSpan(first, last))
            for run, supplier, tariff, first, last in runs
            if (pk, run) in taken_in
            or (supplier == suppliers[contract.tariff_id] and tariff in (None, contract.tariff_id))
        ]
        due += [(None, span) for span in cancelled[pk]]
        if bills:
            first = contract.starts_on if pk in opened else bills[0].first
            due.append((None, BilledSpan(first, bills[-1].last)))
        covered, found[pk] = [*bills, *waived[pk]], []
        for run, span in due:
            if supplied := span.shared(contract.starts_on, contract.ends_on or date.max):
                for part in list(outside(supplied, covered)):
                    covered.append(part)
                    row = Unbilled(contract_id=pk, first=part.first, last=part.last, run_id=run)
                    found[pk].append(row)
        found[pk].sort(key=lambda row: row.first)
    return found


def _opened_later(contracts: Sequence[Contract], standing: Spans) -> set[int]:
    """Returns those whose first bill began with their supply, which has since been moved back."""
    firsts = {
        one.pk: standing[one.pk][0].number
        for one in contracts
        if standing[one.pk] and standing[one.pk][0].first > one.starts_on
    }
    opening = Bill.objects.filter(contract__in=firsts, text__contains='"opens_supply":true')
    return set(opening.filter(kind=Bill.Kind.HEAT).values_list("contract", flat=True))


def outside(span: BilledSpan, covered: Iterable[BilledSpan]) -> Iterator[BilledSpan]:
    first = span.first
    for one in sorted(covered):
        if part := span.shared(first, one.first - DAY):
            yield part
        first = max(first, one.last + DAY)
    if part := span.shared(first, span.last):
        yield part


def note_unbilled(ids: Collection[int]) -> None:
    """Brings these contracts' rows up to date. The caller holds the contracts' LOCK."""
    contracts = Contract.objects.filter(pk__in=ids).only("tariff", "starts_on", "ends_on")
    stored = Unbilled.objects.filter(contract__in=ids, waived="")
    known = {(row.contract_id, row.first, row.last, row.run_id): row.pk for row in stored}
    rows = [row for own in unbilled_days(list(contracts)).values() for row in own]
    new = [r for r in rows if not known.pop((r.contract_id, r.first, r.last, r.run_id), None)]
    stored.filter(pk__in=known.values()).delete()
    bulk.insert(Unbilled, map(vars, new))


def waiting(today: date) -> QuerySet[Unbilled]:
    """Returns the periods that are over and still need a bill."""
    return Unbilled.objects.filter(waived="", last__lte=today)


@transaction.atomic
def waive(rows: QuerySet[Unbilled], reason: str, actor: str) -> int:
    """Records that these days get no bill here, as when another system has billed them."""
    if not reason.strip():
        raise Refusal("Bitte angeben, warum diese Tage nicht abgerechnet werden.")
    lock(LOCK)
    chosen = rows.filter(waived="")
    for part in bulk.batches(list(chosen.select_related("contract")), 2000):
        AuditEntry.objects.bulk_create(
            audit.entry(
                actor,
                "auf Abrechnung verzichtet",
                row.contract,
                {period_text(row.first, row.last): ("", reason)},
            )
            for row in part
        )
    return chosen.update(waived=reason.strip())


@transaction.atomic
def take_up_again(row: Unbilled, actor: str) -> None:
    lock(LOCK)
    if Unbilled.objects.filter(pk=row.pk).exclude(waived="").delete()[0]:
        days = {period_text(row.first, row.last): (row.waived, "")}
        audit.record(actor, "Verzicht zurückgenommen", row.contract, days)
        note_unbilled([row.contract_id])
