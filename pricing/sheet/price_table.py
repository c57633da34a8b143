"""The table of old and new prices."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from common.exact import round_half_up
from common.german import format_number
from pricing.clause.prices import amounts
from pricing.clause.record import ComponentRecord, Price
from pricing.clause.units import Measure, Unit, gross_cents_per_kwh, in_cents_per_kwh
from pricing.sheet.rules import season_of
from pricing.sheet.sheet import PastPrice, SheetContent


@dataclass(frozen=True)
class PriceRow:
    """One tier. Without an earlier sheet, the old price is the base price, which has no gross."""

    price: Price
    label: str
    old_net: Decimal | None
    old_gross: Decimal | None
    old_vat_rate: Decimal = Decimal(0)

    @property
    def change(self) -> Decimal | None:
        return None if self.old_net is None else self.price.net - self.old_net

    @property
    def percent(self) -> Decimal | None:
        if not self.old_net or self.change is None:
            return None
        return round_half_up(100 * Fraction(self.change) / abs(Fraction(self.old_net)), 1)

    @property
    def old_net_ct(self) -> Decimal | None:
        return None if self.old_net is None else in_cents_per_kwh(self.old_net, self.price.unit)

    @property
    def old_gross_ct(self) -> Decimal | None:
        if self.old_net is None or self.old_gross is None:
            return None
        if self.price.is_gross:
            return in_cents_per_kwh(self.old_gross, self.price.unit)
        return gross_cents_per_kwh(self.old_net, self.old_gross, self.price.unit, self.old_vat_rate)


@dataclass(frozen=True)
class PriceGroup:
    component: ComponentRecord
    rows: list[PriceRow]

    @property
    def season(self) -> str:
        return season_of(self.component)

    @property
    def is_fee(self) -> bool:
        return self.component.unit is Unit.EUR


def price_groups(sheet: SheetContent) -> list[PriceGroup]:
    return [
        PriceGroup(component, [_row(sheet, component, price) for price in component.prices])
        for component in sheet.calculation.components
    ]


def _row(sheet: SheetContent, component: ComponentRecord, price: Price) -> PriceRow:
    label = tier_label(component, price)
    if sheet.previous is None:
        base = price.base if component.adjusted_on else None
        if base is not None and price.is_gross:
            base = amounts(base, Fraction(base), price.unit, component.vat_rate, "stated")["net"]
        return PriceRow(price, label, base, None)
    old = comparable(sheet.previous.prices.get(component.component, ()), price)
    if not old:
        return PriceRow(price, label, None, None)
    return PriceRow(price, label, old.net, old.gross, sheet.previous.vat_rates[component.component])


def comparable(past: tuple[PastPrice, ...], price: Price) -> PastPrice | None:
    """Returns the same tier of an earlier sheet, or None if its unit or limit has changed."""
    if len(past) < price.step:
        return None
    old = past[price.step - 1]
    return old if (old.unit, old.upto) == (price.unit, price.upto) else None


def tier_label(component: ComponentRecord, price: Price) -> str:
    if price.name or not component.by:
        return price.name
    measure = component.by.german
    above, upto = (None if n is None else format_number(n) for n in (price.above, price.upto))
    if component.tiers == "zones" and upto and not above:
        return f"für die ersten {upto} {measure}"
    limits = " ".join(filter(None, (above and f"über {above}", upto and f"bis {upto}")))
    if not limits:
        return ""
    prefix = "Zähler " if component.by is Measure.METER else ""
    return f"{prefix}{limits} {measure}"


def price_name(component: ComponentRecord, price: Price) -> str:
    return ", ".join(
        filter(None, (component.name, season_of(component), tier_label(component, price)))
    )
