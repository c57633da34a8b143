"""What new prices mean: per index, for the comparison cases, and for revenue."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.utils.safestring import SafeString

from common.exact import places_of, round_half_up
from common.german import format_date
from common.printing.charts import Bar, column_chart
from pricing.clause.cases import CaseCost, case_costs
from pricing.clause.record import Calculation


@dataclass(frozen=True)
class Difference:
    before: Decimal | None
    after: Decimal | None

    @property
    def amount(self) -> Decimal | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def percent(self) -> Decimal | None:
        if not self.before or self.amount is None:
            return None
        return round_half_up(100 * Fraction(self.amount) / Fraction(self.before), 1)


def case_changes(old: Calculation | None, new: Calculation) -> list[tuple[CaseCost, Difference]]:
    """Returns each comparison case with its gross yearly cost before and after."""

    def gross(cost: CaseCost | None) -> Decimal | None:
        return cost.charge.gross if cost and cost.charge else None

    after = case_costs(new)
    before = case_costs(old) if old else [None] * len(after)
    return [
        (now, Difference(gross(then), gross(now))) for then, now in zip(before, after, strict=True)
    ]


def contribution_charts(calculation: Calculation) -> list[tuple[str, SafeString]]:
    """Returns a chart for each adjusted price, showing how far each index moved its first tier."""
    charts = []
    for one in calculation.components:
        if one.adjusted_on != calculation.valid_from or not one.shares:
            continue
        price, since = one.prices[0], one.shares.since
        places = max(places_of(price.net), 2)
        bars = [
            Bar(part.symbol, round_half_up(part.amount, places), strong=part.role == "fuel")
            for part in one.shares.contributions
        ]
        if any(bar.value for bar in bars):
            start = f"dem {format_date(since)}" if since else "dem Basispreis"
            title = f"{one.name} in {price.unit.german}, gegenüber {start}"
            charts.append((title, column_chart(title, bars)))
    return charts
