"""The lines of a charge: one component's quantity, price and time in one stretch of days."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from common.errors import Refusal
from common.exact import places_of, round_half_up, up_to_places
from common.german import euros, format_number
from pricing.clause import degree_days
from pricing.clause.days import Days
from pricing.clause.evaluation import Evaluation
from pricing.clause.measures import MEASURES, Connection, billed_measure
from pricing.clause.parser import FormulaError, parse_line
from pricing.clause.quantities import Demand, billed, in_euros, quantity, tier_shares
from pricing.clause.record import Amount, ComponentRecord, Price, Record, unless
from pricing.clause.rounding import Rule
from pricing.clause.temperatures import effect, factor_at
from pricing.clause.units import EUR_PER_KWH, Unit

QUANTITY_PLACES = 3
_DAY = timedelta(days=1)
_EXACT_PLACES = 20
# The days charged of each calendar year or month, with its length.
Shares = tuple[tuple[int, int], ...]


class Line(Record):
    """A charge's line: quantity × price × time.

    `list_price` is the price before the return temperature changed it. `gross` is set if the price
    is a gross one. `remark` says why a figure is not the contract's or the sheet's.
    """

    component: str
    name: str
    step: int
    first: date | None = None
    last: date | None = None
    quantity: Amount
    quantity_unit: str
    time: str = ""
    price: Amount
    list_price: Amount | None = None
    unit: Unit
    vat_rate: Amount
    net: Amount
    gross: Amount | None = unless(None)
    factor: Amount | None = unless(None)
    remark: str = unless("")

    @property
    def working(self) -> str:
        """Returns the sum as text, such as `15 kW × 55,58 €/kW und Jahr × 91/366 Jahr`."""
        amount = (
            f"{format_number(self.quantity)} {self.quantity_unit}" if self.quantity_unit else ""
        )
        if self.unit is Unit.EUR_PER_GJ:
            joules = up_to_places(Fraction(self.quantity) * EUR_PER_KWH[self.unit], _EXACT_PLACES)
            amount = f"{format_number(joules)} GJ ({amount})"
        price = f"{format_number(self.price)} {self.unit.german}"
        time = re.sub(r"^([^(]* \+ .*) (\w+)$", r"(\1) \2", self.time)
        working = " × ".join(filter(None, (amount, price, time)))
        return working if self.gross is None else f"{working} = {euros(self.gross)} brutto"

    @property
    def explanation(self) -> str:
        is_raised = self.list_price is not None and self.factor is None
        raised = f"{format_number(self.list_price or 0)} und Zuschlag für die Rücklauftemperatur"
        return "; ".join(filter(None, (raised * is_raised, self.remark)))

    @property
    def explained(self) -> str:
        return f"{self.working} ({self.explanation})" if self.explanation else self.working


@dataclass(frozen=True)
class Warmth:
    """The return temperatures that count: the `measured` one, and whether the agreed one does.

    With `is_wanted`, a measured one would count, and a line says so if there is none.
    """

    measured: Decimal | None = None
    agreed_counts: bool = True
    is_wanted: bool = False


@lru_cache(maxsize=1024)
def charged_time(first: date, last: date, lapsed: tuple[Days, ...]) -> tuple[Shares, Shares]:
    """Returns the days charged of each calendar year and of each month, with their lengths."""

    def charged(shares: Shares) -> Iterator[tuple[int, int]]:
        start = first
        for days, length in shares:
            part = Days(start, start + (days - 1) * _DAY)
            if left := sum(one.count for one in part.without(lapsed)):
                yield left, length
            start += days * _DAY

    years, months = degree_days.years_between(first, last), degree_days.months_between(first, last)
    return tuple(charged(years)), tuple(charged(months))


@lru_cache(maxsize=1024)
def total(shares: Shares) -> Fraction:
    return sum((Fraction(*share) for share in shares), Fraction(0))


@lru_cache(maxsize=1024)
def _told(shares: Shares, singular: str, plural: str) -> str:
    """Writes a time such as `16/31 + 2 Monate`: part periods by days, whole ones added up."""
    parts: list[str | int] = []
    for days, length in shares:
        if days % length:
            parts.append(f"{days}/{length}")
        elif parts and isinstance(parts[-1], int):
            parts[-1] += days // length
        else:
            parts.append(days // length)
    if not parts:
        return f"0 {plural}"
    return f"{' + '.join(map(str, parts))} {plural if total(shares) > 1 else singular}"


def lines_of(
    component: ComponentRecord,
    demand: Demand,
    time: tuple[Shares, Shares],
    warmth: Warmth,
    days: Days | None = None,
) -> Iterator[Line]:
    if component.unit is Unit.EUR:
        return
    degrees = _degrees(component, demand.connection, warmth)
    for price, share in tier_shares(component, demand):
        amount, amount_unit = quantity(component, price, share, demand)
        charged, factor, why = _at_temperature(component, price, degrees, warmth)
        length, told = _length(component, price.unit, *time)
        yield Line(
            component=component.component,
            name=component.name,
            step=price.step,
            first=days and days.first,
            last=days and days.last,
            quantity=up_to_places(amount, QUANTITY_PLACES),
            quantity_unit=amount_unit,
            time=told,
            price=charged,
            list_price=None if charged == price.stated else price.stated,
            factor=factor,
            remark="; ".join(filter(None, (_why_more(component, demand.connection), why))),
            unit=price.unit,
            **owed(amount * in_euros(charged, price.unit) * length, price, component.vat_rate),
        )


def owed(amount: Fraction, price: Price, vat_rate: Decimal) -> dict[str, Any]:
    """Returns a line's money fields for an amount that is net or gross as the price is."""
    rounded = round_half_up(amount, 2)
    if not price.is_gross:
        return {"vat_rate": vat_rate, "net": rounded}
    return {"vat_rate": vat_rate, "net": without_vat(rounded, vat_rate), "gross": rounded}


