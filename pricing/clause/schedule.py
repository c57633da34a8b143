"""When each price is adjusted, and on which days a new price sheet begins."""

from collections.abc import Mapping
from datetime import date, timedelta

from common.errors import Refusal
from common.german import join_words
from pricing.clause.clauses import Clause
from pricing.clause.fields import AT_DATE, ON_CHANGE
from pricing.clause.sources import Sources
from pricing.clause.timeline import Timeline
from pricing.clause.tree import Moment
from pricing.clause.windows import SeriesReader

MAX_ADJUSTMENTS = 1200


class Schedule:
    """Works out the adjustment days and sheet days of the clauses up to `horizon`."""

    def __init__(
        self,
        clauses: dict[str, Clause],
        sources: Sources,
        horizon: date,
        postponed: Mapping[date, date] | None = None,
    ) -> None:
        self._postponed = postponed or {}
        self._clauses = clauses
        self._sources = sources
        self._horizon = horizon
        self._days: dict[str, list[date]] = {}

    def adjustments(self, key: str) -> list[date]:
        """Returns the days on which the component's formula is applied, in order."""
        if key not in self._days:
            clause = self._clauses[key]
            last = min(self._horizon, clause.component.valid_until or date.max)
            days = {day for day in self._due(clause) if clause.first_adjustment <= day <= last}
            if clause.formula and not clause.has_base:
                # With no base price to hold meanwhile, the formula applies from the start.
                days.add(clause.valid_from)
            if clause.looks_back and len(days) > MAX_ADJUSTMENTS:
                raise Refusal(f"{key}: Die Kette hat mehr als {MAX_ADJUSTMENTS} Anpassungen.")
            self._days[key] = sorted(days)
        return self._days[key]

    def only_begins(self, key: str, day: date | None) -> bool:
        """Tells whether the formula applies on `day` only because the version begins then."""
        clause = self._clauses[key]
        return day == clause.valid_from and not (
            day >= clause.first_adjustment and day in self._due(clause)
        )

    def last_adjustment(self, key: str, day: date) -> date | None:
        return max((known for known in self.adjustments(key) if known <= day), default=None)

    def priced_as_on(self, key: str, day: date) -> date:
        """Returns `day`, or the day before the adjustments that are still postponed on it."""
        as_on = day
        while (last := self.last_adjustment(key, as_on)) and self._effective(key, last) > day:
            as_on = last - timedelta(days=1)
        return as_on

    def _effective(self, key: str, day: date) -> date:
        """Returns the day on which an adjustment takes effect. A levy is never postponed."""
        return day if self._clauses[key].adjust_on == ON_CHANGE else self._postponed.get(day, day)

    def sheet_days(self, start: date) -> list[date]:
        """Returns `start` and each later day on which a price or its VAT is due to change."""
        days = set()
        for key, clause in self._clauses.items():
            days |= self._price_days(key)
            if vat := self._sources.statutory(f"vat_{clause.vat}"):
                days |= set(filter(clause.in_force, vat.changes()))
        days.update(self._postponed.values())
        return [start, *sorted(day for day in days if start < day <= self._horizon)]

    def _price_days(self, key: str) -> set[date]:
        clause = self._clauses[key]
        end = clause.component.valid_until
        after_end = [end + timedelta(days=1)] if end else []
        return {clause.valid_from, *self.adjustments(key), *after_end}

    def _due(self, clause: Clause) -> set[date]:
        years = range(clause.valid_from.year, self._horizon.year + 1)
        if clause.adjust_on != ON_CHANGE:
            return {day.in_year(year) for year in years for day in clause.adjust_on}
        days = {clause.first_adjustment}
        for key, symbol in clause.symbols.items():
            if symbol.values:
                days.update(Timeline.of_steps(symbol.values).changes())
            elif symbol.years_since:
                days.update(date(year, 1, 1) for year in years)
            elif symbol.window == AT_DATE:
                days.update(SeriesReader(key, symbol, self._sources, []).timeline.changes())
        for ref in clause.refs:
            if ref.key in self._clauses and ref.moment is Moment.CURRENT:
                days |= self._price_days(ref.key)
        return days


def describe_schedule(clause: Clause) -> str:
    if clause.adjust_on == ON_CHANGE:
        return "bei jeder Änderung der Werte"
    days = [day.german for day in clause.adjust_on]
    if len(days) == 12 and {day.day for day in clause.adjust_on} == {1}:
        return "zu jedem Monatsersten"
    return f"zum {join_words(days)}" if days else ""
