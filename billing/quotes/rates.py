"""The flat rates for a house connection, and what a connection costs by them."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from common.errors import Refusal
from common.exact import places_of, round_half_up
from common.german import format_number
from pricing.clause.charge import Charge, summed
from pricing.clause.lines import Line
from pricing.clause.record import Amount, Record
from pricing.clause.units import Unit

AREAS = {"new": "Neubaugebiet", "existing": "Bestandsgebiet"}
ITEMS = {
    "contribution": "Baukostenzuschuss",
    "base": "Grundbetrag",
    "pipe": "Anschlussleitung",
    "civil_works": "Tiefbau",
    "wall_opening": "Mauerdurchbruch",
    "station": "Hausanschlussstation",
}
COMMISSIONING = "Inbetriebsetzung"


class RateGroup(Record):
    """Net rates for one area category, up to and including `upto_kw`. A missing rate is None."""

    area: str
    upto_kw: Amount | None = None
    contribution: Amount | None = None
    base: Amount | None = None
    pipe: Amount | None = None
    civil_works: Amount | None = None
    wall_opening: Amount | None = None
    station: Amount | None = None

    @property
    def name(self) -> str:
        if self.upto_kw is None:
            return f"{AREAS[self.area]}, ohne Obergrenze"
        return f"{AREAS[self.area]}, bis {format_number(self.upto_kw)} kW"

    @property
    def amounts(self) -> list[Decimal | None]:
        return [getattr(self, item) for item in ITEMS]

    @property
    def rank(self) -> tuple[int, Decimal]:
        return list(AREAS).index(self.area), self.upto_kw or Decimal("Infinity")


class Rates(Record):
    groups: tuple[RateGroup, ...] = ()
    commissioning: Amount | None = None
    contribution_per_kw: bool = False
    civil_works_per_metre: bool = False

    @property
    def units(self) -> dict[str, str]:
        """Returns the unit that each rate is charged by, or "" for a lump sum."""
        return dict.fromkeys(ITEMS, "") | {
            "contribution": "kW" if self.contribution_per_kw else "",
            "pipe": "m",
            "civil_works": "m" if self.civil_works_per_metre else "",
        }

    @property
    def headings(self) -> list[str]:
        return [
            f"{ITEMS[item]} je {per}" if per else ITEMS[item] for item, per in self.units.items()
        ]

    @property
    def rows(self) -> list[tuple[str, list[tuple[str, Decimal | None]]]]:
        """Returns each group's name, and its rates with their headings."""
        return [(g.name, list(zip(self.headings, g.amounts, strict=True))) for g in self.groups]


class ConnectionSite(NamedTuple):
    area: str
    kw: Decimal
    metres: Decimal
    commissionings: int


class Costing(Record):
    """What a connection costs. Quotes store it, so only add fields, with defaults."""

    group: str
    charge: Charge


def cost(rates: Rates, site: ConnectionSite, vat_rate: Decimal) -> Costing:
    fitting = [g for g in rates.groups if g.area == site.area and site.kw <= g.rank[1]]
    if not fitting:
        raise Refusal(
            f"Für {format_number(site.kw)} kW im {AREAS[site.area]} gibt es keine Leistungsgruppe."
        )
    group = min(fitting, key=lambda one: one.rank)
    lines, missing = [], []
    for item, name, rate, quantity, unit in _positions(rates, group, site):
        if rate is None:
            missing.append(f"Es fehlt der Satz für „{name}“ ({group.name}).")
            continue
        lines.append(
            Line(
                component=item,
                name=name,
                step=1,
                quantity=quantity,
                quantity_unit=unit,
                price=round_half_up(rate, max(2, places_of(rate))),
                unit=Unit.EUR,
                vat_rate=vat_rate,
                net=round_half_up(rate * quantity, 2),
            )
        )
    if missing:
        raise Refusal(missing)
    return Costing(group=group.name, charge=summed(lines))


def _positions(
    rates: Rates, group: RateGroup, site: ConnectionSite
) -> Iterator[tuple[str, str, Decimal | None, Decimal, str]]:
    """Yields the positions to charge. One with a quantity of 0 is left out and needs no rate."""
    quantities = {"kW": site.kw, "m": site.metres, "": Decimal(1)}
    for item, unit in rates.units.items():
        if quantities[unit]:
            yield item, ITEMS[item], getattr(group, item), quantities[unit], unit
    if site.commissionings:
        yield "commissioning", COMMISSIONING, rates.commissioning, Decimal(site.commissionings), ""
