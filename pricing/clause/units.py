"""Units of prices, and what tiers are measured in."""

import re
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from common.exact import places_of, round_half_up


class Unit(StrEnum):
    EUR_PER_MWH = "EUR/MWh"
    CT_PER_KWH = "ct/kWh"
    EUR_PER_KWH = "EUR/kWh"
    EUR_PER_GJ = "EUR/GJ"
    EUR_PER_KW_YEAR = "EUR/kW/a"
    EUR_PER_KW_MONTH = "EUR/kW/month"
    EUR_PER_FLOW_YEAR = "EUR/(l/h)/a"
    EUR_PER_YEAR = "EUR/a"
    EUR_PER_MONTH = "EUR/month"
    EUR_PER_M2_YEAR = "EUR/m2/a"
    EUR_PER_M2_MONTH = "EUR/m2/month"
    EUR_PER_M3 = "EUR/m3"
    EUR = "EUR"

    @classmethod
    def _missing_(cls, value: object) -> "Unit | None":
        return spelt_unit(str(value))

    @property
    def german(self) -> str:
        return _FACTS[self].german

    @property
    def per(self) -> str:
        """Returns the key of the agreed measure that the price is multiplied by, or ""."""
        return _FACTS[self].per

    @property
    def months(self) -> int:
        """Returns 12 for a yearly price, 1 for a monthly one, and 0 for any other."""
        return _FACTS[self].months

    @property
    def is_energy(self) -> bool:
        return self in EUR_PER_KWH


class _Facts(NamedTuple):
    german: str
    per: str = ""
    months: int = 0


_FACTS = {
    Unit.EUR_PER_MWH: _Facts("€/MWh"),
    Unit.CT_PER_KWH: _Facts("ct/kWh"),
    Unit.EUR_PER_KWH: _Facts("€/kWh"),
    Unit.EUR_PER_GJ: _Facts("€/GJ"),
    Unit.EUR_PER_KW_YEAR: _Facts("€/kW und Jahr", "kw", 12),
    Unit.EUR_PER_KW_MONTH: _Facts("€/kW und Monat", "kw", 1),
    Unit.EUR_PER_FLOW_YEAR: _Facts("€/(l/h) und Jahr", "flow", 12),
    Unit.EUR_PER_YEAR: _Facts("€/Jahr", "", 12),
    Unit.EUR_PER_MONTH: _Facts("€/Monat", "", 1),
    Unit.EUR_PER_M2_YEAR: _Facts("€/m² und Jahr", "area", 12),
    Unit.EUR_PER_M2_MONTH: _Facts("€/m² und Monat", "area", 1),
    Unit.EUR_PER_M3: _Facts("€/m³"),
    Unit.EUR: _Facts("€"),
}

# What one of each energy unit is in euros per kWh.
EUR_PER_KWH = {
    Unit.EUR_PER_MWH: Fraction(1, 1000),
    Unit.CT_PER_KWH: Fraction(1, 100),
    Unit.EUR_PER_KWH: Fraction(1),
    Unit.EUR_PER_GJ: Fraction(36, 10_000),
}

_WORDS = {
    "eur": r"€|euros?|eur",
    "ct": r"cents?|ct\.?",
    "mwh": r"mwh|megawattstunde",
    "kwh": r"kwh|kilowattstunde",
    "gj": r"gj|gigajoule",
    "kw": r"kw|kilowatt",
    "flow": r"(?:liter|ltr\.?|l) ?(?:/|je|pro) ?(?:stunde|std\.?|h)",
    "m2": r"m\^?[2²]|qm|quadratmeter",
    "m3": r"m\^?[3³]|cbm|kubikmeter",
    "month": r"monatlich|monat|month|mtl\.?|mon\.?",
    "year": r"jährlich|jährl\.?|(?:abrechnungs|kalender)?jahr|year|anno|p\. ?a\.?|a",
    "": r"je|pro|per|und|u\.|im|th\b|[\s/*·∙⋅•×x(),_\[\]]",
}
_WORD = re.compile("|".join(f"({pattern})" for pattern in _WORDS.values()))
_LONGEST = 60


def _words(text: str) -> tuple[str, ...] | None:
    """Returns the money and what it is per: ("eur", "kw", "year") for `€ je kW·a`."""
    found = list(_WORD.finditer(text.lower()))
    if sum(len(one[0]) for one in found) != len(text):
        return None
    words = [word for one in found if (word := list(_WORDS)[(one.lastindex or 0) - 1])]
    return (*words[:1], *sorted(words[1:]))


_BY_WORDS = {_words(unit): unit for unit in Unit}


def spelt_unit(text: str) -> Unit | None:
    """Reads a unit as price sheets spell it, such as `Cent/kWh` or `€/(kW*a)`."""
    return _BY_WORDS.get(_words(text)) if len(text) <= _LONGEST else None


class Measure(StrEnum):
    KW = "kw"
    MWH = "mwh"
    METER = "meter"
    FLOW = "flow"

    @property
    def german(self) -> str:
        return {"kw": "kW", "mwh": "MWh im Jahr", "meter": "m³/h", "flow": "l/h"}[self]


def in_cents_per_kwh(price: Decimal, unit: Unit) -> Decimal | None:
    """Converts a rounded energy price to ct/kWh (§ 14 PAngV). Returns None if there is no need."""
    if not unit.is_energy or unit is Unit.CT_PER_KWH:
        return None
    places = places_of(price) - (2 if unit is Unit.EUR_PER_KWH else 0)
    return round_half_up(Fraction(price) * EUR_PER_KWH[unit] * 100, max(places, 2))


def hides_cents(price: Decimal, unit: Unit) -> bool:
    """Tells whether a price has too few places for the two that a figure in ct/kWh shows."""
    return unit is Unit.EUR_PER_KWH and places_of(price) < 4


def gross_cents_per_kwh(net: Decimal, gross: Decimal, unit: Unit, vat: Decimal) -> Decimal | None:
    """Sheets in GJ convert the net price and add VAT to that, so that their two columns agree."""
    by_net = unit is Unit.EUR_PER_GJ or hides_cents(net, unit)
    if by_net and (cents := in_cents_per_kwh(net, unit)) is not None:
        return round_half_up(Fraction(cents) * (100 + Fraction(vat)) / 100, places_of(cents))
    return in_cents_per_kwh(gross, unit)
