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
    """The cases name no meter. Ours is the usual size for the flow at a spread of 40 K."""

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
    """`problem` says why there is no charge, such as a tariff without prices for that size."""

    case: Case
    charge: Charge | None
    problem: str = ""

    @property
    def cents_per_kwh(self) -> Decimal | None:
        """Gross, over all recurring charges."""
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
