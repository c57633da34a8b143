"""By hand, for 27,000 kWh and 15 kW in 2025.

January to June have 583⅓ ‰ of the degree days: 15,750 kWh × 105 €/MWh = 1,653.75, and the other
11,250 kWh × 110 €/MWh = 1,237.50. 630 € a year are 312.41 for 181 days and 317.59 for 184.
Net 3,521.25, VAT 669.04, gross 4,190.29.
"""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from billing.bills import issuing
from billing.bills.examples import add_examples
from billing.bills.journal import journal_rows
from billing.corrections import cancelling, correcting
from billing.models import Bill
from billing.printing.content import Fee
from common.errors import Refusal
from pricing import examples
from pricing.adjustments.calendar import note_signing_years
from pricing.models import NetworkYear, Supplier
from pricing.tariffs.versions import store_version
from tests.billing.steps import TODAY, YEAR, bill_year, equip, metered, pay, read, text_of
from tests.support import (
    BY_YEAR,
    TARIFF,
    add_contract,
    approved_on,
    draft_on,
    ready_tariff,
    store_tariff,
)


def test_a_bill_says_what_the_law_asks_and_never_changes(tariff):
    contract = metered(tariff, starts_on=date(2023, 1, 1))
    read(contract, "2023-12-31", 25_000)
    NetworkYear.objects.filter(year=2024).update(climate_factor=Decimal("1.2"))
    for month in range(1, 12):
        pay(contract, f"2025-{month:02}-15", 357)
    pay(contract, "2026-01-15", 357)
    bill = bill_year(contract)

    assert (bill.number, bill.gross, bill.balance) == (
        "R-000001",
        *map(Decimal, ("4190.29", "263.29")),
    )
    text = text_of(bill)
    for expected in (
        "Steuernummer 00/000/00000",
        "15.750 kWh × 105,00 €/MWh 19 % 1.653,75",
        "Umsatzsteuer 19 % auf 3.521,25 € 669,04",
        "3.300,00 € netto und 627,00 € Umsatzsteuer zu 19 % −3.927,00",
        "263,29 € bis zum 10.02.2026",
        # (27 MWh × 110 + 630) × 1.19 / 12
        "ab dem 01.03.2026 357,00 €",
        "105,00 110,00 +4,8 %",
        "Gewicht in der Formel: 50",
        # 27,000 × 1.08, 25,000 × 1.2 and 15 × 1,800
        "Sie in diesem Zeitraum 29.160 kWh Sie ein Jahr zuvor 30.000 kWh",
        "Leistung 27.000 kWh",
        # 18,900 kWh of gas × 0.20088, at 55 €/t and 19 %
        "2025 18.900 0,20088 3.796,63 55 19 % 248,49",
        "Primärenergiefaktor 0,55",
    ):
        assert expected in text
    assert "MUSTER" not in text
    assert "Streitbeilegung" in text.split("\f")[0]
    _, row = journal_rows([bill])
    assert row[11:19] == tuple(
        map(Decimal, ["19", "3521.25", "669.04", "4190.29", "3300", "627", "263.29", "357"])
    )

    pdf = issuing.bill_pdf(bill)
    contract.street = "Anderer Weg 2"
    contract.save()
    Supplier.objects.update(name="Neuer Name")
    assert issuing.bill_pdf(Bill.objects.get()) == pdf
    with pytest.raises(IntegrityError), transaction.atomic():
        Bill.objects.update(balance=0)
    with pytest.raises(Refusal, match="Überschneidung mit der Rechnung R-000001"):
        bill_year(contract)


def test_a_move_in_the_running_year_does_with_last_years_figures(tariff):
    NetworkYear.objects.filter(year=2025).delete()
    NetworkYear.objects.update(example=True)
    contract = add_contract(tariff, ends_on=date(2025, 3, 31))
    read(contract, "2024-12-31", 0)
    read(contract, "2025-03-31", 10_000, estimated=True)
    with pytest.raises(Refusal, match="fehlen die Kennzahlen 2025"):
        bill_year(contract)

    bill = issuing.issue_heat_bill(contract, *YEAR, "test", date(2025, 4, 5))
    # 1,050.00 + 630 × 90/365
    assert (bill.last, bill.content.charge.net) == (date(2025, 3, 31), Decimal("1205.34"))
    assert bill.content.plan is None
    for expected in ("MUSTER", "geschätzt", "nicht witterungsbereinigt", "Ihre Wärme im Jahr 2024"):
        assert expected in text_of(bill)


