"""A few bills for the demo."""

from datetime import date
from decimal import Decimal

from billing.bills import issuing
from billing.bills.periods import new_bills, next_period
from billing.instalments.paid import checked, store
from billing.models import Bill
from contracts.models import Contract
from pricing.models import NetworkYear, Supplier, Tariff

ACTOR = "Demo"
BILLS_PER_TARIFF = 2
FIGURES = {
    "energy_mix": "Beispiel: 60 % Erdgas (KWK), 40 % Holzhackschnitzel",
    "renewable_percent": Decimal(40),
    "primary_energy_factor": Decimal("0.55"),
    "greenhouse_gases": Decimal(160),
    "fuel_per_heat": Decimal("0.7"),
    "emission_factor": Decimal("0.20088"),
    "fed_in_mwh": Decimal(12_000),
    "losses_mwh": Decimal(1_500),
    "climate_factor": Decimal("1.08"),
    "full_load_hours": Decimal(1800),
}


def add_examples(today: date) -> list[Bill]:
    """Bills the latest period that readings and prices allow, and leaves the rest to the visitor.

    Suppliers and networks get example figures where they have none. A second call adds no bill.
    """
    Supplier.objects.filter(tax_number="", vat_id="").update(tax_number="00/000/00000")
    bills = []
    for tariff in Tariff.objects.all():
        for year in range(today.year - 3, today.year):
            _add_figures(tariff, year)
        if not Bill.objects.filter(tariff=tariff).exists():
            read = tariff.contracts.filter(meters__isnull=False).distinct()
            for contract in read[:BILLS_PER_TARIFF]:
                bills += _bill(contract, today)
    return bills


def _add_figures(tariff: Tariff, year: int) -> None:
    figures, _ = NetworkYear.objects.get_or_create(network=tariff.network, year=year)
    if lacking := {k: v for k, v in FIGURES.items() if getattr(figures, k) in (None, "")}:
        NetworkYear.objects.filter(pk=figures.pk).update(**lacking, example=True)


def _bill(contract: Contract, today: date) -> list[Bill]:
    first, last = next_period(contract, today)
    (draft,), _ = new_bills([contract], first, last, today)
    if draft.problems or not draft.charge:
        return []
    days = [date(first.year, month, 15) for month in range(1, 13)]
    days = [day for day in days if first <= day <= last]
    monthly = draft.charge.gross // (len(days) + 1)
    paid = [checked(contract, day, monthly, None, today) for day in days]
    store(paid, ACTOR)
    return [issuing.issue_heat_bill(contract, first, last, ACTOR, today, confirmed=True)]