def without_vat(gross: Decimal, rate: Decimal) -> Decimal:
    return round_half_up(Fraction(gross) * 100 / (100 + Fraction(rate)), 2)


def _length(
    component: ComponentRecord, unit: Unit, years: Shares, months: Shares
) -> tuple[Fraction | int, str]:
    """Returns the time in the price's own years or months, and as text."""
    if unit.months == 1:
        return total(months), _told(months, "Monat", "Monate")
    if unit.months and component.prorate == "months":
        count = _told(months, "", "").strip()
        return total(months) / 12, f"{count if count.isdigit() else f'({count})'}/12 Jahr"
    return (total(years), _told(years, "Jahr", "Jahre")) if unit.months else (1, "")


def _why_more(component: ComponentRecord, connection: Connection) -> str:
    """Says why the measure that is billed is not the agreed one, or returns ""."""
    has_rule = component.round_measure or component.minimum is not None
    if not has_rule or not (agreed := billed_measure(component)):
        return ""
    own = connection.get(agreed)
    if own is None or (counted := billed(component, agreed, connection)) == own:
        return ""
    unit, figure = agreed.unit or agreed.name, format_number(up_to_places(counted, QUANTITY_PLACES))
    how = "berechnet werden mindestens" if counted == component.minimum else "gerundet"
    return f"vereinbart {format_number(own)} {unit}, {how} {figure} {unit}"


def _degrees(component: ComponentRecord, connection: Connection, warmth: Warmth) -> Decimal | None:
    rule = component.return_temperature
    if not rule or not rule.agreed:
        return warmth.measured
    if not warmth.agreed_counts or (
        rule.confirm and connection.return_temp is None and warmth.is_wanted
    ):
        return None
    if connection.return_temp is None:
        raise Refusal(f"{component.name}: Es fehlt {MEASURES['return_temp'].phrase}.")
    return connection.return_temp


def _at_temperature(
    component: ComponentRecord, price: Price, degrees: Decimal | None, warmth: Warmth
) -> tuple[Decimal, Decimal | None, str]:
    """Returns the price to charge, the factor of its class, and the reason in words."""
    rule = component.return_temperature
    if not rule or degrees is None:
        is_lacking = (
            rule and rule.classes and not rule.confirm and not rule.agreed and warmth.is_wanted
        )
        return price.stated, None, "ohne Rücklauftemperatur gerechnet" if is_lacking else ""
    if not rule.classes:
        return _surcharged(component, price, degrees), None, ""
    if (factor := factor_at(rule.classes, degrees)) is None:
        raise Refusal(
            f"{component.name}: Für {format_number(degrees)} °C Rücklauftemperatur nennt der Tarif "
            "keine Klasse."
        )
    if factor == 1:
        return price.stated, None, ""
    # The factor multiplies the line, so the price that it gives is not rounded.
    exact = up_to_places(
        Fraction(price.stated) * Fraction(factor), _EXACT_PLACES, places_of(price.stated)
    )
    kind = "vereinbarter Rücklauftemperatur" if rule.agreed else "Rücklauftemperatur"
    when = f"{format_number(degrees)}\u00a0°C {kind}"
    why = f"{format_number(price.stated)} mit {effect(factor)} bei {when}"
    return exact, factor, why


def _surcharged(component: ComponentRecord, price: Price, temperature: Decimal) -> Decimal:
    """Returns the price with the surcharge of a formula, rounded like other prices."""
    surcharge = component.return_temperature
    if not surcharge or surcharge.above is None or temperature <= surcharge.above:
        return price.stated
    try:
        raised = Evaluation(
            parse_line(surcharge.formula),
            lambda ref: Fraction(temperature if ref.key == surcharge.symbol else price.stated),
        ).value
    except FormulaError as error:
        raise Refusal(f"{component.name}, Zuschlag für die Rücklauftemperatur: {error}") from None
    stated = component.rounding.get("price")
    rule = Rule.parse(stated) if stated else Rule.to_places(max(2, places_of(price.stated)))
    return rule.apply(raised)
