"""Shows and carries out all that follows from a wrong figure.

The preview does the very same work as the approval, and then rolls it back. So what the clerk
reads is what will happen.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import reduce
from operator import or_

from django.db import transaction
from django.db.models import Q

from billing.corrections import after_prices
from common.errors import Refusal
from common.models import Job
from common.storage.locks import lock
from common.storage.revisions import fingerprint_of
from contracts.letters import owed, writing
from contracts.models import Contract
from contracts.models.contracts import LOCK
from contracts.post.models import Letter
from office.correcting.mistakes import Mended, Suspect, put_right
from pricing.adjustments import approval, corrections
from pricing.adjustments.impact import PriceShift, doubted_sheets, impacts, moved_prices
from pricing.adjustments.stale_bases import stale_bases
from pricing.adjustments.succession import paid_before
from pricing.models import Adjustment, PriceSheet, Tariff
from pricing.rebasing import together

CHANGED = "Seit dieser Ansicht hat sich etwas geändert. Bitte sehen Sie die Folgen noch einmal an."


@dataclass(frozen=True)
class Correction:
    """What a clerk said was wrong on `sheet`, if anything.

    It takes in `tariff`, and every tariff that the mistakes touch. With neither, it takes in all.
    """

    reason: str = ""
    tariff: Tariff | None = None
    sheet: PriceSheet | None = None
    mistakes: Sequence[tuple[Suspect, Decimal]] = ()


@dataclass(frozen=True)
class Replacement:
    """`old` is the sheet whose prices the draft takes the place of, wholly or from a later day."""

    draft: Adjustment
    old: PriceSheet | None
    causes: list[str]
    shifts: list[PriceShift]
    is_stored: bool


@dataclass
class Consequences:
    """`overtaken` counts the unsent price letters that are dropped, `recalled` the printed ones."""

    mended: Mended = field(default_factory=Mended)
    sheets: dict[Tariff, list[Replacement]] = field(default_factory=dict)
    bills: after_prices.Outlook = field(default_factory=after_prices.Outlook)
    letters: int = 0
    overtaken: int = 0
    recalled: int = 0
    fingerprint: str = ""

    @property
    def drafts(self) -> list[Adjustment]:
        return [one.draft for own in self.sheets.values() for one in own]

    @property
    def since(self) -> dict[int, date]:
        return {tariff.pk: own[0].draft.date for tariff, own in self.sheets.items()}

    def lacks_second(self, actor: str) -> list[Adjustment]:
        """Returns the drafts that need two approvals and have none from another person."""
        return [
            one
            for one in self.drafts
            if one.tariff.needs_second_person and one.checked_by in ("", actor)
        ]


def preview(correction: Correction, actor: str, today: date) -> Consequences:
    """Returns what the approval would do, and stores nothing."""
    with transaction.atomic():
        found = _draft(correction, actor, today)
        _try_out(found, actor, today)
        transaction.set_rollback(True)
    return found


@transaction.atomic
def submit(correction: Correction, fingerprint: str, actor: str, today: date) -> Consequences:
    """Stores the right figures and the drafts, for someone else to approve."""
    if not correction.reason.strip():
        raise Refusal("Eine Berichtigung braucht einen Grund.")
    found = _draft(correction, actor, today)
    if found.fingerprint != fingerprint:
        raise Refusal(CHANGED)
    return found


@transaction.atomic
def approve(
    correction: Correction, fingerprint: str, actor: str, today: date
) -> tuple[Consequences, list[Job] | None]:
    """Replaces all the sheets in order, and starts their letters and the bills' corrections.

    Returns no jobs, and replaces no sheet, while a second person has yet to approve.
    """
    found = submit(correction, fingerprint, actor, today)
    if waiting := found.lacks_second(actor):
        for draft in waiting:
            approval.approve(draft, actor, today)
        return found, None
    for draft in found.drafts:
        approval.approve(draft, actor, today)
    started = []
    for tariff in found.sheets:
        _require_settled(tariff)
        # The first of them brings the others into the same letter.
        if waiting := owed.awaiting_letters(tariff, today):
            new = [one for one in waiting if one in found.drafts]
            started.append(writing.start_letters((new or waiting)[0].sheet, actor, today))
    if job := after_prices.start(found.since, actor, today):
        started.append(job)
    return found, started


def _draft(correction: Correction, actor: str, today: date) -> Consequences:
    lock(LOCK)
    lock("index values")
    tariffs = list(Tariff.objects.select_for_update().order_by("pk"))
    found, reason = Consequences(), correction.reason.strip() or "Berichtigung"
    chosen = [one for one in tariffs if correction.tariff in (None, one)]
    if correction.sheet and correction.mistakes:
        before = {one: _undecided(one) for one in tariffs}
        found.mended = put_right(correction.sheet, correction.mistakes, reason, actor, today)
        for tariff in filter(stale_bases, tariffs):
            together.redo(tariff, actor, today)
        tariffs = list(Tariff.objects.order_by("pk"))
        chosen = [one for one in tariffs if one in chosen or _undecided(one) - before[one]]
    for tariff in chosen:
        tariff.refresh_from_db()
        causes = {one.sheet: one.causes for one in impacts([tariff])}
        stored = set(tariff.adjustments.open().values_list("pk", flat=True))
        if drafts := corrections.draft_all(tariff, reason, actor, today):
            found.sheets[tariff] = [_replacement(one, causes, one.pk in stored) for one in drafts]
    shown = [(one.tariff_id, one.date, one.result) for one in found.drafts]
    said = [(one.name, one.value, right) for one, right in correction.mistakes]
    found.fingerprint = fingerprint_of(f"{said} {shown} {after_prices.stamp(found.since)}")
    return found


def _undecided(tariff: Tariff) -> set[str]:
    return {one.fingerprint for one in impacts([tariff]) if one.needs_a_decision}


def _replacement(
    draft: Adjustment, causes: dict[PriceSheet, list[str]], is_stored: bool
) -> Replacement:
    before = paid_before(draft)
    old = before.sheet if before and not before.is_open else None
    shifts = moved_prices(before.calculation, draft.calculation) if before else []
    return Replacement(
        draft, old, causes.get(old, []) if old and draft.replaces_id else [], shifts, is_stored
    )


def _require_settled(tariff: Tariff) -> None:
    if left := PriceSheet.objects.filter(pk__in=doubted_sheets(tariff)).first():
        raise Refusal(f"Das {left} käme auch danach anders heraus. Nichts wurde geändert.")


def _try_out(found: Consequences, actor: str, today: date) -> None:
    dropped = Letter.objects.filter(state=Letter.State.OVERTAKEN)
    printed = Letter.objects.filter(state=Letter.State.TO_POST, is_wrong=True)
    before = dropped.count(), printed.count()
    for draft in found.drafts:
        approval.approve_on_trial(draft, actor, today)
    found.overtaken, found.recalled = dropped.count() - before[0], printed.count() - before[1]
    for tariff in found.sheets:
        _require_settled(tariff)
        waiting = [Q(pk__in=owed.owed(one, today)) for one in owed.awaiting_letters(tariff, today)]
        found.letters += Contract.objects.filter(reduce(or_, waiting, Q(pk=None))).count()
    found.bills = after_prices.outlook(found.since, today)
