"""The public notice of prices by the formula, for a tariff with `public_notice`.

Such prices take effect on the first of a month, and only after the notice has appeared. So a late
notice postpones the adjustment. Letters have no part in this.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.models import Document
from common.periods import Period
from common.printing.pdf import render_pdf
from common.storage import audit, documents
from common.storage.revisions import locked
from pricing.adjustments.calendar import DAY, governing
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.drafting import prepare
from pricing.adjustments.succession import current_and_coming, predecessors
from pricing.changes.models import FormulaNotice
from pricing.clause.clauses import clauses_of
from pricing.clause.fields import ON_CHANGE
from pricing.clause.record import ComponentRecord
from pricing.models import Adjustment, PriceSheet, Tariff
from pricing.sheet.content import sheet_context
from pricing.tariffs.versions import store_version


@dataclass(frozen=True)
class DueNotice:
    """A notice that is still to appear. It has one sheet for each signing year.

    `adjusted_on` is the day on which the formula was applied. `corrects` is an earlier notice of
    that adjustment, which has settled the day on which it takes effect.
    """

    sheets: list[PriceSheet]
    adjusted_on: date
    corrects: FormulaNotice | None

    @property
    def day(self) -> date:
        return self.sheets[0].adjustment.date

    def effective_on(self, appearance_on: date) -> date:
        if self.corrects:
            return max(self.day, self.corrects.effective_on)
        if appearance_on < self.day:
            return self.day
        return (appearance_on.replace(day=28) + 4 * DAY).replace(day=1)


def due_notices(tariff: Tariff, today: date) -> list[DueNotice]:
    """Returns the notices that nobody has recorded, oldest first.

    A sheet that has ended counts only if it was approved under this rule and before its end.
    """
    if not any(version.terms.public_notice for version in tariff.current_versions()):
        return []
    current = current_and_coming(tariff, today)
    found: dict[date, DueNotice] = {}
    for one in tariff.adjustments.approved().select_related("sheet", "version"):
        counts = one in current or (one.version.terms.public_notice and _was_timely(one.sheet))
        if counts and one.date not in found and (notice := due_for(one.sheet)):
            found[one.date] = notice
    return list(found.values())


def _was_timely(sheet: PriceSheet) -> bool:
    content = sheet.content
    return (content.issued_on or date.min) <= (content.calculation.valid_until or date.max)


def due_for(sheet: PriceSheet) -> DueNotice | None:
    """Returns the notice that the sheet needs. One that is or is being replaced needs none."""
    of_day = sheet.tariff.adjustments.approved().filter(date=sheet.adjustment.date)
    days = {
        one.sheet: adjusted_on
        for one in of_day
        if (adjusted_on := _adjusted_on(one))
        and not one.replacements.open().exists()
        and not notice_of(one.sheet)
    }
    if sheet not in days:
        return None
    earlier = _recorded(sheet.tariff, days[sheet])
    return DueNotice(list(days), days[sheet], earlier[0] if earlier else None)


def notice_of(sheet: PriceSheet) -> FormulaNotice | None:
    """Returns the recorded notice that named this sheet's prices, if they hold from its day."""
    adjustment = sheet.adjustment
    days = [one.adjusted_on for one in _by_formula(adjustment) if one.adjusted_on]
    for notice in reversed(_recorded(sheet.tariff, max(days))) if days else ():
        named = notice.sheet.adjustment
        same = named.signing_year == adjustment.signing_year and _nets(named) == _nets(adjustment)
        if same and notice.effective_on <= adjustment.date:
            return notice
    return None


def _recorded(tariff: Tariff, adjusted_on: date) -> list[FormulaNotice]:
    """Returns an adjustment's notices. A clerk voids a mistyped one by correcting `postponed`."""
    postponed = tariff.versions_from(adjusted_on)[0].terms.postponed
    found = FormulaNotice.objects.filter(sheet__tariff=tariff, adjusted_on=adjusted_on)
    return list(found.filter(effective_on=postponed.get(adjusted_on, adjusted_on)))


def _by_formula(adjustment: Adjustment) -> list[ComponentRecord]:
    """Returns the prices that a formula moves on fixed days. Levies and VAT are not among them."""
    clauses = clauses_of(adjustment.version.terms)
    return [
        one
        for one in adjustment.calculation.components
        if one.adjusted_on and clauses[one.component].adjust_on != ON_CHANGE
    ]


def _nets(adjustment: Adjustment) -> dict[str, list[Decimal]]:
    return {one.component: [p.net for p in one.prices] for one in _by_formula(adjustment)}


