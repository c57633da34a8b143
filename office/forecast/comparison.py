"""Two courses of prices side by side: per date, the prices, the cases and the revenue."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from common.exact import round_half_up
from office.effects.prices import Difference, case_changes
from office.effects.revenue import Revenue
from office.forecast.course import Course, Step, step_on
from office.forecast.outlook import Knowledge
from pricing.adjustments.impact import price_shifts
from pricing.clause.cases import CASES, CaseCost, assumptions
from pricing.clause.record import Calculation


@dataclass
class ComparedDay:
    day: date
    before: Calculation | None
    after: Calculation | None
    problems: list[str]
    revenue: Difference = field(default_factory=lambda: Difference(None, None))
    knowledge: Knowledge | None = None

    @property
    def cases(self) -> list[tuple[CaseCost, Difference]]:
        return case_changes(self.before, self.after) if self.after else []

    @property
    def prices(self) -> list[tuple[str, str, Difference]]:
        if self.after is None:
            return []
        return [
            (one.name, one.unit, Difference(one.before if self.before else None, one.after))
            for one in price_shifts(self.before or self.after, self.after, as_charged=True)
        ]


@dataclass(frozen=True)
class Track:
    """A course under the name that tables and charts give it."""

    label: str
    course: Course


@dataclass(frozen=True)
class CourseComparison:
    before: Track
    after: Track
    rows: list[ComparedDay]
    revenue: Revenue
    last: date
    cases = CASES

    @property
    def assumptions(self) -> str:
        return next((assumptions(row.after) for row in self.rows if row.after), "")

    @property
    def example(self) -> bool:
        return any(row.after.example for row in self.rows if row.after)

    @property
    def mean_revenue(self) -> Difference | None:
        """Returns the yearly revenue, averaged over the days for which both courses have prices."""
        ends = [*(row.day for row in self.rows), self.last + timedelta(days=1)][1:]
        days, before, after = 0, Fraction(0), Fraction(0)
        for row, end in zip(self.rows, ends, strict=True):
            if row.revenue.before is not None and row.revenue.after is not None:
                length = (end - row.day).days
                days += length
                before += length * Fraction(row.revenue.before)
                after += length * Fraction(row.revenue.after)
        if not days:
            return None
        return Difference(round_half_up(before / days, 0), round_half_up(after / days, 0))


def compare(
    before: Track,
    after: Track,
    first: date,
    last: date,
    revenue_at: Callable[[Sequence[Calculation]], Revenue],
) -> CourseComparison:
    """Compares the courses, with a row for each day from `first` on which either has a step."""
    days = sorted({max(step.day, first) for step in (*before.course, *after.course)})
    rows = [_row(day, before, after) for day in days if step_on(after.course, day)]
    priced = [one for row in rows for one in (row.before, row.after) if one]
    revenue = revenue_at(priced)
    amounts = iter(revenue.amounts)

    def amount(prices: Calculation | None) -> Decimal | None:
        return next(amounts) if prices and revenue.contracts else None

    for row in rows:
        row.revenue = Difference(amount(row.before), amount(row.after))
    return CourseComparison(before, after, rows, revenue, last)


def _row(day: date, before: Track, after: Track) -> ComparedDay:
    old, new = (step_on(track.course, day) or Step(day, None) for track in (before, after))
    problems = [
        problem if problem in old.problems else f"{after.label}: {problem}"
        for problem in new.problems
    ]
    problems += [f"{before.label}: {one}" for one in old.problems if one not in new.problems]
    return ComparedDay(day, old.prices, new.prices, problems)
