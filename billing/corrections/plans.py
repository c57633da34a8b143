"""The next instalment on a correction. It is announced again where it has become another.

It is worked out at the prices of the same day as before, so that a regular change of price is not
taken for a mistake.
"""

from collections.abc import Container, Sequence

from billing.bills.drafts import Draft
from billing.corrections.linking import arrived_documents, unsent_documents
from billing.models import Bill
from billing.printing.content import InstalmentPlan
from pricing.models import Adjustment

MENDED = "Der nächste Abschlag ist berichtigt."


def corrected_sheets() -> set[int]:
    """Returns the ids of the sheets that were wrong. One that was only provisional was not."""
    corrections = Adjustment.objects.filter(sheet__isnull=False, replaces__isnull=False)
    return set(corrections.exclude(reason="").values_list("replaces__sheet", flat=True))


def last_plan(documents: Sequence[Bill]) -> InstalmentPlan | None:
    return next((one.content.plan for one in reversed(documents) if one.content.plan), None)


def plan_causes(bill: Bill, draft: Draft, corrected: Container[int | None]) -> list[str]:
    """Returns a cause if only the instalment is wrong.

    One that has left is corrected when its prices were wrong, an unsent one for any reason.
    """
    if not (draft.is_latest and draft.content):
        return []
    new = draft.content.plan.gross if draft.content.plan else None
    if waiting := last_plan(unsent_documents(bill)[-1:]):
        return [MENDED] if waiting.gross != new else []
    known = last_plan(arrived_documents(bill))
    return [MENDED] if known and known.sheet in corrected and new not in (None, known.gross) else []


def drop_known_plan(draft: Draft, arrived: Sequence[Bill]) -> None:
    known, content = last_plan(arrived), draft.content
    if known and content and content.plan and content.plan.gross == known.gross:
        draft.content = content.model_copy(update={"plan": None})
