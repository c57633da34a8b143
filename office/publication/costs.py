"""Yearly costs for a visitor's own figures, and for the typical sizes of the static page."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms

from common.german import format_number
from common.web.forms import NumberField
from office.publication.selection import Publication
from pricing.clause.cases import Case, CaseCost, case_cost
from pricing.clause.charge import Charge, yearly_charge
from pricing.clause.measures import Connection, needed
from pricing.clause.record import Calculation, ComponentRecord
from pricing.clause.units import Measure

# Capacities in kW with the usual meter for them, as in the comparison cases.
_SIZES = {8: "0.6", 10: "0.6", 15: "0.6", 20: "0.6", 30: "1.5", 50: "1.5", 100: "2.5"}
FULL_LOAD_HOURS = {"Geringer": 1200, "Mittlerer": 1500, "Hoher": 1800}


def typical_costs(prices: Calculation) -> list[list[CaseCost]]:
    """Returns a row for each capacity, with a cost for each of FULL_LOAD_HOURS."""
    return [
        [
            case_cost(prices, Case(name, kw, kw * hours, Decimal(meter)))
            for name, hours in FULL_LOAD_HOURS.items()
        ]
        for kw, meter in _SIZES.items()
    ]


class CalculatorForm(forms.Form):
    """Asks only for what the tariff's prices depend on."""

    kw = NumberField(
        label="Anschlussleistung in kW",
        help_text="Sie steht in Ihrem Vertrag.",
        places=2,
        minimum=Decimal("0.1"),
        maximum=100_000,
    )
    kwh = NumberField(
        label="Jahresverbrauch in kWh",
        help_text="Er steht auf Ihrer Rechnung. 1 MWh sind 1.000 kWh.",
        places=0,
        minimum=1,
        maximum=10**9,
    )
    area = NumberField(label="Beheizte Fläche in m²", places=2, minimum=1, maximum=10**6)

    def __init__(self, *args: Any, publication: Publication, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        components = [
            component
            for year, sheet in publication.current.items()
            for one in (sheet, *publication.coming(year))
            for component in one.content.calculation.components
        ]
        wanted = {one.key: one for one in needed(components)}
        for key in self.fields.keys() - {"kwh", *wanted}:
            del self.fields[key]
        for key in (key for key in wanted if key not in (*self.fields, "meter")):
            self.fields[key] = NumberField(
                label=wanted[key].label,
                help_text="Laut Ihrem Vertrag.",
                places=2,
                minimum=0,
                maximum=10**7,
            )
        if meters := _meter_choices(components):
            self.fields["meter"] = forms.TypedChoiceField(
                label="Zählergröße",
                help_text="Der Wert „qp“ oder „Qn“ auf Ihrem Wärmezähler.",
                choices=meters,
                coerce=Decimal,
            )
        if years := publication.signing_years:
            self.fields["year"] = forms.TypedChoiceField(
                label="Jahr des Vertragsschlusses", choices=[(y, y) for y in years], coerce=int
            )

    def charge(self, prices: Calculation) -> Charge:
        data = self.cleaned_data
        return yearly_charge(prices, Connection.of(data), int(data["kwh"]))


def _meter_choices(components: Iterable[ComponentRecord]) -> list[tuple[str, str]]:
    prices = [price for one in components if one.by is Measure.METER for price in one.prices]
    limits = sorted({price.upto for price in prices if price.upto})
    choices = [(f"{limit:f}", f"bis {format_number(limit)} m³/h") for limit in limits]
    if any(price.upto is None for price in prices):
        top = max(limits, default=Decimal(0))
        choices.append((f"{top + 1:f}", f"über {format_number(top)} m³/h"))
    return choices
