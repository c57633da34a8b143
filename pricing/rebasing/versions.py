"""Rebasing a stored tariff: the preview, and the new version."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.periods import Period
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey
from indices.storing.stored import stored_rates, stored_series
from pricing.adjustments.calendar import due_sheets, signing_years
from pricing.adjustments.drafting import HORIZON, prepare, prepare_if_stale
from pricing.adjustments.impact import PriceShift, price_shifts
from pricing.checks.series_health import Ending, ending_of, with_successors
from pricing.clause.calculator import calculate, sheet_days
from pricing.clause.sources import Sources
from pricing.models import Adjustment, Tariff, TariffVersion
from pricing.rebasing.restating import Rebased, RebasingPlan, rebase
from pricing.tariffs.usage import index_symbols, series_references, stored_sources
from pricing.tariffs.versions import store_version


@dataclass(frozen=True)
class RebasingPreview:
    """What a rebasing would do. `shifts` compare prices on `day`, the last both series cover."""

    rebased: Rebased
    day: date | None
    shifts: list[PriceShift]


def endings(tariff: Tariff, today: date) -> dict[str, Ending]:
    """Returns the series that the newest version reads and that have ended, by symbol."""
    terms = tariff.current_versions()[-1].terms
    sources = Sources(stored_series(with_successors(series_references(terms))))
    found = ((key, ending_of(symbol, sources, today)) for key, symbol in index_symbols(terms))
    return {key: ending for key, ending in found if ending}


def first_open_day(tariff: Tariff, today: date) -> date:
    """Returns the first sheet day after the last approved one, where a new version best begins."""
    versions = tariff.current_versions()
    last = tariff.adjustments.approved().order_by("date").last()
    dues = due_sheets(tariff, stored_sources(v.terms for v in versions), today + HORIZON)
    days = [due.day for by_year in dues.values() for due in by_year]
    later = [day for day in days if day > (last.date if last else today)]
    return max(min(later, default=today), versions[-1].valid_from)


def waiting_for(tariff: Tariff, keys: Collection[str]) -> list[Adjustment]:
    """Returns the open adjustments after the last sheet that lack values of these symbols."""
    last = tariff.adjustments.approved().order_by("date").last()
    later = tariff.adjustments.open().filter(date__gt=last.date if last else date.min)
    return [one for one in later.order_by("date") if set(keys) & lacking_symbols(one)]


def lacking_symbols(adjustment: Adjustment, at_hand: Sequence[SeriesData] = ()) -> set[str]:
    """Returns the symbols whose values are missing or stood in for, and are not `at_hand`."""

    def is_covered(series: str, base_year: int | None, periods: Collection[str]) -> bool:
        key = SeriesKey.parse(series)
        same = (one for one in at_hand if one.base_year == base_year and key.finds(one.key))
        return any(all(Period.parse(text) in one.values for text in periods) for one in same)

    if adjustment.state == Adjustment.State.WAITING:
        return {
            gap["symbol"]
            for gap in adjustment.gaps
            if not is_covered(gap["series"], gap["base_year"], gap["periods"])
        }
    symbols = (one for price in adjustment.calculation.components for one in price.symbols)
    return {
        one.symbol
        for one in symbols
        for figure in one.figures
        if figure.stand_in
        and not is_covered(
            one.series, one.base_year, [o.period for o in figure.observations if o.taken_from]
        )
    }


def proposed_day(tariff: Tariff, keys: Collection[str], today: date) -> date:
    """Returns the earliest day that waits for one of the symbols, or else the first open one."""
    prepare_if_stale(tariff, today)
    waiting = waiting_for(tariff, keys)
    return waiting[0].date if waiting else first_open_day(tariff, today)


def preview(tariff: Tariff, plan: RebasingPlan, today: date) -> RebasingPreview:
    version = tariff.current_versions()[-1]
    sources = _sources(version, plan)
    rebased = _rebased(version, plan, sources)
    return RebasingPreview(rebased, *trial(version, [plan], sources, today))


def trial(
    version: TariffVersion, plans: Sequence[RebasingPlan], sources: Sources, today: date
) -> tuple[date | None, list[PriceShift]]:
    """Returns the last day that the old and the new series cover, and its prices on both."""
    tariff = version.tariff
    old = new = version.standalone_terms
    for plan in plans:
        new = rebase(new, replace(plan, valid_from=old.valid_from), sources).terms
    year = signing_years(tariff, version)[-1] or None
    real = sources.without_stand_ins()
    for day in reversed(sheet_days(old, real, max(today, plans[0].valid_from), year)):
        try:
            before, after = (calculate(terms, day, real, signing_year=year) for terms in (old, new))
        except Refusal:
            continue
        if any(price.symbol(plan.symbol) for price in before.components for plan in plans):
            return day, price_shifts(before, after)
    return None, []


@transaction.atomic
def apply(
    tariff: Tariff, plan: RebasingPlan, actor: str, today: date, fingerprint: str | None = None
) -> TariffVersion:
    """Stores the rebased version. Symbols rebased for the same day share it and its remark.

    `fingerprint` is that of the preview that the clerk saw.
    """
    tariff = Tariff.objects.select_for_update().get(pk=tariff.pk)
    version = tariff.current_versions()[-1]
    rebased = _rebased(version, plan, _sources(version, plan))
    if fingerprint not in (None, rebased.fingerprint):
        raise Refusal("Der Tarif wurde soeben geändert. Bitte erneuern Sie die Vorschau.")
    earlier = version.remark if version.valid_from == plan.valid_from else ""
    remark = f"{earlier}\n{rebased.sentence}".strip()
    stored = store_version(rebased.terms, actor, remark=remark, today=today)
    prepare(tariff, today)
    return stored.version


def _sources(version: TariffVersion, plan: RebasingPlan) -> Sources:
    references = [*series_references(version.terms), str(plan.target.key)]
    return Sources(stored_series(references), stored_rates())


def _rebased(version: TariffVersion, plan: RebasingPlan, sources: Sources) -> Rebased:
    if plan.valid_from < version.valid_from:
        raise Refusal(
            f"Die Umbasierung kann nicht vor der neuesten Fassung beginnen, also nicht vor dem "
            f"{format_date(version.valid_from)}."
        )
    return rebase(version.terms, plan, sources)
