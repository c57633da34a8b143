"""Works out the figures that § 5 FFVAV and § 3 CO2KostAufG require on a bill."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from billing.printing.content import Carbon, Disclosure
from billing.printing.usage import Usage
from common.errors import Refusal
from common.exact import round_half_up
from common.german import join_words
from indices.series.statutory import STATUTES
from pricing.clause.charge import Charge
from pricing.clause.degree_days import apportion, season_weight
from pricing.models import Network, NetworkYear

Profile = tuple[Fraction, ...]
CARBON_COSTS_FROM = 2023
# § 4 Abs. 1 CO2KostAufG: the middle of that year's price corridor.
_CORRIDOR_PRICES = {2026: Decimal(60)}
_FOR_THE_MIX = (
    "energy_mix",
    "renewable_percent",
    "primary_energy_factor",
    "greenhouse_gases",
    "full_load_hours",
)


@lru_cache(maxsize=1024)
def year_shares(first: date, last: date, profile: Profile) -> dict[int, Fraction]:
    """Returns, for each calendar year, the share of its heat that falls on these days."""
    return {
        year: season_weight(max(first, date(year, 1, 1)), min(last, date(year, 12, 31)), profile)
        / sum(profile)
        for year in range(first.year, last.year + 1)
    }


def _weights(first: date, last: date, profile: Profile) -> dict[int, Fraction]:
    """Returns `year_shares`, or equal weights if the profile gives these days no heat at all."""
    shares = year_shares(first, last, profile)
    return shares if any(shares.values()) else dict.fromkeys(shares, Fraction(1))


class NetworkFigures:
    """Reads a network's yearly figures for bills.

    The current year may use last year's figures, except for its CO₂ price.
    """

    def __init__(self, network: Network, today: date) -> None:
        self._network, self._running = network, today.year
        self._years = {one.year: one for one in network.years.all()}

    def disclosure(self, first: date, last: date, usage: Usage, charge: Charge) -> Disclosure:
        figures = self._figures(last.year, *_FOR_THE_MIX)
        weights = _weights(first, last, usage.profile)
        measured = [usage.kwh] if usage.previous_kwh is None else [usage.kwh, usage.previous_kwh]
        adjusted = last.year < self._running or self._has(last.year, "climate_factor")
        if adjusted:
            measured = [
                _whole(kwh * self._climate(weights, back)) for back, kwh in enumerate(measured)
            ]
        kw_years = sum(
            Fraction(one.kw or 0) * sum(year_shares(one.first, one.last, usage.profile).values())
            for one in charge.stretches
        )
        return Disclosure(
            year=figures.year,
            energy_mix=figures.energy_mix,
            renewable_percent=figures.renewable_percent,
            primary_energy_factor=figures.primary_energy_factor,
            greenhouse_gases=figures.greenhouse_gases,
            compared=tuple(measured),
            weather_adjusted=adjusted,
            average_kwh=_whole(kw_years * Fraction(figures.full_load_hours)),
            carbon=tuple(self._carbon(charge, usage.profile)),
            example=figures.example
            or any(self._years[year].example for year in weights if year in self._years),
        )

    def _has(self, year: int, name: str) -> bool:
        return getattr(self._years.get(year), name, None) not in (None, "")

    def _figures(self, year: int, *names: str) -> NetworkYear:
        if year >= self._running and not all(self._has(year, name) for name in names):
            year -= 1
        if missing := [name for name in names if not self._has(year, name)]:
            raise self._lacking(year, *missing)
        return self._years[year]

    def _lacking(self, year: int, *names: str) -> Refusal:
        labels = {field.name: field.verbose_name for field in NetworkYear._meta.fields}
        what = join_words(f"„{labels[name]}“" for name in names)
        if year not in self._years:
            return Refusal(
                f"Für das Netz „{self._network}“ fehlen die Kennzahlen {year}. "
                "Bitte im Menü unter „Netze“ eintragen."
            )
        return Refusal(f"In den Kennzahlen {year} des Netzes „{self._network}“ fehlt {what}.")

    def _climate(self, weights: dict[int, Fraction], back: int) -> Fraction:
        weighted = sum(
            weight * Fraction(self._figures(year - back, "climate_factor").climate_factor)
            for year, weight in weights.items()
        )
        return Fraction(weighted) / sum(weights.values())

    def _carbon(self, charge: Charge, profile: Profile) -> Iterator[Carbon]:
        heat: Counter[tuple[int, Decimal]] = Counter()
        for stretch in charge.stretches:
            lines = [line for line in charge.lines if line.first == stretch.first]
            if not lines:
                raise Refusal("Der Tarif nennt keinen Preis für Wärme.")
            rate = max(lines, key=lambda line: line.unit.is_energy).vat_rate
            weights = _weights(stretch.first, stretch.last, profile)
            for year, kwh in zip(weights, apportion(stretch.kwh, [*weights.values()]), strict=True):
                if year >= CARBON_COSTS_FROM:
                    heat[year, rate] += kwh
        for (year, rate), kwh in heat.items():
            if not self._figures(year, "fuel_per_heat").fuel_per_heat:
                continue
            figures = self._figures(year, "fuel_per_heat", "emission_factor")
            # Each figure follows from the printed one before it, so a tenant can check them.
            fuel = round_half_up(kwh * Fraction(figures.fuel_per_heat), 0)
            kg = round_half_up(Fraction(fuel) * Fraction(figures.emission_factor), 2)
            price = self._carbon_price(year)
            cost = Fraction(kg) / 1000 * Fraction(price) * (1 + Fraction(rate) / 100)
            yield Carbon(
                year=year,
                fuel_kwh=fuel,
                factor=figures.emission_factor,
                kg=kg,
                price=price,
                vat_rate=rate,
                gross=round_half_up(cost, 2),
            )

    def _carbon_price(self, year: int) -> Decimal:
        if self._has(year, "co2_price"):
            return Decimal(self._years[year].co2_price)
        for fixed in STATUTES["behg"].values:
            if fixed.first.year <= year <= fixed.last.year and fixed.value is not None:
                return fixed.value
        if year not in _CORRIDOR_PRICES:
            raise self._lacking(year, "co2_price")
        return _CORRIDOR_PRICES[year]


def _whole(kwh: Fraction) -> int:
    return int(round_half_up(kwh, 0))
