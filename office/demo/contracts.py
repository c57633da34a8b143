"""The demo's customers, all plainly examples."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from contracts.models import Contract, Customer
from pricing.models import Tariff

SIGNING_YEARS = (2024, 2025)
# Name, capacity in kW, meter size and yearly kWh.
_KINDS = (
    ("Beispielhaushalt", "10", "1.5", 14_500),
    ("Beispielhaushalt", "15", "1.5", 27_000),
    ("Beispielhaushalt", "12", "1.5", 18_200),
    ("Beispiel-Hausgemeinschaft", "45", "2.5", 76_000),
    ("Beispielfirma", "160", "3.5", 288_000),
    ("Beispielhaushalt", "8", "0.6", 9_800),
)


@transaction.atomic
def add_contracts(tariffs: Sequence[Tariff]) -> None:
    if Contract.objects.exists():
        return
    pairs = ((tariff, kind) for tariff in tariffs for kind in _KINDS)
    for number, (tariff, (name, kw, meter, kwh)) in enumerate(pairs, 1):
        year = SIGNING_YEARS[number % len(_KINDS) == 0]
        contract = Contract.objects.create(
            number=f"V-{1000 + number}",
            customer=Customer.objects.create(
                number=f"K-{5000 + number}",
                name=f"{name} {number}",
                is_business=name == "Beispielfirma",
            ),
            tariff=tariff,
            signed_on=date(year, 1, 15),
            starts_on=date(year, 2, 1),
            street=f"Beispielweg {number}",
            # No place has a postcode that begins with 05.
            postcode=f"0500{number % 4}",
            city="Beispielstadt",
            yearly_kwh=kwh,
        )
        contract.capacities.create(since=contract.starts_on, kw=Decimal(kw), meter=Decimal(meter))