def test_no_day_is_billed_without_an_approved_price(db):
    tariff = equip(ready_tariff())
    contract = metered(tariff)
    with pytest.raises(Refusal, match=r"01\.01\.2025 ist kein Preis"):
        bill_year(contract)
    approved_on(tariff, "2025-01-01")
    draft_on(tariff, "2025-07-01")
    with pytest.raises(Refusal, match=r"Anpassung zum 01\.07\.2025 ist noch offen"):
        bill_year(contract)
    tariff.adjustments.filter(sheet=None).delete()
    Supplier.objects.update(tax_number="", vat_id="")
    with pytest.raises(Refusal, match=r"01\.07\.2025 ist kein Preis(.|\n)*Steuernummer"):
        bill_year(contract)
    assert not Bill.objects.exists()


def test_friedbergs_fees(db):
    tariff = store_version(examples.example("friedberg"), "test").version.tariff
    approved_on(tariff, "2020-10-01")
    contract = add_contract(equip(tariff), signed_on=date(2020, 1, 1), starts_on=date(2020, 2, 1))

    def fee(component, day=date(2020, 11, 5)):
        return issuing.issue_fee_bill(contract, Fee(component=component, count=1), day, "t", TODAY)

    bills = [fee(key) for key in ("Mahnung", "Inkasso", "Sperrung", "Entsperrung")]
    assert [str(bill.gross) for bill in bills] == ["2.00", "49.26", "53.74", "62.34"]
    assert "Nicht umsatzsteuerbar" in text_of(bills[0])
    assert "Umsatzsteuer 16 % auf 53,74 € 8,60" in text_of(bills[3])
    with pytest.raises(Refusal, match="schon auf der Rechnung R-000001"):
        fee("Mahnung")
    with pytest.raises(Refusal, match="kennt der Tarif diese Gebühr nicht"):
        fee("AP")
    with pytest.raises(Refusal, match="kein Preis freigegeben"):
        fee("Entsperrung", date(2021, 1, 5))

    assert correcting.correction_of(bills[3], TODAY) is None
    assert cancelling.cancel(bills[3], "Kulanz", "t", TODAY).balance == Decimal("-62.34")
    assert correcting.correction_of(bills[3], TODAY) is None
    assert fee("Entsperrung").number == "R-000006"


def test_a_first_bill_far_from_the_contracts_figure_needs_confirming(tariff):
    contract = metered(tariff, 270_000)
    with pytest.raises(Refusal, match=r"etwa 27\.000 kWh zu erwarten"):
        bill_year(contract)
    assert bill_year(contract, confirmed=True).content.usage.kwh == 270_000


def test_the_demo_gets_its_bills_once(tariff):
    metered(tariff)
    assert (len(add_examples(TODAY)), add_examples(TODAY)) == (1, [])


def test_a_new_version_stops_bills_before_the_scheduler_has_seen_it(tariff):
    store_tariff(TARIFF.replace("2025-01-01", "2025-10-01").replace("40.00", "30.00"))
    with pytest.raises(Refusal, match=r"Anpassung zum 01\.10\.2025 ist noch offen"):
        bill_year(metered(tariff))


def test_a_shared_sheet_is_not_billed_while_the_year_s_own_is_open(tariff):
    note_signing_years(tariff, [2024])
    store_tariff(BY_YEAR, correction="Staffel vergessen")
    contract = metered(tariff)
    with pytest.raises(Refusal, match=r"Anpassung zum 01\.01\.2025 ist noch offen"):
        bill_year(contract)
    approved_on(tariff, "2025-01-01"), approved_on(tariff, "2025-07-01")
    # Twice the energy price: 3,521.25 + 1,653.75 + 1,237.50.
    assert bill_year(contract).content.charge.net == Decimal("6412.50")
