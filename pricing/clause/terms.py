"""The tariff, field for field as its file has it. docs/tariff-file.md explains each field."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from common.german import format_date, format_number
from common.periods import Frequency
from indices.series.keys import fold
from indices.series.statutory import STATUTES
from pricing.clause.fields import (
    AdjustOn,
    BaseValue,
    Day,
    Exact,
    FixedMonths,
    Key,
    QuantityName,
    RelativeMonths,
    RoundingRule,
    SeasonDays,
    StageRule,
    Threshold,
    Window,
    without_fractions,
)
from pricing.clause.measures import billed_measure
from pricing.clause.section import Section
from pricing.clause.temperatures import ReturnTemperature
from pricing.clause.units import Measure, Unit

FORMAT = 1
Role = Literal["fuel", "cost", "market"]
IfMissing = Literal["wait", "carry_forward", "provisional", "rebasing"]
Vat = Literal["heat", "standard", "reduced", "none"]
Prorate = Literal["days", "months"]
Stated = Literal["net", "gross"]
GrossFrom = Literal["rounded", "unrounded"]
ChangeKind = Literal["levy", "costs", "clause"]
Year = Annotated[int, Field(ge=1900, le=2199)]
Line = Annotated[str, Field(max_length=200)]
Paragraph = Annotated[str, Field(max_length=4000)]

ROLE_NAMES = {"fuel": "Brennstoff", "cost": "Kostenelement", "market": "Marktelement"}


class Rounding(Section):
    mean: StageRule | None = None
    ratio: StageRule | None = None
    term: StageRule | None = None
    factor: StageRule | None = None
    price: RoundingRule | None = None


class Symbol(Section):
    """A name in a formula. All fields are optional, as a component may override just some."""

    name: Line = ""
    series: Line = ""
    base_year: Year | None = None
    frequency: Frequency | None = None
    window: Window | None = None
    anchor: Literal["month", "year"] = "month"
    weights: tuple[Exact, ...] | None = None
    sample: Annotated[int, Field(ge=1, le=31)] | None = None
    value: Exact | None = None
    values: dict[Day, Exact] | None = None
    yearly: bool = False
    formula: str = ""
    years_since: Year | None = None
    round: RoundingRule | None = None
    base: BaseValue = None
    base_period: FixedMonths | None = None
    base_window: RelativeMonths | None = None
    threshold_percent: Threshold | None = None
    role: Role | None = None
    if_missing: IfMissing | None = None
    unpublished: FixedMonths | None = None
    unit: Line = ""
    source: Line = ""
    example: bool = False

    @field_validator("weights", mode="before")
    @classmethod
    def _whole_weights(cls, weights: Any) -> Any:
        return without_fractions(weights) if isinstance(weights, list) else weights

    @field_validator("weights")
    @classmethod
    def _twelve_weights(cls, weights: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(weights) != 12:
            raise ValueError(f"Es müssen zwölf Gewichte sein, Januar zuerst, nicht {len(weights)}.")
        if min(weights) < 0 or not any(weights):
            raise ValueError("Die Gewichte dürfen nicht negativ und nicht alle 0 sein.")
        return weights

    @property
    def title(self) -> str:
        """Returns its name, or else the German name of its statutory rate, or else its series."""
        statute = STATUTES.get(fold(self.series))
        return self.name or (statute.name if statute else self.series)

    @property
    def kinds(self) -> list[str]:
        """Returns the set fields that say where its value comes from. A complete symbol has one."""
        names = ("series", "value", "values", "formula", "years_since")
        return [name for name in names if getattr(self, name) not in (None, "", {})]

    @property
    def has_base(self) -> bool:
        return not (self.base is None and self.base_period is None and self.base_window is None)


class Tier(Section):
    upto: Exact | None = None
    base: Exact
    base_by_signing_year: dict[Year, Exact] = {}
    unit: Unit | None = None
    name: Line = ""


class Inherited(Section):
    """What a tariff sets for all its components, and a component may set for itself."""

    adjust_on: AdjustOn | None = None
    first_adjustment: Day | None = None
    rounding: Rounding = Rounding()
    if_missing: IfMissing | None = None
    vat: Vat | None = None
    gross_from: GrossFrom | None = None
    stated: Stated | None = None
    prorate: Prorate | None = None
    symbols: Annotated[dict[Key, Symbol], Field(max_length=100)] = {}


class Component(Inherited):
    name: Line = ""
    unit: Unit
    per: Line = ""
    base: BaseValue = None
    base_by_signing_year: dict[Year, Exact] = {}
    formula: str = ""
    by: Measure | None = None
    zones: Annotated[tuple[Tier, ...], Field(max_length=50)] = ()
    brackets: Annotated[tuple[Tier, ...], Field(max_length=50)] = ()
    valid_from: Day | None = None
    valid_until: Day | None = None
    return_temperature: ReturnTemperature | None = None
    lapses_in_interruption: bool = False
    quantity: QuantityName = ""
    minimum: Exact | None = None
    round_measure: RoundingRule | None = None
    season: SeasonDays | None = None
    threshold_percent: Threshold | None = None
    note: Paragraph = ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [name for name in ("zones", "brackets") if getattr(self, name)]
        given += ["base"] if self.base is not None else []
        if len(given) > 1:
            raise ValueError(f"„{given[0]}“ und „{given[1]}“ schließen einander aus.")
        if not given and not self.formula:
            raise ValueError("Der Preis fehlt: „base“, „zones“, „brackets“ oder „formula“.")
        if self.base_by_signing_year and self.base is None:
            raise ValueError("„base_by_signing_year“ gehört neben „base“.")
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValueError("„valid_until“ liegt vor „valid_from“.")
        if self.tiers:
            self._check_tiers(given[0])
        elif self.by:
            raise ValueError("Zu „by“ fehlen die Stufen: „zones“ oder „brackets“.")
        self._check_rules()
        self._check_measure()
        return self

    def _check_rules(self) -> None:
        warm = self.return_temperature
        if warm and not warm.classes and not self.unit.is_energy:
            raise ValueError(
                "„return_temperature“ gibt es nur bei einem Arbeitspreis, außer mit Klassen "
                "(„classes“)."
            )
        if self.lapses_in_interruption and not all(
            unit.months for unit in {self.unit, *self.units}
        ):
            raise ValueError(
                "Bei einer Unterbrechung („lapses_in_interruption“) kann nur ein Preis je Monat "
                "oder Jahr entfallen."
            )
        for name in ("return_temperature", "season", "quantity"):
            if self.unit is Unit.EUR and getattr(self, name):
                raise ValueError(
                    f"„{name}“ passt nicht zu einer Pauschale in €, die einzeln berechnet wird. "
                    "Gemeint ist ein Preis je Jahr oder Monat?"
                )
        if self.threshold_percent is not None and not self.formula:
            raise ValueError("„threshold_percent“ gibt es nur bei einem Preis mit Formel.")

    def _check_measure(self) -> None:
        if self.quantity and any(unit.is_energy for unit in self.units):
            raise ValueError(
                "„quantity“ passt nicht zu einem Arbeitspreis; der gilt je Wärmemenge."
            )
        for name in ("minimum", "round_measure"):
            if getattr(self, name) is not None and not billed_measure(self):
                raise ValueError(
                    f"„{name}“ braucht einen Preis, der nach Leistung, Fläche, Volumenstrom oder "
                    "einer vereinbarten Menge geht."
                )
        if self.minimum is None:
            return
        if self.minimum <= 0:
            raise ValueError("„minimum“ muss größer als 0 sein.")
        top, measure = self.tiers[-1].upto if self.tiers else None, billed_measure(self)
        if top is not None and measure and measure.key == self.by and self.minimum > top:
            raise ValueError(
                f"„minimum“ liegt über der letzten Stufe, die bis {format_number(top)} reicht."
            )

    def _check_tiers(self, field: str) -> None:
        if self.by is None:
            raise ValueError(f"Zu „{field}“ fehlt „by“ (kw, mwh, meter oder flow).")
        if self.zones and self.by is Measure.METER:
            raise ValueError("Nach Zählergröße gibt es keine Zonen. Gemeint ist „brackets“?")
        lower = None
        for step, tier in enumerate(self.tiers, 1):
            if tier.upto is None and step < len(self.tiers):
                raise ValueError(
                    f"„{field}“, Stufe {step}: „upto“ fehlt. Nur die letzte Stufe ist offen."
                )
            if tier.upto is not None and tier.upto <= (lower or 0):
                raise ValueError(
                    f"„{field}“, Stufe {step}: Die Grenzen müssen aufsteigen, aber "
                    f"{format_number(tier.upto)} ist nicht größer als {format_number(lower or 0)}."
                )
            lower = tier.upto

    @property
    def tiers(self) -> tuple[Tier, ...]:
        return self.zones or self.brackets

    @property
    def units(self) -> list[Unit]:
        """Returns the unit of each tier, or just the component's if it has no tiers."""
        return [tier.unit or self.unit for tier in self.tiers] or [self.unit]


