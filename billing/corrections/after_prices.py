"""The corrections of bills that follow from corrected prices, and are approved with them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet
from django.urls import reverse

from billing.bills.drafts import Draft
from billing.corrections.correcting import needed_corrections
from billing.corrections.linking import unsent_documents
from billing.corrections.pending import IssueCorrections
from billing.models import Bill
from billing.printing.content import ZERO, by_rate
from billing.printing.usage import usage_changes
from common.background import jobs
from common.models import Job
from contracts.post.models import Told

# Working a bill out takes a few milliseconds, and a page must not take minutes.
MOST_WORKED_OUT = 200
Since = Mapping[int, date]


@dataclass(frozen=True)
class CorrectedBill:
    """Gross amounts. With an `obstacle`, the correction waits for a clerk under „Korrekturen“."""

    bill: Bill
    before: Decimal
    after: Decimal | None
    is_unsent: bool
    obstacle: str
    instalment: Decimal | None = None

    @property
    def difference(self) -> Decimal | None:
        return None if self.after is None else self.after - self.before


@dataclass(frozen=True)
class Outlook:
    """The first `worked_out` of the `touched` bills were calculated. `rows` are those that move."""

    touched: int = 0
    worked_out: int = 0
    rows: list[CorrectedBill] = field(default_factory=list)

    @property
    def difference(self) -> Decimal:
        return sum((row.difference or ZERO for row in self.rows), ZERO)


def touched(since: Since) -> QuerySet[Bill]:
    """Returns the standing bills that reach into the corrected time, or whose instalment does.

    `since` is by tariff id.
    """
    used = Told.objects.filter(
        way=Told.Way.USED,
        letter__contract=OuterRef("contract"),
        letter__bill__last=OuterRef("last"),
    )
    within = Q(pk=None)
    for pk, day in since.items():
        planned = Exists(used.filter(sheet__adjustment__date__gte=day))
        within |= Q(tariff=pk) & (Q(last__gte=day) | Q(planned))
    cancelled = Bill.objects.filter(kind=Bill.Kind.CANCELLATION).values("corrects")
    return Bill.objects.filter(within, corrects=None).exclude(pk__in=cancelled)


def stamp(since: Since) -> object:
    """Returns a value that changes when another bill is touched."""
    return touched(since).aggregate(Count("pk"), Max("pk"))


def outlook(since: Since, today: date) -> Outlook:
    bills = touched(since)
    ids = list(bills.order_by("pk").values_list("pk", flat=True)[:MOST_WORKED_OUT])
    rows = [
        CorrectedBill(
            bill=draft.corrects,
            before=draft.corrects.standing.content.charge.gross,
            after=draft.charge.gross if draft.charge else None,
            is_unsent=bool(unsent_documents(draft.corrects)),
            obstacle=_obstacle(draft),
            instalment=draft.content.plan.gross if draft.content and draft.content.plan else None,
        )
        for draft in needed_corrections(ids, today)
        if draft.corrects
    ]
    return Outlook(bills.count(), len(ids), rows)


def _obstacle(draft: Draft) -> str:
    """Returns why approving the prices is not enough to issue this correction."""
    assert draft.corrects
    if draft.problems:
        return " ".join(draft.problems)
    old = draft.corrects.standing.content
    if (
        (draft.first, draft.last) != (old.first, old.last)
        or not draft.adjustments
        or old.contract_then not in (None, draft.ready().contract_then)
        or any(tax.net or tax.vat for tax in by_rate(draft.paid, old.paid))
        or (old.usage and draft.usage and any(usage_changes(old.usage, draft.usage)))
    ):
        return "Außer den Preisen haben sich auch Angaben des Vertrags geändert."
    return ""


def start(since: Since, actor: str, today: date) -> Job | None:
    if not touched(since).exists():
        return None
    days = {pk: day.isoformat() for pk, day in since.items()}
    params, link = {"day": today.isoformat(), "since": days}, reverse("corrections")
    return jobs.start(CorrectAfterPrices, "Rechnungen berichtigen", actor, params, link=link)


class CorrectAfterPrices(IssueCorrections):
    def bills(self) -> QuerySet[Bill]:
        since = self.params["since"].items()
        return touched({int(pk): date.fromisoformat(day) for pk, day in since})

    def chosen(self, drafts: Sequence[Draft]) -> list[Draft]:
        return [draft for draft in drafts if not _obstacle(draft)]
