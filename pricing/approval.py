"""Approving a draft, which numbers and freezes its sheet."""

from datetime import date

from django.db import transaction
from django.db.models import Max, QuerySet

from common import audit, documents
from common.errors import Refusal
from common.german import format_date
from common.models import Document
from pricing.drafting import prepare, recalculate
from pricing.models import Adjustment, PriceSheet, Tariff
from pricing.sheet.content import sheet_pdf
from pricing.sheet.sheet import HISTORY_LENGTH, Sheet, history_of

State = Adjustment.State
UNANNOUNCED = (
    "Die bisherigen Preise sind nach der Klausel errechnet, nicht einem Preisblatt entnommen."
)


def predecessors(adjustment: Adjustment) -> list[Adjustment]:
    """The sheets and drafts of earlier days, oldest first."""
    earlier = adjustment.tariff.adjustments.filter(
        signing_year__in=(0, adjustment.signing_year),
        date__lt=adjustment.date,
        state__in=(State.APPROVED, State.DRAFT),
    )
    # Of one day's, the last counts: a year's own before a shared one, a draft before the approved.
    ordered = earlier.order_by("date", "signing_year", "state")
    return list({one.date: one for one in ordered}.values())


def open_before(adjustment: Adjustment) -> QuerySet[Adjustment]:
    return adjustment.tariff.adjustments.filter(
        signing_year__in=(0, adjustment.signing_year),
        date__lt=adjustment.date,
        state__in=Adjustment.OPEN,
    )


def approved_after(adjustment: Adjustment) -> QuerySet[PriceSheet]:
    """The sheets of later days, which stay as they are whatever becomes of this one."""
    sheets = adjustment.tariff.sheets.filter(
        adjustment__state=State.APPROVED, adjustment__date__gt=adjustment.date
    )
    if adjustment.signing_year:
        sheets = sheets.filter(adjustment__signing_year=adjustment.signing_year)
    return sheets.select_related("adjustment").defer("text").order_by("adjustment__date")


def paid_before(adjustment: Adjustment) -> Adjustment | None:
    """What its prices take the place of: the sheet it replaces, or else the one before."""
    shared = adjustment.tariff.adjustments.filter(
        date=adjustment.date, signing_year=0, state=State.APPROVED
    )
    replaced = adjustment.replaces or (shared.first() if adjustment.signing_year else None)
    return replaced or next(reversed(predecessors(adjustment)), None)


def draft_sheet(adjustment: Adjustment) -> Sheet:
    """What the sheet of this draft would say."""
    history = predecessors(adjustment)[-HISTORY_LENGTH:]
    opens_version = not history or history[-1].date < adjustment.version.valid_from
    remarks = (
        adjustment.reason and f"Grund der Berichtigung: {adjustment.reason}",
        adjustment.version.remark if opens_version else "",
        adjustment.remark,
        UNANNOUNCED if history and history[-1].is_open else "",
    )
    return Sheet(
        calculation=adjustment.calculation,
        letterhead=adjustment.tariff.supplier.letterhead,
        history=history_of([one.calculation for one in history]),
        draft=True,
        replaces=adjustment.replaces.sheet.number if adjustment.replaces else None,
        remarks=tuple(filter(None, remarks)),
    )


def render_sheet(sheet: Sheet) -> bytes:
    logo = sheet.letterhead.logo
    return sheet_pdf(sheet, documents.read(Document.objects.get(pk=logo)) if logo else None)


def file_name(sheet: Sheet) -> str:
    calculation = sheet.calculation
    parts = ("preisblatt", calculation.tariff, calculation.valid_from, calculation.signing_year)
    label = "entwurf" if sheet.draft else f"nr-{sheet.number}"
    return "-".join(str(part) for part in (*parts, label) if part) + ".pdf"


