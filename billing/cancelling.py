"""Takes a bill back with its corrections, so that its period or fee can be billed afresh.

A cancellation reverses the instalments that were deducted too, which frees them for the new bill.
"""

from datetime import date

from django.db import transaction

from billing import issuing
from billing.drafts import Draft, Drafter
from billing.linking import follow_up, link, open_bills
from billing.models import Bill, PendingCorrection
from common import audit
from common.errors import Refusal
from common.locks import lock
from contracts.models.contracts import LOCK


def cancellation_of(bill: Bill, reason: str, today: date) -> Draft:
    """The customer reads `reason`."""
    if not (found := open_bills([bill.pk])) or not found[0].can_be_cancelled:
        raise Refusal(f"Die {bill} ist schon storniert oder ganz zurückgenommen.")
    draft = follow_up(found[0])
    Drafter(today).nothing_owed(draft)
    link(draft, [" ".join(reason.split())], cancelled=True)
    return draft


@transaction.atomic
def cancel(bill: Bill, reason: str, actor: str, today: date, *, seen: str | None = None) -> Bill:
    """`seen` is the fingerprint of the cancellation that the clerk looked at."""
    if not reason.strip():
        raise Refusal("Bitte den Grund der Stornierung angeben.")
    lock(LOCK)
    draft = cancellation_of(bill, reason, today)
    if seen not in (None, draft.ready().fingerprint):
        raise Refusal(issuing.CHANGED)
    PendingCorrection.objects.filter(bill=bill).delete()
    issued = issuing.issue_alone(draft, actor, today)
    audit.record(actor, "storniert", bill, {"Grund": ("", reason), "Storno": ("", issued.number)})
    return issued
