"""The figures that a contract agrees and prices depend on: its measures and named quantities.

Charges, forms, imports and pages all go by `Agreed`, and know no single one of them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Protocol, Self

from pricing.clause.units import Measure, Unit

_NAMED = "quantity:"


@dataclass(frozen=True)
class Agreed:
    """One kind of figure. `key` is a field of Connection, or `quantity:` and a folded name."""

    key: str
    name: str
    unit: str = ""
    article: str = "die"
    short_name: str = ""

    @classmethod
    def named(cls, name: str) -> Self:
        return cls(_NAMED + folded(name), name)

    @property
    def is_named(self) -> bool:
        return is_named(self.key)

    @property
    def label(self) -> str:
        name = self.name[0].upper() + self.name[1:]
        return f"{name} in {self.unit}" if self.unit else name

    @property
    def heading(self) -> str:
        """Returns the shortest name that a column of figures needs."""
        return f"{self.short_name} {self.unit}".strip() or self.label

    @property
    def phrase(self) -> str:
        """Returns its name for the middle of a sentence, such as `die Leistung in kW`."""
        if self.is_named:
            return f"die Menge „{self.name}“"
        return f"{self.article} {self.name} in {self.unit}"


MEASURES = {
    one.key: one
    for one in (
        Agreed("kw", "Leistung", "kW"),
        Agreed("meter", "Zählergröße", "m³/h", short_name="Zähler"),
        Agreed("area", "Fläche", "m²"),
        Agreed("flow", "Volumenstrom", "l/h", "der"),
        Agreed("return_temp", "vereinbarte Rücklauftemperatur", "°C", short_name="Rücklauf"),
    )
}


def is_named(key: str) -> bool:
    return key.startswith(_NAMED)


def folded(name: str) -> str:
    """Returns the form in which the names of quantities are compared and stored."""
    return " ".join(name.lower().split())


@dataclass(frozen=True)
class Connection:
    """What is agreed from `since` on. MEASURES has the units. `quantities` go by folded name."""

    kw: Decimal | None = None
    meter: Decimal | None = None
    area: Decimal | None = None
    since: date = date.min
    flow: Decimal | None = None
    return_temp: Decimal | None = None
    quantities: tuple[tuple[str, Decimal], ...] = ()

    @classmethod
    def of(cls, figures: Mapping[str, Any], since: date = date.min) -> Self:
        """Takes the figures by the keys of Agreed, and ignores all other keys."""
        named = {
            key.removeprefix(_NAMED): Decimal(value)
            for key, value in figures.items()
            if is_named(key) and value is not None
        }
        measures: dict[str, Any] = {key: figures.get(key) for key in MEASURES}
        return cls(**measures, since=since, quantities=tuple(sorted(named.items())))

    @property
    def figures(self) -> dict[str, Decimal]:
        """Returns all that is given, by the keys of Agreed."""
        measures = {key: value for key in MEASURES if (value := getattr(self, key)) is not None}
        return measures | {_NAMED + name: value for name, value in self.quantities}

    def get(self, agreed: Agreed) -> Decimal | None:
        return self.figures.get(agreed.key) if agreed.is_named else getattr(self, agreed.key)


def agreed_for(key: str, known: Iterable[Agreed] = ()) -> Agreed:
    """Returns the kind of figure with this key, spelt as in `known` if it is among them."""
    found = next((one for one in known if one.key == key), None) or MEASURES.get(key)
    return found or Agreed.named(key.removeprefix(_NAMED).title())


class Priced(Protocol):
    """A component, of a tariff or of a calculation."""

    @property
    def units(self) -> list[Unit]: ...
    @property
    def by(self) -> Measure | None: ...
    @property
    def quantity(self) -> str: ...
    @property
    def return_temperature(self) -> Any: ...


def multiplier(component: Priced, unit: Unit) -> Agreed | None:
    """Returns the agreed figure that a price in this unit is multiplied by. Water is metered."""
    if component.quantity and unit.months:
        return Agreed.named(component.quantity)
    return MEASURES.get(unit.per)


def billed_measure(component: Priced) -> Agreed | None:
    """Returns the figure that `minimum` and `round_measure` apply to."""
    found = (multiplier(component, unit) for unit in component.units)
    return next(filter(None, found), None) or MEASURES.get(component.by or "")


def needed(components: Iterable[Priced]) -> list[Agreed]:
    """Returns the figures that a contract must have for these prices, measures first."""
    found: dict[str, Agreed] = {}
    for component in components:
        warm = component.return_temperature
        for one in (
            *(multiplier(component, unit) for unit in component.units),
            MEASURES.get(component.by or ""),
            MEASURES["return_temp"] if warm and warm.agreed else None,
        ):
            if one:
                found.setdefault(one.key, one)
    return [found[key] for key in dict.fromkeys([*MEASURES, *found]) if key in found]


def metered_quantities(components: Iterable[Priced]) -> dict[str, str]:
    """Returns the names, by folded name, of the quantities in m³ that have a meter of their own."""
    return {
        folded(one.quantity): one.quantity
        for one in components
        if one.quantity and Unit.EUR_PER_M3 in one.units
    }
