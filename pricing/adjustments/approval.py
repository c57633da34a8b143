"""Approving a draft, which numbers and freezes its sheet."""

from collections.abc import Callable, Iterator
from datetime import date

from django.db import transaction
from django.db.models import Max

from common.errors import Refusal
from common.german import format_date, format_number
from common.models import Document
from common.storage import audit, documents, numbers
from pricing.adjustments.drafting import prepare, recalculate
from pricing.adjustments.impact import price_shifts
from pricing.adjustments.stale_bases import stale_bases
from pricing.adjustments.succession import (
    last_approved_before,
    open_before,
    paid_before,
    predecessors,
)
from pricing.models import Adjustment, ChangedPrices, PriceSheet, Tariff, sheet_approved
from pricing.sheet.content import sheet_pdf
from pricing.sheet.sheet import HISTORY_LENGTH, PastSheet, SheetContent, history_of
from pricing.tariffs.findings import findings_for
from pricing.tariffs.naming import network_of

State = Adjustment.State
REASON = "Grund der Berichtigung: "
UNANNOUNCED = (
    "Die bisherigen Preise sind nach der Klausel errechnet, nicht einem Preisblatt entnommen."
)


def draft_sheet(adjustment: Adjustment) -> SheetContent:
    """Returns what the sheet of this draft would say."""
    history = predecessors(adjustment)[-HISTORY_LENGTH:]
    opens_version = not history or history[-1].date < adjustment.version.valid_from
    remarks = (
        adjustment.reason and f"{REASON}{adjustment.reason}",
        adjustment.version.remark if opens_version else "",
        adjustment.remark,
        UNANNOUNCED if history and history[-1].is_open else "",
    )
    return SheetContent(
        calculation=adjustment.calculation,
        letterhead=network_of(adjustment.version).supplier.letterhead,
        history=history_of([one.calculation for one in history]),
        draft=True,
        replaces=adjustment.replaces.sheet.number if adjustment.replaces else None,
        remarks=tuple(filter(None, remarks)),
    )


def corrected_before(adjustment: Adjustment) -> PriceSheet | None:
    """Returns the sheet that has since replaced the prices which this one prints as "bisher"."""
    printed = adjustment.sheet.content.previous
    before = last_approved_before(adjustment.tariff, adjustment.signing_year, adjustment.date)
    if not (printed and before and before.date == printed.valid_from):
        return None
    return before.sheet if PastSheet.of(before.calculation) != printed else None


def render_sheet(sheet: SheetContent) -> bytes:
    logo = sheet.letterhead.logo
    return sheet_pdf(sheet, documents.read(Document.objects.get(pk=logo)) if logo else None)


def file_name(sheet: SheetContent) -> str:
    calculation = sheet.calculation
    parts = ("preisblatt", calculation.tariff, calculation.valid_from, calculation.signing_year)
    label = "entwurf" if sheet.draft else f"nr-{sheet.number}"
    return "-".join(str(part) for part in (*parts, label) if part) + ".pdf"


def approve(
    adjustment: Adjustment, actor: str, today: date, *, fingerprint: str | None = None
) -> PriceSheet | None:
    """Approves the draft and returns its sheet, or None if a second person must still approve.

    `fingerprint` is that of the draft that the clerk looked at; it defaults to that of
    `adjustment` as passed. Approving again what is approved returns the same sheet.
    """
    fingerprint = adjustment.fingerprint if fingerprint is None else fingerprint
    with transaction.atomic():
        tariff = Tariff.objects.select_for_update().get(pk=adjustment.tariff_id)
        recalculate(tariff, today)
        current = Adjustment.objects.filter(pk=adjustment.pk).first()
        if not (objection := _objection(current, fingerprint)):
            assert current
            return current.sheet if not current.is_open else _approve(current, actor, today)
    # Raised out here, so that the recalculated draft is kept.
    raise Refusal(objection)


