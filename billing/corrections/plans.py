"""The next instalment on a correction. It is announced again where it has become another."""

from collections.abc import Container, Sequence

from billing.bills.drafts import Draft
from billing.corrections.linking import unsent_documents
from billing.models import Bill
from billing.printing.content import InstalmentPlan
from pricing.models import Adjustment, PriceSheet


def replaced_sheets() -> set[int]:
    replaced = PriceSheet.objects.filter(adjustment__state=Adjustment.State.SUPERSEDED)
    return set(replaced.values_list("pk", flat=True))


def last_plan(documents: Sequence[Bill]) -> InstalmentPlan | None:
    return next((one.content.plan for one in reversed(documents) if one.content.plan), None)


def plan_causes(bill: Bill, draft: Draft, replaced: Container[int | None]) -> list[str]:
    """Returns a cause if the instalment rests on a replaced sheet, though the bill is right.

    Final prices after provisional ones are no mistake, so they bring no second post.
    """
    old, new = last_plan(bill.family), draft.content.plan if draft.content else None
    if not (old and new and old.sheet in replaced):
        return []
    is_unsent = last_plan(unsent_documents(bill)) is not None
    if is_unsent or (old.gross != new.gross and not old.provisional):
        return ["Der nächste Abschlag ist berichtigt."]
    return []


def drop_known_plan(draft: Draft, arrived: Sequence[Bill]) -> None:
    known, content = last_plan(arrived), draft.content
    if known and content and content.plan and content.plan.gross == known.gross:
        draft.content = content.model_copy(update={"plan": None})
