"""Starting and dropping the correction of an approved sheet."""

from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from pricing.adjustments.calendar import governing, sheet_years
from pricing.adjustments.drafting import locked, prepare
from pricing.models import Adjustment, PriceSheet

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