def approve(
    adjustment: Adjustment, actor: str, today: date, *, seen: str | None = None
) -> PriceSheet | None:
    """Returns the sheet, or None if this was the first of two approvals needed.

    `seen` is the fingerprint of the draft that the clerk looked at; it defaults to that of
    `adjustment` as passed. Approving again what is approved returns the same sheet.
    """
    seen = adjustment.fingerprint if seen is None else seen
    with transaction.atomic():
        tariff = Tariff.objects.select_for_update().get(pk=adjustment.tariff_id)
        recalculate(tariff, today)
        current = Adjustment.objects.filter(pk=adjustment.pk).first()
        if not (objection := _objection(current, seen)):
            assert current
            return current.sheet if not current.is_open else _approve(current, actor, today)
    # Raised out here, so that the recalculated draft is kept.
    raise Refusal(objection)


def _objection(adjustment: Adjustment | None, seen: str) -> list[str]:
    if adjustment is None:
        return ["Diese Anpassung ist entfallen, weil sich der Tarif geändert hat."]
    if adjustment.state == State.WAITING:
        return [f"{adjustment}: Es gibt noch keinen Entwurf.", *adjustment.problems]
    if adjustment.fingerprint != seen:
        return [
            f"{adjustment}: Die Grundlagen haben sich geändert, seit der Entwurf geprüft wurde. "
            "Er ist neu berechnet; bitte noch einmal prüfen."
        ]
    return []


def _approve(adjustment: Adjustment, actor: str, today: date) -> PriceSheet | None:
    tariff = adjustment.tariff
    if tariff.needs_second_person and adjustment.checked_by in ("", actor):
        if not adjustment.checked_by:
            adjustment.checked_by = actor
            adjustment.save(update_fields=["checked_by"])
            audit.record(actor, "erste Freigabe erteilt", adjustment)
        return None

    number = _next_number(tariff)
    content = draft_sheet(adjustment).model_copy(
        update={"number": number, "draft": False, "issued_on": today}
    )
    if adjustment.replaces:
        Adjustment.objects.filter(pk=adjustment.replaces.pk).update(state=State.SUPERSEDED)
    adjustment.state = State.APPROVED
    adjustment.save(update_fields=["state"])
    sheet = PriceSheet.objects.create(
        adjustment=adjustment,
        tariff=tariff,
        number=number,
        text=content.model_dump_json(),
        document=documents.store(render_sheet(content), file_name(content)),
        approved_by=" und ".join(dict.fromkeys(filter(None, (adjustment.checked_by, actor)))),
    )
    audit.record(
        actor,
        "freigegeben",
        adjustment,
        {"Preisblatt": ("", f"Nr. {number}"), "Prüfsumme": ("", sheet.document.sha256)},
    )
    recalculate(tariff, today)
    return sheet


def _next_number(tariff: Tariff) -> int:
    last = tariff.sheets.aggregate(last=Max("number"))["last"]
    return int(last) + 1 if last else tariff.current_versions()[0].terms.first_sheet_number


@transaction.atomic
def drafts_on(tariff: Tariff, day: date, today: date) -> list[Adjustment]:
    """The open adjustments of that day, one per signing year, or else the approved ones.

    Those that were there before come as they were, so that `approve` notices a change.
    """
    of_day = tariff.adjustments.filter(date=day).exclude(state=State.SUPERSEDED)
    known = of_day.in_bulk()
    (recalculate if known else prepare)(tariff, today)
    found = [known.get(one.pk, one) for one in of_day]
    if not found:
        days = sorted({one.date for one in tariff.adjustments.filter(state__in=Adjustment.OPEN)})
        offer = f" Offen sind: {', '.join(map(format_date, days))}." if days else ""
        raise Refusal(f"{tariff.key}: Zum {format_date(day)} gibt es keine Anpassung.{offer}")
    return [one for one in found if one.is_open] or found


def approved_on(tariff: Tariff, day: date) -> list[PriceSheet]:
    """One per signing year."""
    sheets = tariff.sheets.filter(adjustment__date=day, adjustment__state=State.APPROVED)
    if not (sheets := sheets.order_by("number")):
        raise Refusal(f"{tariff.key}: Zum {format_date(day)} ist kein Preisblatt freigegeben.")
    return list(sheets.exclude(adjustment__signing_year=0) or sheets)
