"""What a calculation returns: the prices with their derivation.

Screen, PDF and JSON print this record and compute nothing again. Approved sheets store it, so
fields may be added, with defaults, but never renamed or removed.
"""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator

from pricing.clause.temperatures import TemperatureClass
from pricing.clause.terms import GrossFrom, Prorate, Role, Vat
from pricing.clause.units import Measure, Unit

Amount = Annotated[Decimal, PlainSerializer(lambda value: f"{value:f}", when_used="json")]
Rational = Annotated[Fraction, PlainValidator(Fraction), PlainSerializer(str, when_used="json")]
Origin = Literal["mean", "in_force", "tariff", "given", "formula", "price"]
# The flag of a stand-in for a period that a rebasing left unpublished.
REBASING_GAP = "‡"
# With "stated" the contract gives the gross price, and the net price follows from it.
GrossRule = GrossFrom | Literal["stated"]


def unless(default: Any) -> Any:
    """Returns a field that JSON leaves out at its default, so that old fingerprints still hold."""
    return Field(default, exclude_if=lambda value: value == default)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Observed(Record):
    """One value in a window. `taken_from` names the period that stood in for a missing one."""

    period: str
    value: Amount
    flag: str = ""
    example: bool = False
    weight: Amount | None = None
    taken_from: str = ""


class Figure(Record):
    """A number that enters a formula: `value` as printed, `exact` as computed with.

    `actual` is what was read or computed, if a threshold keeps the earlier value in its place.
    Of daily prices, `sample` is the day of each month that counts. With `by_months`, the figure is
    the mean of their monthly means. `restated` tells how a rebased base came about.
    """

    value: Amount
    exact: Rational
    origin: Origin
    span: str = ""
    observations: tuple[Observed, ...] = ()
    unrounded: Amount | None = None
    rounding: str = ""
    example: bool = False
    stand_in: bool = False
    provisional: bool = False
    actual: Rational | None = unless(None)
    sample: int | None = unless(None)
    by_months: bool = unless(False)
    restated: str = unless("")

    @property
    def found(self) -> Fraction:
        """Returns the figure as it was before any threshold."""
        return self.exact if self.actual is None else self.actual


class SymbolRecord(Record):
    """A symbol's figures. `series` is what the tariff names, `series_key` the series it matched."""

    symbol: str
    name: str = ""
    role: Role | None = None
    unit: str = ""
    source: str = ""
    series: str = ""
    series_key: str = ""
    base_year: int | None = None
    current: Figure | None = None
    base: Figure | None = None
    previous: Figure | None = None
    formula: str = ""
    steps: tuple[str, ...] = ()
    threshold_percent: Amount | None = unless(None)

    @property
    def figures(self) -> list[Figure]:
        return [figure for figure in (self.current, self.base, self.previous) if figure]


class Part(Record):
    """A ratio, a term or a bracket's sum."""

    stage: Literal["ratio", "term", "factor"]
    expression: str
    value: Amount
    rounded: Amount | None = None


class Price(Record):
    """One tier's price. `steps` lead from the formula with its numbers put in to `result`.

    `formula_net` is set where the utility charges less than the formula gives. Under a threshold,
    `before` is the price that was in force, and `held` the formula's if that was too near to it.
    With `is_gross`, all of these and `base` are gross amounts.
    """

    step: int
    name: str = ""
    unit: Unit
    above: Amount | None = None
    upto: Amount | None = None
    base: Amount | None = None
    exact: Rational
    net: Amount
    gross: Amount
    net_ct: Amount | None = None
    gross_ct: Amount | None = None
    formula_net: Amount | None = None
    steps: tuple[str, ...] = ()
    result: Amount | None = None
    parts: tuple[Part, ...] = ()
    # The prices that the formula refers to, such as `AP_0` or `AP_alt`.
    other_prices: dict[str, Amount] = {}
    is_gross: bool = unless(False)
    before: Amount | None = unless(None)
    held: Amount | None = unless(None)
    # What was charged in place of `before`, if the utility had reduced that.
    reduced_before: Amount | None = unless(None)

    @property
    def stated(self) -> Decimal:
        """Returns the price as the contract states it, net or gross."""
        return self.gross if self.is_gross else self.net

    @property
    def stated_as(self) -> str:
        return "brutto" if self.is_gross else "netto"

    @property
    def by_formula(self) -> Decimal:
        """Returns the stated price before any reduction."""
        return self.stated if self.formula_net is None else self.formula_net

    @property
    def rounded(self) -> Decimal:
        """Returns `result` rounded, whether or not a threshold lets it count."""
        return self.by_formula if self.held is None else self.held


