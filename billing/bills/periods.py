"""Each day of supply is billed once: a new bill must join the standing ones without a gap."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from billing.bills.drafts import Draft, Drafter
from billing.models import Bill
from billing.printing.content import period_text
from contracts.models import Contract
from contracts.post.models import Letter
from pricing.adjustments.succession import DAY


class BilledSpan(NamedTuple):
    """The period of a bill, or of a draft if it has no `number`.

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


def new_bills(
    contracts: Sequence[Contract], first: date, last: date, today: date
) -> tuple[list[Draft], set[int]]:
    """Returns a draft per contract, and the ids of contracts whose whole period is billed."""
    drafts = [Draft.within_supply(contract, first, last) for contract in contracts]
    standing, cancelled = _billed(contracts)
    settled = set()
    for draft in drafts:
        pk, own = draft.contract.pk, BilledSpan(draft.first, draft.last)
        if own.last < own.first:
            continue
        draft.edition = len(cancelled[pk])
        draft.replaces = [
            one.number
            for one in cancelled[pk]
            if one.shared(own.first, own.last) and not one.withheld
        ]
        twice = [part for one in standing[pk] if (part := one.shared(own.first, own.last))]
        draft.problems = [
            f"Überschneidung mit der Rechnung {part.number}: {part} ist schon abgerechnet."
            for part in twice
        ] or list(_gaps_left(draft.contract, own, standing[pk]))
        front = _open_front(draft.contract, standing[pk], cancelled[pk])
        if front and (left := front.shared(front.first, own.first - DAY)):
            draft.passed_over = (
                f"Die Rechnung {front.number} ist storniert, und {left} bliebe unberechnet."
            )
        if sum(part.days for part in twice) == own.days:
            settled.add(pk)
    Drafter(today).heat_bills(drafts)
    return drafts, settled


def next_period(contract: Contract, today: date) -> tuple[date, date]:
    """Suggests the period to bill next: a gap, or else up to the end of the year or of supply."""
    standing, cancelled = (spans[contract.pk] for spans in _billed([contract]))
    front = _open_front(contract, standing, cancelled)
    if open_again := [front] if front else list(_gaps(contract, standing)):
        return open_again[0].first, open_again[0].last
    year_ago = max(contract.starts_on, date(today.year - 1, 1, 1))
    first = standing[-1].last + DAY if standing else year_ago
    return first, max(first, min(date(first.year, 12, 31), contract.ends_on or date.max))


def _billed(contracts: Sequence[Contract]) -> tuple[Spans, Spans]:
    """Returns the periods of the standing heat bills and of the cancelled ones, by contract."""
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


def _open_front(
    contract: Contract, standing: Sequence[BilledSpan], cancelled: Sequence[BilledSpan]
) -> BilledSpan | None:
    """Returns the cancelled period before all standing bills that still has to be billed.

    A clerk can skip it by issuing a later bill singly.
    """
    latest = max((one.edition for one in standing), default=0)
    if not (first := next((one for one in cancelled if one.edition > latest), None)):
        return None
    last = standing[0].first - DAY if standing else first.last
    return first._replace(last=last).shared(contract.starts_on, contract.ends_on or date.max)


def _gaps(contract: Contract, spans: Sequence[BilledSpan]) -> Iterator[BilledSpan]:
    """Yields the days of supply between the spans. Each gap has the preceding span's number."""
    for before, after in pairwise(spans):
        between = BilledSpan(before.last + DAY, after.first - DAY, before.number)
        if gap := between.shared(contract.starts_on, contract.ends_on or date.max):
            yield gap


def _gaps_left(
    contract: Contract, own: BilledSpan, standing: Sequence[BilledSpan]
) -> Iterator[str]:
    """Yields a problem for each gap that `own` would leave. A gap among later bills is none."""
    for gap in _gaps(contract, sorted([*standing, own])):
        if gap.last < own.first:
            yield f"Lücke nach der Rechnung {gap.number}: {gap} ist nicht abgerechnet."
        elif not gap.number and own < standing[0]:
            yield f"Lücke vor der Rechnung {standing[0].number}: {gap} ist nicht abgerechnet."
