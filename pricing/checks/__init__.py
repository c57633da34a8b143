"""The clause check. It raises points for review and never declares a clause valid or void."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from pricing.checks import bases, elements, fuels, plausibility, standstill, timing
from pricing.checks.findings import Finding, Subject
from pricing.clause.clauses import clauses_of
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms

__all__ = ["Finding", "check_tariff"]

_CHECKS = (
    elements.weights_sum,
    bases.base_missing,
    plausibility.implausible_price,
    plausibility.negative_price,
    plausibility.seasons,
    bases.base_mismatch,
    elements.rounding_unused,
    elements.market_and_fuel,
    fuels.fuel_mix_mismatch,
    plausibility.co2_twice,
    bases.mixed_base_periods,
    timing.window_unpublished,
    timing.series_ended,
    timing.base_year_unstated,
    timing.sample_unused,
    standstill.idle_adjustment,
    standstill.threshold_without_base,
    standstill.table_run_out,
)


def check_tariff(
    tariff: Terms,
    sources: Sources,
    today: date,
    given: Mapping[str, Decimal] | None = None,
    energy_mix: str = "",
) -> list[Finding]:
    """`energy_mix` is what the network says of its fuels, if it says anything."""
    subject = Subject(tariff, clauses_of(tariff), sources, today, given or {}, energy_mix)
    return [finding for check in _CHECKS for finding in check(subject)]
