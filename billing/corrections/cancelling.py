"""Takes a bill back with its corrections, so that its period or fee can be billed afresh.

A cancellation reverses the instalments that were deducted too, which frees them for the new bill.
"""

from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet

from billing.bills import issuing
from billing.bills.drafts import Draft, Drafter
from billing.corrections.linking import follow_up, link, open_bills
from billing.models import Bill, PendingCorrection
from common.errors import Refusal
from common.storage import audit
from common.storage.locks import lock
from contracts.models.contracts import LOCK
from contracts.post import dispatch
from contracts.post.models import Letter


def cancellation_of(bill: Bill, reason: str, today: date) -> Draft:
    """Returns the draft that cancels the bill. `reason` is printed on it for the customer."""
    if not (found := open_bills([bill.pk])) or not found[0].can_be_cancelled:
        raise Refusal(f"Die {bill} ist schon storniert oder ganz zurückgenommen.")
    draft = follow_up(found[0])
    Drafter(today).nothing_owed(draft)
    link(draft, [" ".join(reason.split())], cancelled=True)
    return draft


@transaction.atomic
def cancel(
    bill: Bill,
    reason: str,
    actor: str,
    today: date,
    *,
    fingerprint: str | None = None,
    withhold: bool = False,
    sorted_out: bool = False,
) -> Bill:
    """Issues the cancellation. `fingerprint` is that of the preview that the clerk saw.

    With `withhold`, neither the bill, which must not have left yet, nor its cancellation goes out.
    `sorted_out` says that a printed correction of a bill that has left was not posted.
    """
    if not reason.strip():
        raise Refusal("Bitte den Grund der Stornierung angeben.")
    lock(LOCK)
    printed = printed_letters(bill)
    if withhold:
        dispatch.withhold(_letters(bill).exclude(state=Letter.State.OVERTAKEN), "")
    elif sorted_out:
        printed.update(printed=False)
    else:
        # The clerk was asked whether it is still here, and did not say so.
        printed.update(state=Letter.State.SENT, sent_on=today, held="")
    draft = cancellation_of(bill, reason, today)
    issuing.require_as_seen(draft, fingerprint)
    PendingCorrection.objects.filter(bill=bill).delete()
    issued = issuing.issue_alone(draft, actor, today)
    facts = {"Grund": reason, "Storno": issued.number, "Vertrag": bill.contract.number}
    if withhold:
        note = f"Vor dem Versand storniert ({issued.number})."
        _letters(bill).update(state=Letter.State.WITHHELD, note=note, held="")
        facts["Versand"] = Letter.State.WITHHELD.label
    audit.record(actor, "storniert", bill, {name: ("", fact) for name, fact in facts.items()})
    return issued


def is_unsent(bill: Bill) -> bool:
    return (
        not _letters(bill)
        .exclude(state__in=(*Letter.SURELY_UNSENT, Letter.State.OVERTAKEN))
        .exists()
    )


def printed_letters(bill: Bill) -> QuerySet[Letter]:
    """Returns those that were fetched for printing and are not marked as posted."""
    return _letters(bill).filter(state__in=Letter.ON_PAPER, printed=True)


def _letters(bill: Bill) -> QuerySet[Letter]:
    documents = Bill.objects.filter(Q(pk=bill.pk) | Q(corrects=bill))
    return Letter.objects.filter(pk__in=list(documents.values_list("letter", flat=True)))