def _objection(adjustment: Adjustment | None, fingerprint: str) -> list[str]:
    if adjustment is None:
        return ["Diese Anpassung ist entfallen, weil sich der Tarif geändert hat."]
    if adjustment.state == State.WAITING:
        return [f"{adjustment}: Es gibt noch keinen Entwurf.", *adjustment.problems]
    if adjustment.fingerprint != fingerprint:
        return [
            f"{adjustment}: Die Grundlagen haben sich geändert, seit der Entwurf geprüft wurde. "
            "Er ist neu berechnet; bitte noch einmal prüfen."
        ]
    stale = stale_bases(adjustment.tariff) if adjustment.is_open else []
    cure = "Unter „Was fehlt?“ können Sie ihn neu berechnen; die Übersicht führt dorthin."
    return [f"{one} {cure}" for one in stale if one.is_in(adjustment.calculation)]


def _approve(adjustment: Adjustment, actor: str, today: date) -> PriceSheet | None:
    tariff = adjustment.tariff
    if tariff.needs_second_person and adjustment.checked_by in ("", actor):
        if not adjustment.checked_by:
            adjustment.checked_by = actor
            adjustment.save(update_fields=["checked_by"])
            audit.record(actor, "erste Freigabe erteilt", adjustment)
        return None

    return _freeze(adjustment, actor, today, _stored_pdf)


def approve_on_trial(draft: Adjustment, actor: str, today: date) -> None:
    """Approves without a PDF or a second person. Only for a transaction that is rolled back."""
    assert transaction.get_connection().in_atomic_block
    nothing = Document(sha256="", name="Probe", media_type=documents.PDF, size=0)
    nothing.save()
    _freeze(Adjustment.objects.get(pk=draft.pk), actor, today, lambda _: nothing)


def _stored_pdf(content: SheetContent) -> Document:
    return documents.store(render_sheet(content), file_name(content))


def _freeze(
    adjustment: Adjustment, actor: str, today: date, pdf: Callable[[SheetContent], Document]
) -> PriceSheet:
    tariff = adjustment.tariff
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
        document=pdf(content),
        approved_by=" und ".join(dict.fromkeys(filter(None, (adjustment.checked_by, actor)))),
    )
    audit.record(
        actor,
        "freigegeben",
        adjustment,
        {"Preisblatt": ("", f"Nr. {number}"), "Prüfsumme": ("", sheet.document.sha256)},
    )
    ChangedPrices.objects.create(tariff=tariff, since=adjustment.date)
    sheet_approved.send(sheet)
    recalculate(tariff, today)
    return sheet


def _next_number(tariff: Tariff) -> int:
    last = tariff.sheets.aggregate(last=Max("number"))["last"]
    following = int(last) + 1 if last else tariff.current_versions()[0].terms.first_sheet_number
    return max(following, numbers.last_given(numbers.SHEET, tariff.key) + 1)


@transaction.atomic
def drafts_on(tariff: Tariff, day: date, today: date) -> list[Adjustment]:
    """Returns the day's open adjustments, one per signing year, or else its approved ones.

    An adjustment that already existed is returned as it was before this call recalculated it, so
    that `approve` notices a change.
    """
    of_day = tariff.adjustments.filter(date=day).exclude(state=State.SUPERSEDED)
    known = of_day.in_bulk()
    (recalculate if known else prepare)(tariff, today)
    found = [known.get(one.pk, one) for one in of_day]
    if not found:
        days = sorted({one.date for one in tariff.adjustments.open()})
        offer = f" Offen sind: {', '.join(map(format_date, days))}." if days else ""
        raise Refusal(f"{tariff.key}: Zum {format_date(day)} gibt es keine Anpassung.{offer}")
    return [one for one in found if one.is_open] or found


def objections(draft: Adjustment, today: date) -> Iterator[str]:
    """Yields why a person must look at this draft. The tariff needs `auto_approve_percent` set."""
    tariff, before = draft.tariff, paid_before(draft)
    if draft.reason or draft.reductions or draft.remark:
        yield "Jemand hat den Entwurf bearbeitet."
    if draft.calculation.example:
        yield "Er beruht auf Beispielwerten."
    if any(one.objects for one in findings_for(draft.version.terms, today)):
        yield "Die Prüfung der Klausel hat Befunde, die niemand hingenommen hat."
    yield from (str(one) for one in stale_bases(tariff) if one.is_in(draft.calculation))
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