def _adjusted_on(adjustment: Adjustment) -> date | None:
    """Returns the day of the adjustment that changes a price here, if that needs a notice."""
    due = governing(adjustment.tariff.current_versions(), adjustment.date)
    if not due or not due.version.terms.public_notice:
        return None
    before = next(reversed(predecessors(adjustment)), None)
    postponed = due.version.terms.postponed
    days = [
        one.adjusted_on
        for one in _by_formula(adjustment)
        if one.adjusted_on
        and adjustment.date in (one.adjusted_on, postponed.get(one.adjusted_on))
        and not (before and _nets(before).get(one.component) == _nets(adjustment)[one.component])
    ]
    return max(days, default=None)


def notice_pdf(notice: DueNotice, appearance_on: date) -> bytes:
    """Renders the notice as it must read if it appears on that day."""
    effective_on = notice.effective_on(appearance_on)
    contents = [sheet.content for sheet in notice.sheets]
    parts = []
    for sheet in notice.sheets:
        content = sheet.content
        if effective_on > notice.day:
            # A new sheet will follow, and the levies on this one are not postponed.
            moved = {"valid_from": effective_on, "components": _by_formula(sheet.adjustment)}
            prices = content.calculation.model_copy(update=moved)
            content = content.model_copy(
                update={"calculation": prices, "number": None, "replaces": None, "remarks": ()}
            )
        parts.append(sheet_context(content))
    letterhead = contents[0].letterhead
    context = {
        "parts": parts,
        "letterhead": letterhead,
        "name": contents[0].calculation.name,
        "example": any(content.calculation.example for content in contents),
        "effective_on": effective_on,
        "corrects": notice.corrects,
    }
    logo = letterhead.logo and documents.read(Document.objects.get(pk=letterhead.logo))
    return render_pdf("print/formula_notice.html", context, {"logo": logo} if logo else {})


def file_name(notice: DueNotice, appearance_on: date) -> str:
    return f"bekanntgabe-{notice.sheets[0].tariff.key}-{notice.effective_on(appearance_on)}.pdf"


@transaction.atomic
def record_appearance(
    sheet: PriceSheet, day: date, where: str, actor: str, today: date, *, postpone: bool = False
) -> date:
    """Notes where and when the notice appeared, and returns the day the prices take effect.

    A late notice needs `postpone`. The old prices then go on, and the sheet's correction begins.
    """
    tariff = locked(sheet.tariff)
    if not (notice := due_for(PriceSheet.objects.get(pk=sheet.pk))):
        raise Refusal(f"Zu {sheet} steht keine Bekanntgabe aus.")
    if day > today:
        raise Refusal("Vermerken lässt sich nur, was schon geschehen ist.")
    if day < (read_until := max(_days_read(notice), default=date.min)):
        raise Refusal(
            f"Am {format_date(day)} standen die Preise noch nicht fest: Ihr Bezugszeitraum endet "
            f"am {format_date(read_until)}."
        )
    effective_on = notice.effective_on(day)
    if effective_on > notice.day and not postpone:
        raise Refusal(
            f"Die Bekanntgabe ist nicht vor dem {format_date(notice.day)} erschienen. Die neuen "
            f"Preise gelten deshalb erst ab dem {format_date(effective_on)}. Bitte bestätigen Sie "
            "die Verschiebung, oder prüfen Sie das Datum."
        )
    document = documents.store(notice_pdf(notice, day), file_name(notice, day))
    for one in notice.sheets:
        FormulaNotice.objects.create(
            sheet=one,
            adjusted_on=notice.adjusted_on,
            appearance_on=day,
            appearance=where,
            effective_on=effective_on,
            document=document,
        )
        facts = {"Erschienen am": day, "Fundstelle": where, "Wirksam ab": effective_on}
        audit.record(actor, "Bekanntgabe vermerkt", one, audit.differences({}, facts))
    if effective_on > notice.day:
        _postpone(tariff, notice, effective_on, actor, today)
    return effective_on


def _days_read(notice: DueNotice) -> Iterator[date]:
    for component in _by_formula(notice.sheets[0].adjustment):
        for symbol in component.symbols:
            for one in symbol.current.observations if symbol.current else ():
                yield Period.parse(one.taken_from or one.period).last_day


def _postpone(tariff: Tariff, notice: DueNotice, day: date, actor: str, today: date) -> None:
    reason = (
        f"Die Anpassung zum {format_date(notice.adjusted_on)} wird erst nach ihrer öffentlichen "
        f"Bekanntgabe wirksam, am {format_date(day)}."
    )
    for version in reversed(tariff.versions_from(notice.adjusted_on)):
        if version.valid_from <= day:
            postponed = version.terms.postponed | {notice.adjusted_on: day}
            terms = version.terms.model_copy(update={"postponed": postponed})
            store_version(terms, actor, correction=reason)
    for one in tariff.adjustments.approved().filter(date__gte=notice.day, date__lt=day):
        correction = start_correction(one.sheet, reason, actor, today)
        if correction.state == Adjustment.State.WAITING:
            raise Refusal(correction.problems)
    prepare(tariff, today)
