import random
from datetime import date
from decimal import Decimal

import pytest

from billing.bills import issuing
from billing.corrections import correcting, pending
from billing.models import Bill, PendingCorrection
from billing.printing.content import by_rate
from common.background import jobs
from common.errors import Refusal
from pricing.adjustments.approval import approve
from pricing.adjustments.corrections import start_correction
from pricing.models import Network, Supplier
from tests.billing.steps import TODAY, bill_year, look, metered, pay, post_all, read, text_of
from tests.support import series, store_series

HALVES = (date(2025, 1, 1), date(2025, 6, 30)), (date(2025, 7, 1), date(2025, 12, 31))


def revise_july(tariff, gas):
    """The price from July becomes 50 + gas / 2."""
    store_series(series("gas", 2021, "2025-03", gas, gas, gas))
    sheet = tariff.sheets.get(adjustment__date=date(2025, 7, 1), adjustment__state="approved")
    approve(start_correction(sheet, "Index berichtigt", "test", TODAY), "test", TODAY)


def issue_all():
    job = pending.start_issuing(PendingCorrection.objects.latest("pk").pk, "test", TODAY)
    assert jobs.run_here(job).state == "done"


def test_a_replaced_sheet_finds_the_bills_it_touches(tariff):
    whole, spring = metered(tariff), metered(tariff, ends_on=date(2025, 6, 30))
    read(spring, "2025-06-30", 60_000)
    bill, _ = bill_year(whole), bill_year(spring)
    post_all()
    look()
    assert (pending.corrections_waiting(), look()) == (0, None)

    revise_july(tariff, 100)
    look()
    # 11,250 kWh at 10 €/MWh less: net 3,408.75, VAT 647.66, against 4,190.29.
    assert [(one.bill, one.balance) for one in PendingCorrection.objects.all()] == [
        (bill, Decimal("-133.88"))
    ]
    issue_all()
    correction = bill.corrections.get()
    for expected in ("Rechnung R-000001 vom 20.01.2026", "Preisblatts Nr. 3", "Guthaben 133,88"):
        assert expected in text_of(correction)
    assert pending.corrections_waiting() == 0
    with pytest.raises(Refusal, match="nichts mehr zu korrigieren"):
        correcting.issue_correction(bill, "test", TODAY)


def test_a_mended_reading_corrects_the_bills_on_both_sides(tariff):
    contract = metered(tariff)
    read(contract, "2025-06-30", 66_000, estimated=True)
    for first, last in HALVES:
        issuing.issue_heat_bill(contract, first, last, "test", TODAY)
    read(contract, "2025-06-30", 99_000)
    look()
    assert "rückwärts" in PendingCorrection.objects.get(balance=None).note

    read(contract, "2025-06-30", 64_000)
    look()
    read(contract, "2025-06-30", 65_000)
    issue_all()
    assert Bill.objects.count() == 2, "only what the clerk saw is issued"
    issue_all()
    moved = Bill.objects.filter(kind="correction").order_by("first")
    assert [str(one.content.charged[0].net) for one in moved] == ["-105.00", "110.00"]


def test_a_move_reported_late_takes_the_later_bill_back_and_loses_no_instalment(tariff):
    contract = metered(tariff, business=True)
    read(contract, "2025-03-31", 60_000)
    read(contract, "2025-06-30", 66_000)
    for month in (2, 5, 9):
        pay(contract, f"2025-{month:02}-15", 119)
    for first, last in HALVES:
        issuing.issue_heat_bill(contract, first, last, "test", TODAY)
    post_all()
    contract.ends_on = date(2025, 3, 31)
    contract.save()
    for _ in range(2):
        jobs.run_here(pending.start_check("test", TODAY))
        if pending.corrections_waiting():
            issue_all()
    # (1,050.00 + 630 × 90/365) × 1.19, less three instalments
    assert sum(one.balance for one in Bill.objects.all()) == Decimal("1434.35") - 357
    assert Bill.objects.count() == 4
    assert "nicht beliefert" in text_of(Bill.objects.first())


@pytest.mark.slow
def test_a_bill_plus_its_corrections_equals_a_fresh_bill(tariff):
    chance = random.Random(7)
    contracts = [metered(tariff, chance.randrange(40_000)) for _ in range(8)]
    twins = [metered(tariff) for _ in contracts]
    for contract, twin in zip(contracts, twins, strict=True):
        read(twin, "2025-12-31", contract.meters.get().readings.last().value)
        bill_year(contract, confirmed=True)
    for round_ in range(4):
        if round_ == 1:
            revise_july(tariff, chance.randrange(80, 160))
        for pair in zip(contracts, twins, strict=True):
            kind, kwh = chance.randrange(3), chance.randrange(40_000)
            month, cents = chance.randint(1, 3), Decimal(chance.randrange(90_000)) / 100
            for one in pair:
                if kind == 0:
                    read(one, "2025-12-31", 50_000 + kwh)
                elif kind == 1:
                    pay(one, f"2025-{month:02}-15", cents, Decimal(7 if kwh % 2 else 19))
                else:
                    one.capacities.update_or_create(
                        since=date(2025, 3 * month, 9), defaults={"kw": Decimal(kwh % 30 + 5)}
                    )
        jobs.run_here(pending.start_check("test", TODAY))
        issue_all()

    assert Bill.objects.filter(kind="correction").count() > 24
    for contract, twin in zip(contracts, twins, strict=True):
        fresh, parts = bill_year(twin, confirmed=True), list(contract.bills.all())
        assert sum(one.balance for one in parts) == fresh.balance
        assert by_rate(tax for one in parts for tax in one.content.charged) == fresh.content.charged


def test_a_correction_comes_from_the_supplier_that_it_names(tariff):
    contract = metered(tariff)
    bill_year(contract)
    successor = Supplier.objects.values().get() | {"id": None, "name": "Nachfolger GmbH"}
    Network.objects.update(supplier=Supplier.objects.create(**successor))
    read(contract, "2025-12-31", 76_000)
    look()
    issue_all()
    correction = Bill.objects.get(kind="correction")
    assert correction.supplier.name == correction.content.seller.name == "Nachfolger GmbH"
