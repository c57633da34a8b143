"""Money that is owed, and instalments, while a correction is under way."""

from datetime import date
from decimal import Decimal

import pytest

from billing.bills import runs
from billing.bills.journal import journal_rows
from billing.corrections import correcting
from billing.models import Bill, Unbilled
from common import clock
from common.background import jobs
from common.errors import Refusal
from common.models import LostDocument
from common.roles import Role
from contracts.post import holding
from office.archive import privacy
from pricing.adjustments.approval import approve
from pricing.adjustments.calendar import note_signing_years
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.drafting import prepare
from pricing.models import Adjustment, Network, PriceSheet, Supplier, Tariff
from tests.billing.steps import (
    TODAY,
    YEAR,
    bill_year,
    equip,
    issued,
    look,
    metered,
    post_all,
    previewed,
    read,
)
from tests.office.correcting.steps import change, priced_2025, tell_all, twice_as_dear
from tests.office.correcting.test_page import confirm
from tests.support import (
    BY_YEAR,
    add_contract,
    approved_on,
    draft_on,
    ready_tariff,
    revise_gas,
    series,
    store_series,
    store_tariff,
)

pytestmark = pytest.mark.django_db

PAGE = "/berichtigen/"


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)


def correct_all(client):
    confirm(client, PAGE, {"reason": "Tippfehler"}, client.get(PAGE))
    look()


def typo_in_2026():
    """January 2026 costs 125 €/MWh where 110 is right.

    A month's instalment is (27 × 110 + 630) × 1.19 / 12 = 357 €, and 397 € at the wrong price.
    """
    tariff = priced_2025()
    contract = metered(tariff)
    store_series(
        series("gas", 2021, "2025-06", 120, 120, 120, 150, 150, 150),
        series("lohn", 2020, "2024-12", *[105] * 12),
    )
    approved_on(tariff, "2026-01-01")
    tell_all(tariff)
    return contract


def test_no_instalment_is_set_from_a_sheet_in_doubt(client_as):
    contract = typo_in_2026()
    revise_gas("2025-09", 120, 120, 120)
    with pytest.raises(Refusal, match="3 käme mit dem heutigen Stand anders heraus"):
        bill_year(contract)
    correct_all(client_as(Role.APPROVE))
    assert bill_year(contract).content.plan.gross == 357


@pytest.mark.parametrize("is_sent", [False, True])
def test_an_instalment_from_a_replaced_sheet_is_corrected(client_as, is_sent):
    bill = bill_year(typo_in_2026())
    assert bill.content.plan.gross == 397
    look()
    if is_sent:
        post_all()
    revise_gas("2025-09", 120, 120, 120)
    correct_all(client_as(Role.APPROVE))
    assert not holding.printable(bill.letter.mailing).exists()
    correction = Bill.objects.first()
    assert (correction.gross, correction.content.plan.gross) == (0, 357)
    assert correcting.correction_of(bill, TODAY) is None


def test_the_journal_lists_no_instalment_that_was_never_announced():
    contract = metered(priced_2025())
    bill = bill_year(contract)
    read(contract, "2025-12-31", 70_000)
    correction = correcting.issue_correction(bill, "test", TODAY)
    _, *rows = journal_rows(Bill.objects.all())
    assert [row[1] for row in rows if row[-1]] == [correction.content.number]


@pytest.mark.parametrize("changed", ["tariff", "supplier"])
def test_unbilled_days_stay_listed_after_a_change_of(changed):
    tariff = priced_2025()
    metered(tariff)
    unread = add_contract(tariff)
    run = runs.start_run(tariff.supplier, tariff, *YEAR, "test", TODAY)
    jobs.run_here(run.job)
    issued(run)
    if changed == "tariff":
        change(unread, tariff=twice_as_dear()[0])
    else:
        Network.objects.update(supplier=Supplier.objects.create(name="Neu GmbH"))
        change(unread)
    look()
    assert Unbilled.objects.get().contract == unread


