"""Runs a forecast, a scenario or a planned clause for a stored tariff."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

from common.errors import Refusal
from common.periods import first_day, month_number
from office.effects.revenue import revenue
from office.forecast.charts import charts
from office.forecast.comparison import CourseComparison, Track, compare
from office.forecast.course import Course, Step, step_on
from office.forecast.outlook import Basis, forecast, knowledge
from office.forecast.plan import look_back, priced_for
from office.forecast.scenario import Shift, require_same_bases, scenario
from pricing.adjustments.succession import approved_sheets
from pricing.clause.signing import inheriting
from pricing.clause.terms import Terms
from pricing.models import Tariff, TariffVersion
from pricing.sheet.content import Chart
from pricing.tariffs.usage import stored_sources
from pricing.tariffs.versions import require_usable

_YEARS_DRAWN_BACK = 2


@dataclass(frozen=True)
class Study:
    comparison: CourseComparison
    charts: list[Chart]


def present_version(tariff: Tariff, today: date) -> TariffVersion:
    return tariff.versions_from(today)[0]


def study_forecast(tariff: Tariff, signing_year: int, months: int, today: date) -> Study:
    real = _approved(tariff, signing_year)
    basis = _basis(tariff, real, signing_year, months, today)
    ahead = Track("Prognose", forecast(basis))
    reference = Track("zuletzt freigegeben", real.course[-1:])
    return _study_ahead(tariff, basis, real, [ahead], reference)


def study_scenario(
    tariff: Tariff,
    signing_year: int,
    months: int,
    today: date,
    shifts: Mapping[str, Shift],
    since: date | None,
) -> Study:
    real = _approved(tariff, signing_year)
    basis = _basis(tariff, real, signing_year, months, today)
    plain, moved = forecast(basis), scenario(basis, shifts, since)
    require_same_bases(plain, moved)
    # A moved rate can bring a sheet forward. Until its own first, the forecast is what is approved.
    reference = Track("Prognose", [*real.course[-1:], *plain])
    tracks = [Track("Prognose", plain), Track("Szenario", moved)]
    return _study_ahead(tariff, basis, real, tracks, reference)


def study_plan(
    tariff: Tariff, signing_year: int, first_year: int, today: date, planned: Terms
) -> Study:
    require_usable(planned)
    if signing_year > today.year:
        raise Refusal(f"Für Verträge von {signing_year} gibt es noch keine vergangenen Jahre.")
    present = present_version(tariff, today).terms
    earlier = [v.terms for v in tariff.current_versions() if v.valid_from < present.valid_from]
    present = inheriting([*earlier, present])
    planned = priced_for(planned, present, signing_year)
    sources = stored_sources([present, planned])
    start = date(max(first_year, signing_year), 1, 1)
    before, after = (
        Track(label, look_back(terms, sources, signing_year, start, today))
        for label, terms in (("heutige Klausel", present), ("geplante Klausel", planned))
    )
    comparison = compare(before, after, start, today, partial(revenue, tariff, today, signing_year))
    return Study(comparison, charts(_approved(tariff, signing_year), [before, after], start, today))


def _approved(tariff: Tariff, signing_year: int) -> Track:
    sheets = approved_sheets(tariff, signing_year)
    return Track("freigegeben", [Step(one.date, one.calculation) for one in sheets])


def _basis(tariff: Tariff, real: Track, signing_year: int, months: int, today: date) -> Basis:
    versions = [version.terms for version in tariff.current_versions()]
    issued = real.course[-1].prices if real.course else None
    until = first_day(month_number(today) + months)
    return Basis(versions, stored_sources(versions), signing_year, issued, today, until)


def _study_ahead(
    tariff: Tariff, basis: Basis, real: Track, tracks: list[Track], reference: Track
) -> Study:
    """Compares the last of `tracks` with `reference`. The first must be the plain forecast."""
    revenue_at = partial(revenue, tariff, basis.today, basis.signing_year)
    comparison = compare(reference, tracks[-1], date.min, basis.until, revenue_at)
    _tell_what_is_known(comparison, tracks[0].course, basis)
    first = date(basis.today.year - _YEARS_DRAWN_BACK, 1, 1)
    return Study(comparison, charts(real, tracks, first, date(basis.until.year, 12, 31)))


def _tell_what_is_known(comparison: CourseComparison, plain: Course, basis: Basis) -> None:
    """Sets each row's `knowledge` from the plain forecast: a scenario's months would look known."""
    before = basis.issued
    for row in comparison.rows:
        if (step := step_on(plain, row.day)) and step.prices:
            row.knowledge, before = knowledge(step.prices, before), step.prices
