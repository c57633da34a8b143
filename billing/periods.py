"""Each day of supply is billed once: a new bill must join the earlier ones without a gap."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from billing.content import period_text
from billing.drafts import Draft, Drafter
from billing.models import Bill
from billing.prices import DAY
from contracts.models import Contract


class Billed(NamedTuple):
    first: date
    last: date
    number: str


def new_bills(
    contracts: Sequence[Contract], first: date, last: date, today: date
) -> tuple[list[Draft], set[int]]:
    """A draft per contract, and the ids of those whose whole period is billed already."""
    drafts = [Draft.within_supply(contract, first, last) for contract in contracts]
    billed: dict[int, list[Billed]] = defaultdict(list)
    earlier = Bill.objects.filter(contract__in=contracts, kind=Bill.Kind.HEAT).order_by("first")
    for pk, start, end, number in earlier.values_list("contract", "first", "last", "number"):
        billed[pk].append(Billed(start, end, number))
    Drafter(today).heat_bills(drafts)
    settled = set()
    for draft in drafts:
        own = billed[draft.contract.pk]
        if own and draft.first <= draft.last:
            draft.problems = [*_misfits(draft, own), *draft.problems]
            if own[0].first <= draft.first and draft.last <= own[-1].last:
                settled.add(draft.contract.pk)
    return drafts, settled


def _misfits(draft: Draft, billed: Sequence[Billed]) -> list[str]:
    if draft.first > billed[-1].last + DAY:
        gap = period_text(billed[-1].last + DAY, draft.first - DAY)
        return [f"Lücke nach der Rechnung {billed[-1].number}: {gap} ist nicht abgerechnet."]
    if draft.last < billed[0].first - DAY:
        gap = period_text(draft.last + DAY, billed[0].first - DAY)
        return [f"Lücke vor der Rechnung {billed[0].number}: {gap} ist nicht abgerechnet."]
    return [
        f"Überschneidung mit der Rechnung {one.number}: "
        f"{period_text(max(one.first, draft.first), min(one.last, draft.last))} "
        "ist schon abgerechnet."
        for one in billed
        if one.first <= draft.last and draft.first <= one.last
    ]


def next_period(contract: Contract, today: date) -> tuple[date, date]:
    """What a clerk most likely wants to bill: up to the last New Year's Eve, or the move."""
    latest = contract.bills.filter(kind=Bill.Kind.HEAT).order_by("last").last()
    year_ago = max(contract.starts_on, date(today.year - 1, 1, 1))
    first = latest.last + DAY if latest else year_ago
    return first, max(first, min(date(first.year, 12, 31), contract.ends_on or date.max))