class ChangeRule(Section):
    """What the contract asks of one kind of price change outside the formula."""

    paragraph: Line
    conditions: Paragraph = ""
    first_of_month: bool = False
    first_of_month_for: tuple[Key, ...] = ()
    notice_weeks: Annotated[int, Field(ge=0, le=52)] = 0
    short_notice_months: Annotated[int, Field(ge=1, le=24)] | None = None
    retroactive: bool = False
    by_consumption: bool = False
    threshold_percent: Exact | None = None
    pass_on_falls: bool = False
    same_lag: bool = False
    notice_paragraph: Line = ""
    burden_paragraph: Line = ""
    threshold_paragraph: Line = ""
    fall_paragraph: Line = ""
    exclusion_paragraph: Line = ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.retroactive and self.notice_weeks:
            raise ValueError("„retroactive“ und „notice_weeks“ schließen einander aus.")
        if self.short_notice_months and not self.notice_weeks:
            raise ValueError("„short_notice_months“ gibt es nur zusammen mit „notice_weeks“.")
        if self.same_lag and not self.pass_on_falls:
            raise ValueError("„same_lag“ gibt es nur zusammen mit „pass_on_falls“.")
        if not 0 <= (self.threshold_percent or 0) < 100:
            raise ValueError("„threshold_percent“ muss zwischen 0 und 100 liegen.")
        return self


