"""Units of prices, and what tiers are measured in."""

from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from common.exact import places_of, round_half_up


class Unit(StrEnum):
    EUR_PER_MWH = "EUR/MWh"
    CT_PER_KWH = "ct/kWh"
    EUR_PER_KWH = "EUR/kWh"
    EUR_PER_KW_YEAR = "EUR/kW/a"
    EUR_PER_YEAR = "EUR/a"
    EUR_PER_MONTH = "EUR/month"
    EUR_PER_M2_YEAR = "EUR/m2/a"
    EUR_PER_M3 = "EUR/m3"
    EUR = "EUR"

    @classmethod
    def _missing_(cls, value: object) -> "Unit | None":
        """Also accepts a unit as we print it, or with € in place of EUR."""
        text = str(value)
        return next((u for u in cls if text == u.german or text.replace("€", "EUR") == u), None)

    @property
    def german(self) -> str:
        return _GERMAN[self]

    @property
    def is_energy(self) -> bool:
        return self in EUR_PER_KWH


_GERMAN = {
    Unit.EUR_PER_MWH: "€/MWh",
    Unit.CT_PER_KWH: "ct/kWh",
    Unit.EUR_PER_KWH: "€/kWh",
    Unit.EUR_PER_KW_YEAR: "€/kW und Jahr",
    Unit.EUR_PER_YEAR: "€/Jahr",
    Unit.EUR_PER_MONTH: "€/Monat",
    Unit.EUR_PER_M2_YEAR: "€/m² und Jahr",
    Unit.EUR_PER_M3: "€/m³",
    Unit.EUR: "€",
}

# What one of each energy unit is in euros per kWh.
EUR_PER_KWH = {
    Unit.EUR_PER_MWH: Fraction(1, 1000),
    Unit.CT_PER_KWH: Fraction(1, 100),
    Unit.EUR_PER_KWH: Fraction(1),
}


class Measure(StrEnum):
    KW = "kw"
    MWH = "mwh"
    METER = "meter"

    @property
    def german(self) -> str:
        return {"kw": "kW", "mwh": "MWh im Jahr", "meter": "m³/h"}[self]


def in_cents_per_kwh(price: Decimal, unit: Unit) -> Decimal | None:
    """Converts a rounded energy price to ct/kWh (§ 14 PAngV). Returns None if there is no need."""
    if not unit.is_energy or unit is Unit.CT_PER_KWH:
        return None
    places = places_of(price) - (2 if unit is Unit.EUR_PER_KWH else 0)
    return round_half_up(Fraction(price) * EUR_PER_KWH[unit] * 100, max(places, 2))
