"""Approves drafts that need no human look, for tariffs that are set up for it."""

from collections.abc import Iterator
from datetime import date

from common import audit
from common.german import format_number
from pricing.approval import approve, open_before, paid_before
from pricing.findings import findings_for
from pricing.impact import price_shifts
from pricing.models import Adjustment, Tariff


def objections(draft: Adjustment, today: date) -> Iterator[str]:
    """Why a person has to look at this draft. The tariff must have a percentage set."""
    tariff, before = draft.tariff, paid_before(draft)
    if draft.reason or draft.reductions or draft.remark:
        yield "Jemand hat den Entwurf bearbeitet."
    if draft.calculation.example:
        yield "Er beruht auf Beispielwerten."
    if any(one.objects for one in findings_for(draft.version.terms, today)):
        yield "Die Prüfung der Klausel hat Befunde, die niemand hingenommen hat."
    if before is None or open_before(draft).exists():
        yield "Es gibt kein freigegebenes Preisblatt unmittelbar davor."
        return
    if before.version_id != draft.version_id:
        yield "Es ist das erste Preisblatt einer neuen Fassung."
    limit = tariff.auto_approve_percent
    for shift in price_shifts(before.calculation, draft.calculation, as_charged=True):
        old, new = shift.before, shift.after
        if old is None or new is None or 100 * abs(new - old) > limit * abs(old):
            yield f"{shift.name} ändert sich um mehr als {format_number(limit)} %."


def approve_what_may(tariff: Tariff, today: date) -> None:
    if tariff.auto_approve_percent is None or tariff.needs_second_person:
        return
    drafts = tariff.adjustments.filter(state=Adjustment.State.DRAFT)
    for pk in list(drafts.values_list("pk", flat=True)):
        # Read anew, as each approval recalculates the drafts after it.
        draft = drafts.filter(pk=pk).first()
        if draft and not any(objections(draft, today)):
            approve(draft, audit.SYSTEM, today)
