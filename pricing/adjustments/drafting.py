"""Keeps a tariff's open adjustments in step with its terms and the index values.

Running it again changes nothing, so the scheduler, a page or an approval may call it at any time.
"""

from datetime import date, timedelta

from django.db import transaction
from django.db.models import Max

from common.errors import Refusal
from common.german import format_date
from common.periods import Period
from common.storage import audit
from common.storage.revisions import fingerprint_of
from indices.models import Rate, Value
from pricing.adjustments.calendar import Due, due_sheets
from pricing.adjustments.succession import Chain
from pricing.clause.record import Calculation
from pricing.clause.reductions import reduced
from pricing.clause.sources import Sources
from pricing.clause.windows import MissingValues
from pricing.models import Adjustment, Tariff
from pricing.sheet.sheet import PastSheet
from pricing.tariffs.usage import stored_sources

State = Adjustment.State
# The next adjustment is always prepared. Those after it are prepared once they are this close.
LEAD = timedelta(days=62)
HORIZON = timedelta(days=400)
_FIELDS = ("version_id", "state", "result", "fingerprint", "provisional", "problems", "gaps")


def prepare_if_stale(tariff: Tariff, today: date) -> None:
    """Calls `prepare` only if an input has changed, so that pages seldom wait for the lock."""
    if tariff.prepared_for != inputs_fingerprint(tariff, today):
        prepare(tariff, today)


def recalculate(tariff: Tariff, today: date) -> None:
    """Recalculates the drafts as of the day they were last prepared, without moving that day on."""
    prepare(tariff, tariff.prepared_on or today)


def inputs_fingerprint(tariff: Tariff, today: date) -> str:
    inputs = (
        today,
        Value.objects.aggregate(Max("pk")),
        Rate.objects.count(),
        [(version.pk, version.revision) for version in tariff.current_versions()],
        tariff.signing_years,
        tariff.sheets_from,
    )
    return fingerprint_of(repr(inputs))


@transaction.atomic
def prepare(tariff: Tariff, today: date) -> None:
    tariff = Tariff.objects.select_for_update().get(pk=tariff.pk)
    if (inputs := inputs_fingerprint(tariff, today)) != tariff.prepared_for:
        Tariff.objects.filter(pk=tariff.pk).update(prepared_for=inputs, prepared_on=today)
    versions = tariff.current_versions()
    sources = stored_sources(version.terms for version in versions)
    existing = list(tariff.adjustments.exclude(state=State.SUPERSEDED))
    open_ones = {(a.signing_year, a.date): a for a in existing if a.is_open}
    approved = {(a.signing_year, a.date): a for a in existing if not a.is_open}

    until = max([today + HORIZON, *(a.date for a in existing)])
    chain = Chain(sources)
    for year, dues in due_sheets(tariff, sources, until, list(approved.values())).items():
        next_is_open = False
        for due in dues:
            issued = chain.before(year, due.day)
            standing = approved.get((year, due.day))
            adjustment = open_ones.pop((year, due.day), None)
            if not (standing or adjustment) and next_is_open and due.day > today + LEAD:
                continue
            if not standing or adjustment or standing.provisional:
                adjustment = adjustment or _new(tariff, due.day, year, standing)
                _update(adjustment, due, sources, issued, today)
            if adjustment and adjustment.pk and adjustment.state == State.DRAFT:
                chain.add(year, due.day, adjustment.calculation)
            elif standing:
                chain.add(year, due.day, standing.calculation)
            next_is_open = next_is_open or (due.day > today and not standing)
    for adjustment in open_ones.values():
        audit.record(audit.SYSTEM, "entfallen", adjustment)
        adjustment.delete()


def _new(tariff: Tariff, day: date, year: int, replaces: Adjustment | None) -> Adjustment:
    """Returns an unsaved adjustment with the reductions and remark of the sheet it replaces."""
    new = Adjustment(tariff=tariff, date=day, signing_year=year, replaces=replaces)
    if replaces:
        new.reductions, new.remark = replaces.reductions, replaces.remark
    return new


def _update(
    adjustment: Adjustment, due: Due, sources: Sources, issued: Calculation | None, today: date
) -> None:
    before = [getattr(adjustment, name) for name in _FIELDS]
    old_fingerprint = adjustment.fingerprint
    adjustment.version = due.version
    adjustment.__dict__.pop("calculation", None)
    adjustment.problems, adjustment.gaps = [], []
    try:
        result = _calculate(due, sources, adjustment.signing_year, issued, today)
    except Refusal as refusal:
        adjustment.state, adjustment.problems = State.WAITING, refusal.problems
        adjustment.result = adjustment.fingerprint = ""
        adjustment.provisional = False
        adjustment.gaps = [
            {
                "symbol": gap.symbol,
                "series": gap.series,
                "base_year": gap.base_year,
                "periods": [str(period) for period in gap.periods],
                "message": gap.message,
            }
            | ({"signing_year": gap.signing_year} if gap.signing_year else {})
            for gap in (refusal.gaps if isinstance(refusal, MissingValues) else ())
        ]
    else:
        adjustment.state, adjustment.provisional = State.DRAFT, result.provisional
        result = result.model_copy(update={"signing_year": adjustment.signing_year or None})
        adjustment.result = reduced(result, adjustment.reductions).model_dump_json()
        adjustment.fingerprint = _fingerprint(adjustment, issued)

    awaits_real_values = adjustment.state == State.WAITING or adjustment.provisional
    if adjustment.replaces_id and not adjustment.reason and awaits_real_values:
        # A provisional sheet is replaced once, when all the real values are in.
        if adjustment.pk:
            adjustment.delete()
    elif not adjustment.pk or before != [getattr(adjustment, name) for name in _FIELDS]:
        changed = adjustment.fingerprint != old_fingerprint
        adjustment.checked_by = "" if changed else adjustment.checked_by
        adjustment.save()
        if changed and adjustment.state == State.DRAFT:
            action = "Entwurf neu berechnet" if old_fingerprint else "Entwurf erstellt"
            audit.record(audit.SYSTEM, action, adjustment)


def _calculate(
    due: Due, sources: Sources, year: int, issued: Calculation | None, today: date
) -> Calculation:
    if due.day <= today:
        return due.calculate(sources, year, issued)
    # Ahead of its date an adjustment takes no stand-ins, as the real values may yet come.
    result = due.calculate(sources.without_stand_ins(), year, issued)
    read_until = [
        Period.parse(observed.period).last_day
        for component in result.components
        if component.adjusted_on == due.day
        for symbol in component.symbols
        for figure in symbol.figures
        for observed in figure.observations
    ]
    if read_until and max(read_until) >= today:
        raise Refusal(f"Der Bezugszeitraum endet erst am {format_date(max(read_until))}.")
    return result


def _fingerprint(adjustment: Adjustment, issued: Calculation | None) -> str:
    parts = [
        adjustment.result,
        PastSheet.of(issued).model_dump_json() if issued else "",
        adjustment.version.remark,
        adjustment.remark,
        adjustment.reason,
    ]
    return fingerprint_of("\0".join(parts))


def locked(adjustment: Adjustment) -> Adjustment:
    Tariff.objects.select_for_update().get(pk=adjustment.tariff_id)
    if current := Adjustment.objects.filter(pk=adjustment.pk).first():
        return current
    raise Refusal("Diese Anpassung gibt es nicht mehr.")
