"""Made-up tariffs and index values for tests of the stored product."""

import os
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import User

from common.periods import Period
from common.roles import set_role
from contracts.models import Contract, Customer
from indices.models import Delivery
from indices.series.data import IndexFile, Observation, SeriesData
from indices.series.keys import SeriesKey
from indices.storing import importing
from pricing.adjustments.approval import approve
from pricing.adjustments.drafting import prepare
from pricing.clause.tariff_file import read_tariff
from pricing.tariffs.versions import store_version

PASSWORD = "nur-für-Tests-1"

# With a gas mean of G, AP is 50 + G/2 €/MWh, from January and July. GP follows wages each January.
TARIFF = """
key: beispiel
name: Beispielnetz
supplier: Beispielwerke GmbH
valid_from: 2025-01-01
adjust_on: [01-01, 07-01]
symbols:
  G: {series: gas, base_year: 2021, window: -4..-2, base: 100, role: fuel}
  L: {series: lohn, base_year: 2020, window: -2..-2, base: 100, role: cost}
components:
  AP: {name: Arbeitspreis, unit: EUR/MWh, base: 100.00, formula: "AP0 (0,5 + 0,5 G/G0)"}
  GP: {name: Grundpreis, unit: EUR/kW/a, base: 40.00, formula: GP0 L/L0, adjust_on: [01-01]}
"""
# Contracts signed in 2024 or later pay twice the energy price.
BY_YEAR = TARIFF.replace("base: 100.00,", "base: 100.00, base_by_signing_year: {2024: 200.00},")


def require(found, what):
    """Skips where a tool or service is missing, except in CI, where nothing is skipped."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not available")
    return found


def series(name, base_year, first, *values):
    """Consecutive values from the period `first` on."""
    start = Period.parse(first)
    observations = {start.shifted(n): Observation(Decimal(str(v))) for n, v in enumerate(values)}
    key = SeriesKey.parse(name).canonical(base_year)
    return SeriesData(key, base_year, start.frequency, observations)


def store_series(*data, as_of=None, take_outdated=False):
    delivery = Delivery(kind=Delivery.Kind.MANUAL, name="Beispielwerte")
    choices = replace(importing.CONFIRMED, take_outdated=take_outdated)
    return importing.store(IndexFile("Test", list(data), as_of), delivery, "test", choices)


def store_tariff(text=TARIFF, **options):
    return store_version(read_tariff(text), "test", **options).version.tariff


def ready_tariff():
    """TARIFF with values for 2025: AP is 105.00 from January and 110.00 from July, GP 42.00."""
    store_series(
        series("gas", 2021, "2024-09", 109, 110, 111, 112, 114, 116, 119, 120, 121),
        series("lohn", 2020, "2024-11", 105),
    )
    return store_tariff()


def draft_on(tariff, day, today=None):
    day = date.fromisoformat(day)
    prepare(tariff, date.fromisoformat(today) if today else day)
    return tariff.adjustments.filter(date=day).latest("pk")


def approved_on(tariff, day, today=None):
    return approve(draft_on(tariff, day, today), "test", date.fromisoformat(today or day))


def nets(adjustment):
    return {one.component: str(one.prices[0].net) for one in adjustment.calculation.components}


def make_user(role, name=None):
    user = User.objects.create_user(name or role.name.lower(), password=PASSWORD)
    set_role(user, role)
    return user


def add_contract(tariff, *, kw=15, kwh=27_000, meter=None, name=None, **fields):
    number = Contract.objects.count() + 1
    customer = Customer.objects.create(number=f"K{number}", name=name or f"Beispielkunde {number}")
    defaults = {
        "number": f"V{number}",
        "signed_on": date(2024, 3, 1),
        "starts_on": date(2024, 4, 1),
        "street": f"Beispielweg {number}",
        "postcode": "01234",
        "city": "Beispielstadt",
    }
    contract = Contract.objects.create(
        customer=customer, tariff=tariff, yearly_kwh=kwh, **defaults | fields
    )
    contract.capacities.create(since=contract.starts_on, kw=Decimal(kw), meter=meter)
    return contract


def revise_gas(first, *values):
    """Overwrites stored values of TARIFF's gas index, from the month `first` on."""
    store_series(series("gas", 2021, first, *values), take_outdated=True)
