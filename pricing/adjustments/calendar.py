"""Works out on which days a stored tariff needs a price sheet, across all its versions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from pricing.adjustments.rebased_bases import with_rebasings
from pricing.clause.calculator import calculate, sheet_days
from pricing.clause.clauses import Clause, clauses_of, depends_on_signing_year, involved_in
from pricing.clause.record import Calculation
from pricing.clause.schedule import Schedule
from pricing.clause.signing import inheriting
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms
from pricing.models import ALL_YEARS, Adjustment, Tariff, TariffVersion

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Due:
    """A day that needs a sheet. `versions` have begun by then; the last ends on `version_ends`."""

    day: date
    versions: Sequence[TariffVersion]
    version_ends: date

    @property
    def version(self) -> TariffVersion:
        return self.versions[-1]

    @property
    def terms(self) -> Terms:
        return inheriting([version.terms for version in self.versions])

    def calculate(
        self, sources: Sources, signing_year: int, issued: Calculation | None
    ) -> Calculation:
        """Returns the prices of this day. `issued` is the last known sheet before it."""
        eve = self.version.valid_from - DAY
        is_current = issued and (issued.valid_from > eve or (issued.valid_until or eve) >= eve)
        if not is_current and (continued := self._continued(sources, signing_year)):
            before, year = Due(eve, self.versions[:-1], eve), signing_year
            if year > eve.year:
                # Only shared prices continue, so any year will do that has its base prices.
                year = min(before.terms.year_of_bases or eve.year, eve.year)
            issued = before.calculate(sources, year, issued)
            if year < signing_year:
                shared = tuple(one for one in issued.components if one.component in continued)
                issued = issued.model_copy(update={"components": shared})
        result = calculate(
            self.terms, self.day, sources, signing_year=signing_year or None, issued=issued
        )
        result = with_rebasings(result, [version.remark for version in self.versions])
        until = min(result.valid_until or date.max, self.version_ends)
        return result.model_copy(
            update={"valid_from": self.day, "valid_until": None if until == date.max else until}
        )

    def _continued(self, sources: Sources, signing_year: int) -> set[str]:
        """Returns the keys of the prices that continue from the version before, not from a base.

        If the contract was signed after this version began, a price continues only if it is the
        same for all signing years.
        """
        if len(self.versions) < 2:
            return set()
        before, now = (clauses_of(v.terms, signing_year or None) for v in self.versions[-2:])
        schedule = Schedule(now, sources, self.day)
        signs_later = date(signing_year or 1, 1, 1) >= self.version.valid_from
        return {
            key
            for key, clause in now.items()
            if clause.formula
            and key in before
            and not (signs_later and (_varies(key, before) or _varies(key, now)))
            and clause.base_prices(signing_year) == before[key].base_prices(signing_year)
            and (
                clause.looks_back
                or all(schedule.only_begins(key, d) for d in schedule.adjustments(key))
            )
        }


def _varies(key: str, clauses: Mapping[str, Clause]) -> bool:
    """Tells whether the price, or one that its formula reads, depends on the signing year."""
    return any(clauses[one].depends_on_signing_year for one in involved_in(key, clauses))


def signing_years(tariff: Tariff, version: TariffVersion) -> list[int]:
    """Returns the years whose prices differ under this version, or [ALL_YEARS] if none do."""
    if not depends_on_signing_year(version.terms):
        return [ALL_YEARS]
    versions = tariff.current_versions()
    earlier = [one.terms for one in versions if one.valid_from < version.valid_from]
    usual = inheriting([*earlier, version.terms]).year_of_bases or versions[0].valid_from.year
    return sorted(tariff.signing_years) or [usual]


def governing(versions: Sequence[TariffVersion], day: date) -> Due | None:
    begun = [version for version in versions if version.valid_from <= day]
    later = [version.valid_from - DAY for version in versions[len(begun) :]]
    return Due(day, begun, later[0] if later else date.max) if begun else None


def sheet_years(tariff: Tariff, version: TariffVersion) -> list[int]:
    """Returns the signing years that get sheets of their own under this version, or [ALL_YEARS].

    A year that once had its own sheets keeps them in later versions. Its prices continue from those
    sheets, and its letters compare with them.
    """
    earlier = (one for one in tariff.versions.all() if one.valid_from <= version.valid_from)
    return signing_years(
        tariff, next((one for one in earlier if depends_on_signing_year(one.terms)), version)
    )


def due_sheets(
    tariff: Tariff, sources: Sources, until: date, approved: Sequence[Adjustment] = ()
) -> dict[int, list[Due]]:
    """Returns the days that need a sheet, by signing year. Years and days are in order.

    If the tariff has `sheets_from`, the days start with the sheet in force on that day. Pass the
    `approved` sheets oldest first: each keeps its day, and gets a successor when it ends.
    """
    versions, start = tariff.current_versions(), tariff.sheets_from or date.min
    years = {version: sheet_years(tariff, version) for version in versions}
    by_year: dict[int, dict[date, Due]] = defaultdict(dict)
    for version in versions:
        for year in years[version]:
            for day in sheet_days(version.terms, sources, until, year or None):
                if (due := governing(versions, day)) and due.version == version:
                    by_year[year][day] = due

    def require(day: date, after: date, by: date, sheet: Adjustment) -> None:
        """Adds `day` for the sheet's customers, unless they have a day in (`after`, `by`]."""
        if due := governing(versions, day):
            for year in [sheet.signing_year] if sheet.signing_year else years[due.version]:
                if year <= day.year and not any(after < known <= by for known in by_year[year]):
                    by_year[year][day] = due

    for one in approved:
        if due := governing(versions, one.date):
            by_year[one.signing_year][one.date] = due
            require(one.date, one.date - DAY, one.date, one)
    for one in approved:
        # Whatever was to end the sheet may be gone: a planned version, or a rate's last known day.
        if (last := one.calculation.valid_until) and last < until:
            require(last + DAY, one.date, max(last + DAY, start), one)

    found = {}
    for year, dues in sorted(by_year.items()):
        own = [one for one in approved if one.serves(year)]
        in_force = max((day for day in dues if day <= start), default=None)
        found[year] = [
            due
            for day, due in sorted(dues.items())
            if day > start
            or (day == in_force and due.version_ends >= start)
            or _within_a_sheet(day, own)
        ]
    return found


def _within_a_sheet(day: date, approved: Sequence[Adjustment]) -> bool:
    """Tells whether an approved sheet covers the day, so that bills would use its old prices."""
    before = [one for one in approved if one.date <= day]
    return bool(before) and day <= (before[-1].calculation.valid_until or date.max)


def note_signing_years(tariff: Tariff, years: Iterable[int]) -> None:
    """Adds signing years to the tariff. Call it in the transaction that stores the contracts."""
    known = Tariff.objects.select_for_update().get(pk=tariff.pk).signing_years
    if (merged := sorted({*known, *years})) != known:
        Tariff.objects.filter(pk=tariff.pk).update(signing_years=merged)
