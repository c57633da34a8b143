"""A contract's own prices over time, from the approved sheets of its tariff."""

from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from common.errors import Refusal
from contracts.models import Contract
from pricing.adjustments.succession import approved_sheets
from pricing.clause.charge import Charge, yearly_charge
from pricing.clause.measures import Connection
from pricing.clause.quantities import Demand, tier_shares
from pricing.clause.record import Calculation, ComponentRecord, Price
from pricing.clause.units import Unit
from pricing.models import Adjustment
from pricing.sheet.price_table import tier_label
from pricing.sheet.rules import season_of

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class OwnPrice:
    name: str
    tier: str
    price: Price


@dataclass(frozen=True)
class PriceSpan:
    """Days with one sheet and one capacity. Without a yearly `charge`, `problems` say why.

    `overdue` is the day from which the sheet was due to be followed by another, but is not.
    """

    first: date
    last: date | None
    adjustment: Adjustment
    connection: Connection
    prices: list[OwnPrice]
    charge: Charge | None
    problems: list[str]
    overdue: date | None

    def covers(self, day: date) -> bool:
        return self.first <= day <= (self.last or day)


def _decision(contract: Contract, day: date) -> bool | None:
    return Contract.objects.filter(pk=contract.pk).decided_on(day).get(contract.pk)


def price_history(contract: Contract) -> list[PriceSpan]:
    """Returns the contract's prices during its supply, oldest first."""
    sheets = approved_sheets(contract.tariff, contract.signed_on.year)
    if not sheets:
        return []
    connections = [capacity.as_connection() for capacity in contract.capacities.all()]
    start, end = max(contract.starts_on, sheets[0].date), contract.ends_on or date.max
    changes = {sheet.date for sheet in sheets} | {one.since for one in connections}
    firsts = sorted(day for day in {start, *changes} if start <= day <= end)
    lasts = [*(day - _DAY for day in firsts[1:]), contract.ends_on]
    spans = []
    for first, last in zip(firsts, lasts, strict=False):
        adjustment = [sheet for sheet in sheets if sheet.date <= first][-1]
        connection = [one for one in connections if one.since <= first][-1]
        calculation, charge, problems = adjustment.calculation, None, []
        try:
            counts = None if connection.return_temp is None else _decision(contract, first)
            charge = yearly_charge(
                calculation, connection, contract.yearly_kwh, agreed_counts=counts
            )
        except Refusal as refusal:
            problems = refusal.problems
        until = calculation.valid_until
        overdue = until + _DAY if until and until < (last or date.max) else None
        prices = own_prices(calculation, connection, contract.yearly_kwh)
        spans.append(
            PriceSpan(first, last, adjustment, connection, prices, charge, problems, overdue)
        )
    return spans


def own_prices(calculation: Calculation, connection: Connection, kwh: int) -> list[OwnPrice]:
    """Returns the recurring prices of the tiers that apply, leaving out any of unknown tier."""
    demand = Demand(connection, Fraction(kwh), Fraction(kwh, 1000))
    found = []
    for component in calculation.components:
        try:
            shares = [] if component.unit is Unit.EUR else list(tier_shares(component, demand))
        except Refusal:
            continue
        found += [OwnPrice(component.name, _when_and_tier(component, p), p) for p, _ in shares]
    return found


def _when_and_tier(component: ComponentRecord, price: Price) -> str:
    return ", ".join(filter(None, (season_of(component), tier_label(component, price))))
