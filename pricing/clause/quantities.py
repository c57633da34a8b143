"""What a customer is charged for under each price: the tiers that apply, and how much of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from common.errors import Refusal
from common.german import format_number
from pricing.clause.measures import MEASURES, Agreed, Connection, billed_measure, multiplier
from pricing.clause.record import ComponentRecord, Price
from pricing.clause.rounding import Rule
from pricing.clause.units import EUR_PER_KWH, Measure, Unit

_WHOLE = Fraction(1)


@dataclass(frozen=True)
class Demand:
    """One stretch of supply. `yearly_mwh` is the whole period's heat, scaled to a year."""

    connection: Connection
    kwh: Fraction
    yearly_mwh: Fraction
    m3: Fraction | int | None = None


def tier_shares(component: ComponentRecord, demand: Demand) -> Iterator[tuple[Price, Fraction]]:
    """Yields the prices that apply, each with the share of the quantity that falls under it."""
    if component.by is None:
        yield component.prices[0], _WHOLE
        return
    measure = _measure(component, demand)
    top = component.prices[-1].upto
    if top is not None and measure > top:
        raise Refusal(
            f"{component.name}: Der Tarif nennt Preise nur bis {format_number(top)} "
            f"{component.by.german}."
        )
    for price in component.prices:
        is_last = price.upto is None or measure <= price.upto
        if component.tiers == "zones" and measure:
            upper = measure if is_last or price.upto is None else Fraction(price.upto)
            yield price, (upper - Fraction(price.above or 0)) / measure
        elif is_last:
            yield price, _WHOLE
        if is_last:
            return


def quantity(
    component: ComponentRecord, price: Price, share: Fraction, demand: Demand
) -> tuple[Fraction, str]:
    """Returns the quantity charged at `price` and its unit. A flat price counts once."""
    if price.unit.is_energy:
        return share * demand.kwh, "kWh"
    if price.unit is Unit.EUR_PER_M3:
        what = Agreed.named(component.quantity).phrase if component.quantity else "die Menge"
        return share * _given(component, demand.m3, f"{what} in m³"), "m³"
    if agreed := multiplier(component, price.unit):
        amount = billed(component, agreed, demand.connection)
        return amount * share if price.unit.per else amount, agreed.unit or agreed.name
    return _WHOLE, ""


def billed(component: ComponentRecord, agreed: Agreed, connection: Connection) -> Fraction:
    """Returns the contract's figure, rounded and raised to the component's minimum."""
    amount = _given(component, connection.get(agreed), agreed.phrase)
    has_rule = component.round_measure or component.minimum is not None
    if not has_rule or agreed != billed_measure(component):
        return amount
    if component.round_measure:
        amount = Fraction(Rule.parse(component.round_measure).apply(amount))
    return max(amount, Fraction(component.minimum or 0))


@lru_cache(maxsize=1024)
def in_euros(price: Decimal, unit: Unit) -> Fraction:
    """Converts an energy price to euros per kWh. Other prices are in euros already."""
    return Fraction(price) * EUR_PER_KWH[unit] if unit.is_energy else Fraction(price)


def _measure(component: ComponentRecord, demand: Demand) -> Fraction:
    if component.by is Measure.MWH:
        return demand.yearly_mwh
    return billed(component, MEASURES[str(component.by)], demand.connection)


def _given(
    component: ComponentRecord, value: Decimal | Fraction | int | None, what: str
) -> Fraction:
    if value is None:
        raise Refusal(f"{component.name}: Es fehlt {what}.")
    return Fraction(value)
