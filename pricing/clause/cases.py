"""The three comparison cases of waermepreise.info, each with 1,800 full-load hours."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from common.errors import Refusal
from common.exact import round_half_up
from common.german import join_words
from pricing.clause.charge import Charge, yearly_charge
from pricing.clause.measures import MEASURES, Connection, needed
from pricing.clause.record import Calculation

SPREAD = 40
_WH_PER_LITRE_AND_KELVIN = Fraction("1.163")


@dataclass(frozen=True)
class Case:
    """One comparison case. The source names no meter or flow, so we take those at 40 K spread."""

    name: str
    kw: int
    kwh: int
    meter: Decimal

    @property
    def connection(self) -> Connection:
        flow = round_half_up(self.kw * 1000 / (_WH_PER_LITRE_AND_KELVIN * SPREAD), 0)
        return Connection(Decimal(self.kw), self.meter, flow=flow)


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
    counted = tuple(one for one in sheet.components if not one.quantity)
    typical = sheet.model_copy(update={"components": counted})
    try:
        return CaseCost(
            case, yearly_charge(typical, case.connection, case.kwh, agreed_counts=False)
        )
    except Refusal as refusal:
        return CaseCost(case, None, str(refusal))


def assumptions(sheet: Calculation) -> str:
    """Says what the cases take for granted or leave out under these prices, or returns ""."""
    told = []
    if MEASURES["flow"] in needed(sheet.components):
        told.append(f"Der Volumenstrom ist aus der Leistung bei {SPREAD} K Spreizung angenommen.")
    if any(one.season for one in sheet.components):
        told.append("Der Verbrauch ist nach Gradtagszahlen auf die Jahreszeiten verteilt.")
    left = [one.name for one in sheet.components if one.quantity]
    rules = [rule for one in sheet.components if (rule := one.return_temperature)]
    if any(rule.classes or rule.agreed for rule in rules):
        left.append("Zu- und Abschläge für die Rücklauftemperatur")
    return " ".join([*told, *[f"Nicht enthalten: {join_words(left)}."] * bool(left)])
