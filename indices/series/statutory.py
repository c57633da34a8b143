"""Rates that the law sets, as they ship with the product (state: November 2026).

A day that no entry covers is unknown, and a calculation for it is refused.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from indices.series.data import DatedValue
from indices.series.keys import fold


@dataclass(frozen=True)
class Statute:
    name: str
    unit: str
    source: str
    values: tuple[DatedValue, ...]
    set_yearly: bool = False


def _statute(
    name: str, unit: str, source: str, steps: dict[str, str | None], *, set_yearly: bool = False
) -> Statute:
    """Builds a Statute. Each step holds until the next; from a None on, the rate is unknown."""
    firsts = [date.fromisoformat(day) for day in steps]
    lasts = [first - timedelta(days=1) for first in firsts[1:]] + [date.max]
    values = tuple(
        DatedValue(first, last, Decimal(value), source)
        for first, last, value in zip(firsts, lasts, steps.values(), strict=True)
        if value is not None
    )
    return Statute(name, unit, source, values, set_yearly)


_VAT = {"2007-01-01": "19", "2020-07-01": "16", "2021-01-01": "19"}
_PER_MWH_GAS = "€/MWh Gas"
# The levies are as the trade press reported them; VAT and the CO₂ price are from the statutes.
_MARKET_AREA = "Trading Hub Europe"


def _balancing(kind: str, rate: str) -> Statute:
    steps = {"2021-10-01": "0", "2022-10-01": rate, "2023-10-01": "0", "2026-10-01": None}
    return _statute(f"Bilanzierungsumlage {kind}", _PER_MWH_GAS, _MARKET_AREA, steps)


STATUTES = {
    "vat_standard": _statute("Umsatzsteuer, Regelsatz", "%", "§§ 12 und 28 UStG", {**_VAT}),
    "vat_heat": _statute(
        "Umsatzsteuer auf Wärme",
        "%",
        "§§ 12 und 28 UStG",
        {**_VAT, "2022-10-01": "7", "2024-04-01": "19"},
    ),
    "vat_reduced": _statute(
        "Umsatzsteuer, ermäßigter Satz",
        "%",
        "§§ 12 und 28 UStG",
        {"2007-01-01": "7", "2020-07-01": "5", "2021-01-01": "7"},
    ),
    # From 2026 certificates are auctioned, so each utility enters the price its contract uses.
    "behg": _statute(
        "Nationaler CO₂-Preis",
        "€/t",
        "§ 10 BEHG",
        {
            "2021-01-01": "25",
            "2022-01-01": "30",
            "2024-01-01": "45",
            "2025-01-01": "55",
            "2026-01-01": None,
        },
        set_yearly=True,
    ),
    "gas_storage_levy": _statute(
        "Gasspeicherumlage",
        _PER_MWH_GAS,
        f"§ 35e EnWG; {_MARKET_AREA}",
        {
            "0001-01-01": "0",
            "2022-10-01": "0.59",
            "2023-07-01": "1.45",
            "2024-01-01": "1.86",
            "2024-07-01": "2.50",
            "2025-01-01": "2.99",
            "2025-07-01": "2.89",
            "2026-01-01": "0",
        },
    ),
    "balancing_slp": _balancing("SLP", "5.70"),
    "balancing_rlm": _balancing("RLM", "3.90"),
}


def is_per_cent(code: str) -> bool:
    statute = STATUTES.get(fold(code))
    return statute is not None and statute.unit == "%"


def fits_per_cent(value: Decimal) -> bool:
    """Returns whether this can be a rate in per cent. 0.19, a spreadsheet's 19 %, cannot."""
    return not value or 1 <= value < 100
