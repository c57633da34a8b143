"""Starting and dropping the correction of an approved sheet."""

from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from pricing.adjustments.calendar import governing, sheet_years
from pricing.adjustments.drafting import locked, prepare
from pricing.adjustments.impact import NO_VERSION, doubted_sheets, undecided
from pricing.adjustments.succession import approved_sheets
from pricing.models import Adjustment, PriceSheet, Tariff

State = Adjustment.State


@transaction.atomic
def start_correction(sheet: PriceSheet, reason: str, actor: str, today: date) -> Adjustment:
    """Returns a draft from today's terms and values, which replaces `sheet` once it is approved."""
    wrong = locked(sheet.adjustment)
    if not reason.strip():
        raise Refusal("Eine Berichtigung braucht einen Grund.")
    if wrong.state != State.APPROVED:
        raise Refusal(f"{sheet} ist schon ersetzt.")
    if under_way := wrong.replacements.open().first():
        return under_way
    if not (due := governing(wrong.tariff.current_versions(), wrong.date)):
        raise Refusal(f"Am {format_date(wrong.date)} gilt keine Fassung des Tarifs mehr.")
    if not wrong.signing_year and any(sheet_years(wrong.tariff, due.version)):
        raise Refusal(
            f"An die Stelle von {sheet} tritt ein Preisblatt je Abschlussjahr. "
            "Bitte geben Sie deren Entwürfe frei."
        )
    correction = Adjustment.objects.create(
        tariff=wrong.tariff,
        version=wrong.version,
        date=wrong.date,
        signing_year=wrong.signing_year,
        replaces=wrong,
        reason=reason.strip(),
        reductions=wrong.reductions,
        remark=wrong.remark,
    )
    audit.record(actor, "Berichtigung begonnen", correction, {"Grund": ("", correction.reason)})
    prepare(wrong.tariff, today)
    return Adjustment.objects.get(pk=correction.pk)


@transaction.atomic
def drop_correction(correction: Adjustment, actor: str, today: date) -> None:
    correction = locked(correction)
    if not (correction.is_open and correction.reason):
        raise Refusal("Nur eine offene Berichtigung lässt sich verwerfen.")
    audit.record(actor, "Berichtigung verworfen", correction)
    correction.delete()
    prepare(correction.tariff, today)


@transaction.atomic
def draft_all(tariff: Tariff, reason: str, actor: str, today: date) -> list[Adjustment]:
    """Drafts a replacement for each sheet that no longer comes out, and returns them in order.

    New days within an approved sheet's time come with them, as when a rate began earlier.
    Refuses if one of the replacements cannot be calculated.
    """
    today = max(today, tariff.prepared_on or today)
    tariff.adjustments.open().filter(replaces__isnull=False).exclude(reason="").update(
        reason=reason
    )
    prepare(tariff, today)
    # Asked again, as a draft can move the prices of the sheets after it.
    while found := undecided(tariff):
        for impact in found:
            if NO_VERSION in impact.causes:
                raise Refusal([f"{impact.sheet} lässt sich nicht neu rechnen.", NO_VERSION])
            start_correction(impact.sheet, reason, actor, today)
    if not (doubted := doubted_sheets(tariff)):
        return []
    drafts = []
    for one in tariff.adjustments.open():
        if one.replaces and one.replaces.sheet.pk in doubted:
            if one.state == State.WAITING:
                raise Refusal(
                    [f"{one.replaces.sheet} lässt sich nicht neu rechnen.", *one.problems]
                )
            drafts.append(one)
        elif not one.replaces and one.state == State.DRAFT and _cuts_into_a_sheet(one):
            drafts.append(one)
    return drafts


def _cuts_into_a_sheet(draft: Adjustment) -> bool:
    begun = [
        one for one in approved_sheets(draft.tariff, draft.signing_year) if one.date <= draft.date
    ]
    return bool(begun) and draft.date <= (begun[-1].calculation.valid_until or date.min)
