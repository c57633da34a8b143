"""Draws courses of prices month by month."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from common.periods import Frequency, Period, month_number, whole_periods
from common.printing.charts import Curve, line_chart
from office.forecast.comparison import Track
from pricing.clause.cases import case_costs
from pricing.clause.record import Calculation
from pricing.sheet.content import Chart
from pricing.sheet.price_table import price_name


def charts(real: Track, imagined: Sequence[Track], first: date, last: date) -> list[Chart]:
    """Returns a chart per price. Approved prices are drawn solid and all others dashed."""
    months = whole_periods(month_number(first), month_number(last), Frequency.MONTH)
    lines: dict[str, list[Curve]] = {}
    for colour, track in enumerate([real, *imagined]):
        for title, values in _monthly(track, months).items():
            lines.setdefault(title, []).append(Curve(track.label, values, colour, colour > 0))
    return [
        Chart(title, line_chart(title, found))
        for title, found in lines.items()
        if any(line.dashed for line in found)
    ]


def _monthly(track: Track, months: Sequence[Period]) -> dict[str, dict[Period, Decimal]]:
    values: dict[str, dict[Period, Decimal]] = {}
    for step in track.course:
        if step.prices is None:
            continue
        end = step.prices.valid_until or date.max
        covered = [month for month in months if step.day <= month.last_day <= end]
        for title, value in _figures(step.prices) if covered else ():
            values.setdefault(title, {}).update(dict.fromkeys(covered, value))
    return values


def _figures(prices: Calculation) -> Iterator[tuple[str, Decimal]]:
    house = case_costs(prices)[0]
    if house.cents_per_kwh is not None:
        yield f"{house.case.name}, alle Preise zusammen, brutto in ct/kWh", house.cents_per_kwh
    for component in prices.components:
        if component.formula:
            price = component.prices[0]
            yield f"{price_name(component, price)}, netto in {price.unit.german}", price.net