def test_a_customer_with_unbilled_days_is_not_erased():
    tariff = priced_2025()
    metered(tariff)
    unread = add_contract(tariff, ends_on=date(2025, 6, 30), entered_on=TODAY)
    issued(previewed(tariff))
    look()
    with pytest.raises(Refusal):
        privacy.erase(unread.customer, "test", TODAY)
    assert Unbilled.objects.get().contract == unread


def test_a_mended_reduction_goes_through_to_the_bill(client_as):
    tariff = equip(ready_tariff())
    contract = metered(tariff)

    def reduce(draft, base_price, today):
        reductions = {"GP.1": base_price, "AP.1": "104"}
        Adjustment.objects.filter(pk=draft.pk).update(reductions=reductions)
        prepare(tariff, today)

    reduce(draft_on(tariff, "2025-01-01"), "41.00", date(2025, 1, 1))
    january = approved_on(tariff, "2025-01-01")
    approved_on(tariff, "2025-07-01")
    bill_year(contract)
    post_all()
    reduce(start_correction(january, "Nachlass", "test", TODAY), "40.00", TODAY)
    correct_all(client_as(Role.APPROVE))
    # (15 × 40 + 15.75 × 104 + 11.25 × 110) × 1.19
    assert sum(bill.gross for bill in Bill.objects.all()) == Decimal("4135.85")


@pytest.mark.slow
def test_two_people_correct_the_base_price_of_one_year_of_signing(client_as):
    ready_tariff()
    tariff = equip(store_tariff(BY_YEAR.replace("200.00", "220.00")))
    contracts = metered(tariff), metered(tariff, signed_on=date(2023, 3, 1))
    note_signing_years(tariff, [2023, 2024])
    tariff.refresh_from_db()
    prepare(tariff, date(2025, 7, 1))
    for pk in list(tariff.adjustments.filter(state="draft").values_list("pk", flat=True)):
        approve(Adjustment.objects.get(pk=pk), "test", date(2025, 7, 1))
    for contract in contracts:
        bill_year(contract)
    post_all()
    Tariff.objects.update(needs_second_person=True)
    client = client_as(Role.APPROVE, "a")
    url = f"{PAGE}?blatt={PriceSheet.objects.filter(adjustment__signing_year=2024).first().pk}"
    (name,) = [one.name for one in client.get(url).context["form"].suspects if one.value == 220]
    data = {name: "200", "reason": "Tippfehler"}
    confirm(client, url, data, client.post(url, data))
    correct_all(client_as(Role.APPROVE, "b"))
    # (630 + 15.75 × 210 + 11.25 × 220) × 1.19, and the same at 105 and 110.
    totals = [sum(bill.gross for bill in one.bills.all()) for one in contracts]
    assert totals == [Decimal("7630.88"), Decimal("4190.29")]


def test_a_mended_reading_sets_the_instalment_anew():
    contract = metered(priced_2025())
    bill = bill_year(contract)
    post_all()
    read(contract, "2025-12-31", 70_000)
    # (20 × 110 + 630) × 1.19 / 12
    assert correcting.issue_correction(bill, "test", TODAY).content.plan.gross == 281


def test_the_page_offers_the_index_values_of_other_sheets(client_as):
    tariff = priced_2025()
    page = client_as(Role.EDIT).get(f"{PAGE}?tarif={tariff.key}").text
    assert "März 2025" in page
    assert "September 2024" in page


@pytest.mark.parametrize(("reading", "is_refused"), [(76_000, False), (75_000, True)])
def test_a_correction_that_a_restore_lost_is_not_credited_twice(reading, is_refused):
    contract = metered(priced_2025())
    bill = bill_year(contract)
    post_all()
    # 4062.86 at 26,000 kWh, less 4190.29.
    LostDocument.objects.create(
        kind="correction",
        decision="stands",
        number="R-000002",
        contract=contract.number,
        first=bill.first,
        last=bill.last,
        gross=Decimal("-127.43"),
        issued_on=TODAY,
    )
    read(contract, "2025-12-31", reading)
    draft = correcting.correction_of(bill, TODAY)
    if is_refused:
        assert "R-000002 gilt weiter" in draft.problems[0]
    else:
        assert draft is None
