"""What a customer is charged for under each price: the tiers that apply, and how much of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from common.errors import Refusal
from common.german import format_number
from pricing.clause.record import ComponentRecord, Price
from pricing.clause.units import EUR_PER_KWH, Measure, Unit

_WHOLE = Fraction(1)


@dataclass(frozen=True)
class Connection:
    """What is agreed from `since` on: capacity in kW, meter size in m³/h and area in m²."""

    kw: Decimal | None = None
    meter: Decimal | None = None
    area: Decimal | None = None
    since: date = date.min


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
    match price.unit:
        case Unit.EUR_PER_KW_YEAR:
            return share * _given(component, demand.connection.kw, "die Leistung in kW"), "kW"
        case Unit.EUR_PER_M2_YEAR:
            return share * _given(component, demand.connection.area, "die Fläche in m²"), "m²"
        case Unit.EUR_PER_M3:
            return share * _given(component, demand.m3, "die Menge in m³"), "m³"
        case unit if unit.is_energy:
            return share * demand.kwh, "kWh"
    return _WHOLE, ""


@lru_cache(maxsize=1024)
def in_euros(price: Decimal, unit: Unit) -> Fraction:
    """Converts an energy price to euros per kWh. Other prices are in euros already."""
    return Fraction(price) * EUR_PER_KWH[unit] if unit.is_energy else Fraction(price)


def _measure(component: ComponentRecord, demand: Demand) -> Fraction:
    if component.by is Measure.MWH:
        return demand.yearly_mwh
    if component.by is Measure.KW:
        return _given(component, demand.connection.kw, "die Leistung in kW")
    return _given(component, demand.connection.meter, "die Zählergröße in m³/h")


def _given(
    component: ComponentRecord, value: Decimal | Fraction | int | None, what: str
) -> Fraction:
    if value is None:
        raise Refusal(f"{component.name}: Es fehlt {what}.")
    return Fraction(value)
