"""Keeps letters and bills that are known to be wrong from going out.

A letter is *held* while it may still turn out right, or while nobody knows whether it has left.
It is *overtaken* once it is wrong for good and has surely not left.
"""

from datetime import date

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.dispatch import Signal

from common.storage import audit
from common.storage.bulk import batches
from common.storage.locks import lock
from contracts.models.changes import ask_for_check
from contracts.models.contracts import LOCK
from contracts.post.models import Letter, Mailing, Told
from pricing.adjustments.impact import doubted_sheets
from pricing.models import Tariff

State = Letter.State
_BATCH = 5000
# Sent with the ids of the `contracts` of which a letter or bill will now never arrive.
letters_dropped = Signal()


def unsent(letters: QuerySet[Letter] | None = None) -> QuerySet[Letter]:
    letters = Letter.objects.all() if letters is None else letters
    return letters.filter(state__in=Letter.SURELY_UNSENT)


def in_doubt() -> Q:
    """Matches the letters that are held, or that name a sheet whose correction is undecided.

    A price letter also waits behind an earlier one in doubt, whose prices it may call the old ones.
    """
    tariffs = Tariff.objects.prefetch_related("versions")
    doubted = {pk for tariff in tariffs for pk in doubted_sheets(tariff)}
    own = Told.objects.filter(letter=OuterRef("pk"))
    doubt = ~Q(held="") | Q(Exists(own.filter(sheet__in=doubted)))
    waiting = unsent().filter(doubt, Exists(own.filter(way=Told.Way.ANNOUNCED)))
    if not waiting.exists():
        return doubt
    earlier = waiting.filter(contract=OuterRef("contract"), pk__lt=OuterRef("pk"))
    return doubt | Q(Exists(own.filter(way=Told.Way.COMPARED)), Exists(earlier))


def printable(mailing: Mailing, doubt: Q | None = None) -> QuerySet[Letter]:
    """Pass `doubt` if you have `in_doubt()` already."""
    return mailing.letters.filter(state=State.TO_POST).exclude(doubt or in_doubt())


def recalled(mailing: Mailing, doubt: Q | None = None) -> QuerySet[Letter]:
    """Returns the letters in doubt that were printed. Only a clerk knows if they have left."""
    return mailing.letters.filter(doubt or in_doubt(), state__in=Letter.ON_PAPER, printed=True)


def note_printed(letters: QuerySet[Letter]) -> None:
    letters.filter(state__in=Letter.ON_PAPER, printed=False).update(printed=True)


def hold(letters: QuerySet[Letter], reason: str) -> None:
    """A mail whose fate is unknown is held too, so that nobody sends it again."""
    may_go = letters.filter(state__in=(*Letter.SURELY_UNSENT, State.UNKNOWN), is_wrong=False)
    may_go.update(held=reason)


def release(letters: QuerySet[Letter]) -> None:
    letters.filter(is_wrong=False).exclude(held="").update(held="")


def overtake(letters: QuerySet[Letter], reason: str) -> None:
    """Takes the unsent ones out for good. Those that were printed wait for a clerk's word."""
    for part in batches(list(unsent(letters).values_list("pk", flat=True)), _BATCH):
        wrong = unsent().filter(pk__in=part)
        contracts = list(wrong.values_list("contract", flat=True))
        wrong.filter(printed=True).update(held=reason, is_wrong=True)
        wrong.filter(printed=False).update(state=State.OVERTAKEN, note=reason, held="")
        letters_dropped.send(Letter, contracts=contracts)


@transaction.atomic
def settle_recalled(letters: QuerySet[Letter], have_left: bool, actor: str, today: date) -> int:
    """Records whether printed letters of one mailing were posted or taken out. Counts them."""
    lock(LOCK)
    found = list(letters.select_related("mailing"))
    for part in batches((one.pk for one in found), _BATCH):
        chosen = Letter.objects.filter(pk__in=part, state__in=Letter.ON_PAPER)
        if have_left:
            chosen.update(state=State.SENT, sent_on=today, held="")
        else:
            chosen.filter(is_wrong=True).update(state=State.OVERTAKEN, note=F("held"), held="")
            chosen.update(printed=False)
            letters_dropped.send(
                Letter, contracts=Letter.objects.filter(pk__in=part).values("contract")
            )
    if found:
        action = "zur Post gegeben" if have_left else "aussortiert"
        audit.record(actor, action, found[0].mailing, {"Briefe": ("", len(found))})
        # A correction may have waited for this answer.
        ask_for_check({one.contract_id for one in found})
    return len(found)