class Contribution(Record):
    """How far one symbol moved the first tier's price, in the price's unit."""

    symbol: str
    role: Role | None = None
    amount: Amount


class Shares(Record):
    """Each symbol's part in the change from `since` or the base (§ 24 Abs. 4 AVBFernwärmeV)."""

    since: date | None = None
    contributions: tuple[Contribution, ...] = ()
    fuel_symbols: tuple[str, ...] = ()
    fuel_weight: Amount | None = None
    fuel_part_of_change: Amount | None = None
    # False where a fuel has neither a base nor a value at the adjustment before.
    comparable: bool = True
    # The other prices through which fuels enter this one.
    through: tuple[str, ...] = unless(())


class Surcharge(Record):
    above: Amount | None = None
    formula: str = ""
    symbol: str = ""
    classes: tuple[TemperatureClass, ...] = unless(())
    agreed: bool = unless(False)
    confirm: bool = unless(False)


class ComponentRecord(Record):
    """A component's prices. `adjusted_on` is the day its formula was last applied, if ever.

    While a threshold holds the price, `rests_on` is the record of its last move, if it ever moved.
    """

    component: str
    name: str
    unit: Unit
    per: str = ""
    note: str = ""
    tiers: Literal["zones", "brackets"] | None = None
    by: Measure | None = None
    formula: str = ""
    schedule: str = ""
    rounding: dict[str, str] = {}
    adjusted_on: date | None = None
    vat: Vat
    vat_rate: Amount
    gross_from: GrossRule = "rounded"
    prices: tuple[Price, ...]
    symbols: tuple[SymbolRecord, ...] = ()
    shares: Shares | None = None
    return_temperature: Surcharge | None = None
    provisional: bool = False
    example: bool = False
    quantity: str = unless("")
    minimum: Amount | None = unless(None)
    round_measure: str = unless("")
    season: str = unless("")
    prorate: Prorate = unless("days")
    threshold_percent: Amount | None = unless(None)
    rests_on: "ComponentRecord | None" = unless(None)

    @property
    def units(self) -> list[Unit]:
        return [price.unit for price in self.prices]

    @property
    def is_held(self) -> bool:
        return self.prices[0].held is not None

    def symbol(self, key: str) -> SymbolRecord | None:
        return next((symbol for symbol in self.symbols if symbol.symbol == key), None)


class Calculation(Record):
    """All prices of a tariff from `valid_from` until the next day on which one is due to change."""

    tariff: str
    name: str
    supplier: str
    network: str = ""
    version: date
    valid_from: date
    valid_until: date | None = None
    signing_year: int | None = None
    components: tuple[ComponentRecord, ...]
    notes: tuple[str, ...] = ()

    @property
    def provisional(self) -> bool:
        return any(component.provisional for component in self.components)

    @property
    def example(self) -> bool:
        return any(component.example for component in self.components)

    def component(self, key: str) -> ComponentRecord | None:
        return next((one for one in self.components if one.component == key), None)

    def as_json(self) -> dict[str, Any]:
        """Returns the output of `calculate --json`."""
        data = self.model_dump(mode="json")
        derivation = data.pop("components")
        columns = ("step", "unit", "net", "gross", "net_ct", "gross_ct", "above", "upto")
        prices = [
            {"component": one["component"]}
            | {name: price[name] for name in columns if price[name] is not None}
            for one in derivation
            for price in one["prices"]
        ]
        flags = {"provisional": self.provisional, "example": self.example}
        return data | flags | {"prices": prices, "derivation": derivation}