class Terms(Inherited):
    format: int = FORMAT
    key: str
    name: Line
    supplier: Line
    network: Line = ""
    valid_from: Day
    first_sheet_number: Annotated[int, Field(ge=1, le=1_000_000)] = 1
    components: Annotated[dict[Key, Component], Field(min_length=1, max_length=100)]
    base_signed_in: Year | None = None
    notice: Literal["letter", "bill"] = "letter"
    public_notice: bool = False
    postponed: dict[Day, Day] = {}
    changes: dict[ChangeKind, ChangeRule] = {}
    sheet_notes: tuple[Paragraph, ...] = ()
    notes: tuple[Paragraph, ...] = ()

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"Format {number} ist unbekannt. Dieses Programm liest {FORMAT}.")
        return number

    @field_validator("key")
    @classmethod
    def _plain_key(cls, key: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,49}", key):
            raise ValueError(
                f"„{key}“ taugt nicht als Kürzel. Erlaubt sind bis zu 50 Buchstaben ohne Umlaute, "
                "Ziffern, „-“ und „_“."
            )
        return key

    @field_validator("notes", "sheet_notes", mode="before")
    @classmethod
    def _one_or_many(cls, notes: Any) -> Any:
        return [notes] if isinstance(notes, str) else notes

    @model_validator(mode="after")
    def _first_adjustment_in_time(self) -> Self:
        if self.first_adjustment and self.first_adjustment < self.valid_from:
            raise ValueError("„first_adjustment“ liegt vor „valid_from“.")
        return self

    @field_validator("postponed")
    @classmethod
    def _to_later_days(cls, days: dict[date, date]) -> dict[date, date]:
        for due, effective in days.items():
            if effective <= due:
                raise ValueError(
                    f"Die Anpassung zum {format_date(due)} lässt sich nur auf einen späteren Tag "
                    "verschieben."
                )
        return days

    @property
    def year_of_bases(self) -> int | None:
        """Returns the signing year that `base` serves, or None if no symbol has a `base_window`.

        By default it is the year of `valid_from`. If `base_by_signing_year` gives that year
        another price, `base` is meant for the year before the table begins.
        """
        components = self.components.values()
        groups = [self.symbols, *(one.symbols for one in components)]
        if not any(symbol.base_window for group in groups for symbol in group.values()):
            return None
        holders: list[Any] = [holder for one in components for holder in one.tiers or (one,)]
        year = self.valid_from.year
        tables = [
            one.base_by_signing_year
            for one in holders
            if one.base_by_signing_year.get(year, one.base) != one.base
        ]
        return self.base_signed_in or (min(map(min, tables)) - 1 if tables else year)

    def as_data(self) -> dict[str, Any]:
        """Returns the file's content as plain data, with numbers as text and in reading order."""
        data = {"format": FORMAT, **self.model_dump(mode="json", exclude_defaults=True)}
        for key, component in self.components.items():
            for name, symbol in component.symbols.items():
                # An override that sets a field back to its default must go on saying so.
                if not symbol.kinds:
                    written = symbol.model_dump(mode="json", exclude_unset=True, exclude_none=True)
                    data["components"][key]["symbols"][name] = written
        data["components"] = {
            key: _leading(fields, ("name", "unit", "per", "base", "formula"))
            for key, fields in data["components"].items()
        }
        return _leading(data, ("format", "key", "name", "supplier", "network", "valid_from"))


def _leading(data: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: data[name] for name in names if name in data} | data
