"""Each day of supply is billed once: a new bill must join the standing ones without a gap."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from billing.bills.drafts import Draft, Drafter
from billing.bills.lost import note_lost_bills
from billing.bills.unbilled import BilledSpan, billed_spans, outside, unbilled_days, waived_spans
from billing.models import Bill
from contracts.models import Contract
from pricing.adjustments.succession import DAY


def new_bills(
    contracts: Sequence[Contract], first: date, last: date, today: date
) -> tuple[list[Draft], set[int]]:
    """Returns a draft per contract, and the ids of contracts whose whole period is billed."""
    drafts = [Draft.within_supply(contract, first, last) for contract in contracts]
    standing, cancelled = billed_spans(contracts)
    waived, unbilled, settled = waived_spans(contracts), unbilled_days(contracts), set()
    for draft in drafts:
        pk, own = draft.contract.pk, BilledSpan(draft.first, draft.last)
        if own.last < own.first:
            continue
        draft.edition = len(cancelled[pk])
        draft.replaces = [
            _as_received(pk, one.number)
            for one in cancelled[pk]
            if one.shared(own.first, own.last) and not one.withheld
        ]
        twice = [part for one in standing[pk] if (part := one.shared(own.first, own.last))]
        draft.problems = [
            f"Überschneidung mit der Rechnung {part.number}: {part} ist schon abgerechnet."
            for part in twice
        ] or list(_gaps_left(draft.contract, own, standing[pk], waived[pk]))
        front = _open_front(draft.contract, standing[pk], cancelled[pk])
        is_first = not any(one.first < own.first for one in standing[pk])
        if earlier := [row for row in unbilled[pk] if row.first < own.first]:
            left = BilledSpan(earlier[0].first, min(earlier[0].last, own.first - DAY))
            if front and (part := front.shared(front.first, own.first - DAY)):
                draft.passed_over = (
                    f"Die Rechnung {front.number} ist storniert, und {part} bliebe unberechnet."
                )
            elif is_first:
                draft.passed_over = f"Davor ist {left} noch nicht abgerechnet."
        if given_up := next((one for one in waived[pk] if one.shared(own.first, own.last)), None):
            draft.passed_over = f"Auf die Abrechnung von {given_up} wurde verzichtet."
        draft.is_latest = not any(one.last > own.last for one in standing[pk])
        if sum(part.days for part in twice) == own.days:
            settled.add(pk)
    note_lost_bills(drafts)
    Drafter(today).heat_bills(drafts)
    return drafts, settled


def next_period(contract: Contract, today: date) -> tuple[date, date]:
    """What a clerk most likely wants to bill: a gap, else up to New Year's Eve or the move."""
    standing, cancelled = (spans[contract.pk] for spans in billed_spans([contract]))
    front = _open_front(contract, standing, cancelled)
    gaps = [front] if front else list(_gaps(contract, standing))
    waived = waived_spans([contract])[contract.pk]
    gaps = [part for gap in gaps for part in outside(gap, waived)]
    if open_again := gaps or [
        BilledSpan(r.first, r.last) for r in unbilled_days([contract])[contract.pk]
    ]:
        return open_again[0].first, open_again[0].last
    year_ago = max(contract.starts_on, date(today.year - 1, 1, 1))
    first = standing[-1].last + DAY if standing else year_ago
    return first, max(first, min(date(first.year, 12, 31), contract.ends_on or date.max))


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
    contract: Contract,
    own: BilledSpan,
    standing: Sequence[BilledSpan],
    waived: Sequence[BilledSpan],
) -> Iterator[str]:
    """Yields a problem for each gap that `own` would leave. A gap among later bills is none."""
    for gap in _gaps(contract, sorted([*standing, own])):
        if not any(outside(gap, waived)):
            continue
        if gap.last < own.first:
            yield f"Lücke nach der Rechnung {gap.number}: {gap} ist nicht abgerechnet."
        elif not gap.number and own < standing[0]:
            yield f"Lücke vor der Rechnung {standing[0].number}: {gap} ist nicht abgerechnet."


def _as_received(contract: int, number: str) -> str:
    """Returns the number under which the customer knows a cancelled bill."""
    cancellations = Bill.objects.filter(contract=contract, kind=Bill.Kind.CANCELLATION)
    earlier = cancellations.filter(corrects__number=number)[0].content.for_customer.earlier
    return earlier.number if earlier else number
