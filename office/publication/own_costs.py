"""What the public learns about an own-cost index: that it is one, and whether it was audited."""

from collections.abc import Iterator
from dataclasses import dataclass

from common.periods import Frequency, Period
from indices.models import CostIndex
from indices.own_costs.years import cost_year
from indices.series.keys import SeriesKey
from pricing.clause.record import Calculation, Observed


@dataclass(frozen=True)
class OwnCosts:
    symbol: str
    confirmed_years: list[int]


def own_costs(prices: Calculation) -> Iterator[OwnCosts]:
    symbols = {s.symbol: s for one in prices.components for s in one.symbols if s.series_key}
    for key, symbol in symbols.items():
        identity = SeriesKey.parse(symbol.series_key).identity
        if index := CostIndex.objects.filter(series__identity=identity).first():
            observed = [one for figure in symbol.figures for one in figure.observations]
            years = {Period.parse(one.period).year for one in observed if _confirmed(index, one)}
            yield OwnCosts(key, sorted(years))


def _confirmed(index: CostIndex, observed: Observed) -> bool:
    """Tells whether an auditor confirmed the very value that the sheet prints."""
    period = Period.parse(observed.period)
    statement = cost_year(index, period.year).confirmation
    is_year = period.frequency is Frequency.YEAR
    return bool(is_year and statement and statement.value == observed.value)
