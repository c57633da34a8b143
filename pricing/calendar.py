"""Which price sheets a stored tariff is due, across its versions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from indices.stored import stored_rates, stored_series
from pricing.clause import tariff as schema
from pricing.clause.calculator import calculate, sheet_days
from pricing.clause.clauses import clauses_of, depends_on_signing_year
from pricing.clause.record import Calculation
from pricing.clause.schedule import Schedule
from pricing.clause.sources import Sources
from pricing.models import Tariff, TariffVersion


@dataclass(frozen=True)
class Due:
    """A day, the versions begun by then, and the last day of the one that governs it."""

    day: date
    versions: Sequence[TariffVersion]
    version_ends: date

    @property
    def version(self) -> TariffVersion:
        return self.versions[-1]

    def calculate(
        self, sources: Sources, signing_year: int, issued: Calculation | None
    ) -> Calculation:
        """`issued` is the last known sheet before this day."""
        eve = self.version.valid_from - timedelta(days=1)
        is_current = issued and (issued.valid_from > eve or (issued.valid_until or eve) >= eve)
        if not is_current and self._continues_earlier_prices(sources, signing_year):
            issued = Due(eve, self.versions[:-1], eve).calculate(sources, signing_year, issued)
        result = calculate(
            self.version.terms, self.day, sources, signing_year=signing_year or None, issued=issued
        )
        until = min(result.valid_until or date.max, self.version_ends)
        return result.model_copy(
            update={"valid_from": self.day, "valid_until": None if until == date.max else until}
        )

    def _continues_earlier_prices(self, sources: Sources, signing_year: int) -> bool:
        """A new version must not let a price that is not due fall back to its base."""
        if len(self.versions) < 2 or date(signing_year or 1, 1, 1) >= self.version.valid_from:
            return False
        before, now = (clauses_of(v.terms, signing_year or None) for v in self.versions[-2:])
        schedule = Schedule(now, sources, self.day)
        return any(
            clause.formula
            and key in before
            and clause.base_prices(signing_year) == before[key].base_prices(signing_year)
            and (
                clause.is_chained
                or all(schedule.only_begins(key, d) for d in schedule.adjustments(key))
            )
            for key, clause in now.items()
        )


def series_references(terms: schema.Tariff) -> list[str]:
    groups = [terms.symbols, *(component.symbols for component in terms.components.values())]
    return [symbol.series for symbols in groups for symbol in symbols.values() if symbol.series]


def stored_sources(all_terms: Iterable[schema.Tariff]) -> Sources:
    references = {reference for terms in all_terms for reference in series_references(terms)}
    return Sources(stored_series(references), stored_rates())


def signing_years(tariff: Tariff, version: TariffVersion) -> list[int]:
    """The years that get a sheet of their own; [0] if one sheet serves all customers."""
    if not depends_on_signing_year(version.terms):
        return [0]
    return sorted(tariff.signing_years) or [tariff.current_versions()[0].valid_from.year]


def governing(versions: Sequence[TariffVersion], day: date) -> Due | None:
    begun = [version for version in versions if version.valid_from <= day]
    later = [version.valid_from - timedelta(days=1) for version in versions[len(begun) :]]
    return Due(day, begun, later[0] if later else date.max) if begun else None


def due_sheets(tariff: Tariff, sources: Sources, until: date) -> dict[int, list[Due]]:
    """By signing year, in order. With `sheets_from`, the first is the one in force that day."""
    versions = tariff.current_versions()
    by_year: dict[int, list[Due]] = {}
    for version in versions:
        for year in signing_years(tariff, version):
            for day in sheet_days(version.terms, sources, until, year or None):
                if (due := governing(versions, day)) and due.version == version:
                    by_year.setdefault(year, []).append(due)
    for dues in by_year.values():
        past = sum(due.day <= (tariff.sheets_from or date.min) for due in dues)
        del dues[: max(past - 1, 0)]
    return by_year
