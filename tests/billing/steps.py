"""What a clerk does before and around billing."""

from datetime import date
from decimal import Decimal

from billing.bills import issuing, runs
from billing.bills.examples import FIGURES
from billing.corrections import pending
from billing.instalments.paid import checked, store
from common.background import jobs
from contracts.meters.models import Meter, Reading
from contracts.models import Change
from contracts.post.models import Letter
from pricing.models import NetworkYear, Supplier, Tariff
from tests.pricing.sheet.reading import pdf_text
from tests.support import add_contract

TODAY = date(2026, 1, 20)
YEAR = date(2025, 1, 1), date(2025, 12, 31)


def equip(tariff, years=(2024, 2025)):
    Supplier.objects.update(
        street="Beispielstraße 1",
        postcode="01234",
        city="Beispielstadt",
        tax_number="00/000/00000",
        vat_id="DE000000000",
        iban="DE02 1203 0000 0000 2020 51",
    )
    for year in years:
        NetworkYear.objects.create(network=tariff.network, year=year, **FIGURES)
    return Tariff.objects.get(pk=tariff.pk)


def read(contract, day, value, **fields):
    meter, _ = Meter.objects.get_or_create(
        contract=contract, number=f"Z{contract.pk}", installed_on=contract.starts_on
    )
    Reading.objects.update_or_create(
        meter=meter, day=date.fromisoformat(day), defaults={"value": Decimal(value), **fields}
    )
    Change.objects.create(contract=contract)


def metered(tariff, kwh=27_000, *, business=False, **fields):
    """A contract that used so much in 2025."""
    contract = add_contract(tariff, **fields)
    contract.customer.is_business = business
    contract.customer.save()
    read(contract, "2024-12-31", 50_000)
    read(contract, "2025-12-31", 50_000 + kwh)
    return contract


def pay(contract, day, gross, rate=None):
    one = checked(contract, date.fromisoformat(day), Decimal(gross), rate, TODAY)
    store([one], "test")


def bill_year(contract, **options):
    return issuing.issue_heat_bill(contract, *YEAR, "test", TODAY, **options)


def previewed(tariff, period=YEAR):
    run = runs.start_run(tariff.supplier, None, *period, "test", TODAY)
    assert jobs.run_here(run.job).state == "done"
    return run


def issued(run):
    assert jobs.run_here(runs.start_issuing(run, "test", TODAY).job).state == "done"
    run.refresh_from_db()


def look():
    if job := pending.look_for_corrections(TODAY):
        assert jobs.run_here(job).state == "done"
    return job


def text_of(bill):
    return pdf_text(issuing.bill_pdf(bill))


def post_all():
    """All that waits to be printed goes to the post."""
    Letter.objects.filter(state="to_post").update(state="sent", held="")
