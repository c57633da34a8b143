"""The clause check. It raises points for review and never declares a clause valid or void."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from pricing.checks import bases, elements, plausibility, timing
from pricing.checks.findings import Finding, Subject
from pricing.clause.clauses import clauses_of
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms

__all__ = ["Finding", "check_tariff"]

_CHECKS = (
    elements.weights_sum,
    bases.base_missing,
    plausibility.implausible_price,
    bases.base_mismatch,
    elements.rounding_unused,
    elements.market_and_fuel,
    plausibility.co2_twice,
    bases.mixed_base_periods,
    timing.window_unpublished,
    timing.series_ended,
)


def check_tariff(
    tariff: Terms, sources: Sources, today: date, given: Mapping[str, Decimal] | None = None
) -> list[Finding]:
    subject = Subject(tariff, clauses_of(tariff), sources, today, given or {})
    return [finding for check in _CHECKS for finding in check(subject)]
