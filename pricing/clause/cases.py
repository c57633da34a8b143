"""The three comparison cases of waermepreise.info, each with 1,800 full-load hours."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from common.errors import Refusal
from common.exact import round_half_up
from pricing.clause.charge import Charge, yearly_charge
from pricing.clause.quantities import Connection
from pricing.clause.record import Calculation


@dataclass(frozen=True)
class Case:
    """One comparison case. The source names no meter, so we take the usual one at 40 K spread."""

    name: str
    kw: int
    kwh: int
    meter: Decimal


CASES = (
    Case("Einfamilienhaus", 15, 27_000, Decimal("0.6")),
    Case("Mehrfamilienhaus", 160, 288_000, Decimal("3.5")),
    Case("Gewerbe und Industrie", 600, 1_080_000, Decimal(15)),
)


@dataclass(frozen=True)
class CaseCost:
    """What a case costs a year. If the tariff gives no charge for it, `problem` says why."""

    case: Case
    charge: Charge | None
    problem: str = ""

    @property
    def cents_per_kwh(self) -> Decimal | None:
        """Returns the gross total of all recurring charges, in cents per kWh."""
        if self.charge is None:
            return None
        return round_half_up(Fraction(self.charge.gross) * 100 / self.case.kwh, 2)


def case_costs(sheet: Calculation) -> list[CaseCost]:
    return [case_cost(sheet, case) for case in CASES]


def case_cost(sheet: Calculation, case: Case) -> CaseCost:
    try:
        return CaseCost(
            case, yearly_charge(sheet, Connection(Decimal(case.kw), case.meter), case.kwh)
        )
    except Refusal as refusal:
        return CaseCost(case, None, str(refusal))
