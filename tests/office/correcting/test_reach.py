"""A mistake reaches the bills even if it moves no price, and the next instalment too."""

from datetime import date
from decimal import Decimal

import pytest

from billing.bills.issuing import issue_heat_bill
from billing.bills.journal import journal_rows
from billing.corrections.cancelling import cancel
from billing.corrections.correcting import correction_of, issue_correction
from billing.models import Bill, PendingCorrection
from common import clock
from common.roles import Role
from contracts.post import holding
from contracts.register.capacities import set_capacity
from indices.series.data import DatedValue
from indices.storing.by_hand import add_rate
from pricing.clause.measures import Connection
from tests.billing.bills.test_circumstances import HEAD, WARM, decide, heated, posted, priced
from tests.billing.steps import TODAY, bill_year, equip, look, metered, pay, post_all, read, text_of
from tests.office.correcting.steps import change, priced_2025
from tests.office.correcting.test_amounts import correct_all, typo_in_2026
from tests.office.correcting.test_page import confirm, energy_prices, typed
from tests.support import (
    TARIFF,
    approved_on,
    ready_tariff,
    revise_gas,
    series,
    store_series,
    store_tariff,
)

pytestmark = pytest.mark.django_db

ZONES = """  GP:
    name: Grundpreis
    unit: EUR/kW/a
    by: kw
    zones: [{name: Sockel, upto: 10, base: 50.00}, {name: Weitere, base: 40.00}]
"""


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)


@pytest.fixture
def clerk(client_as):
    return client_as(Role.APPROVE)


def total():
    return sum(one.gross for one in Bill.objects.all())


def with_rule(if_missing):
    tariff = equip(store_tariff(TARIFF.replace("symbols:", f"if_missing: {if_missing}\nsymbols:")))
    for day in ("2025-01-01", "2025-07-01"):
        approved_on(tariff, day)
    return tariff


@pytest.mark.parametrize(("right", "wrong"), [("0,005", "0,05"), ("above: 50", "above: 65")])
def test_a_mended_surcharge_reaches_the_bill(clerk, right, wrong):
    contract = heated(priced(HEAD + WARM.replace(right, wrong)), {"2025-12-31": 60})
    decide(contract, "2025-01-01", True)
    posted(contract)
    store_tariff(HEAD + WARM, correction="Tippfehler")
    assert "Zuschlag: über" in clerk.get("/berichtigen/").text
    correct_all(clerk)
    # A bill that gains a surcharge waits for a clerk.
    for waiting in PendingCorrection.objects.all():
        issue_correction(waiting.bill, "test", TODAY)
    assert total() == Decimal("3373.65")  # 27 × 105 × 1.19


@pytest.mark.parametrize(("right", "wrong"), [("zones", "brackets"), ("upto: 10", "upto: 100")])
def test_mended_tiers_reach_the_bill(clerk, right, wrong):
    posted(heated(priced(HEAD + ZONES.replace(right, wrong))))
    store_tariff(HEAD + ZONES, correction="Tippfehler")
    correct_all(clerk)
    assert total() == Decimal("833.00")  # (10 × 50 + 5 × 40) × 1.19


def test_a_mistyped_value_that_fills_a_rebasing_gap_is_corrected(clerk):
    store_series(
        series("gas", 2021, "2024-09", 109, 110, 111, 112, 114, 161),
        series("gas", 2025, "2025-02", 100),
        series("lohn", 2020, "2024-11", 105),
    )
    with_rule("rebasing")
    assert energy_prices() == ["105.00", "130.50"]
    confirm(clerk, *typed(clerk, 2, "Februar 2025", "116"))
    assert energy_prices() == ["105.00", "108.00"]


def test_a_mended_vat_rate_reaches_the_instalments_that_took_it(clerk):
    typo = DatedValue(date(2025, 1, 1), date(2025, 12, 31), Decimal(9), "Tippfehler")
    add_rate("vat_heat", typo, "test")
    contract = metered(priced_2025())
    pay(contract, "2025-06-01", "3570")
    pay(contract, "2025-07-01", "109", Decimal(9))
    bill = posted(contract)
    confirm(clerk, *typed(clerk, 1, "Umsatzsteuer", "19"))
    issue_correction(bill, "test", TODAY)
    assert total() == Decimal("4190.29")
    _, *rows = journal_rows(Bill.objects.all())
    # 3,570 × 19/119, and 109 × 9/109 as it was entered.
    assert sum(row[16] for row in rows) == Decimal("579.00")


@pytest.mark.slow
def test_an_instalment_from_a_mistyped_provisional_sheet_is_corrected(clerk):
    """November is not out yet. October was typed as 210 for 120, and stands in for it too."""
    ready_tariff()
    tariff = with_rule("provisional")
    store_series(
        series("gas", 2021, "2025-06", 120, 120, 120, 120, 210),
        series("lohn", 2020, "2024-12", *[105] * 12),
    )
    assert approved_on(tariff, "2026-01-01").adjustment.provisional
    bill = posted(metered(tariff))
    confirm(clerk, *typed(clerk, 3, "Oktober 2025", "120"))
    assert bill.standing.content.plan.gross == 357  # (27 × 110 + 630) × 1.19 / 12


@pytest.mark.slow
def test_an_instalment_corrected_there_and_back_comes_to_rest(clerk):
    bill = posted(typo_in_2026())
    for value in (120, 150):
        revise_gas("2025-09", value, value, value)
        correct_all(clerk)
    assert correction_of(bill, TODAY) is None
    assert [one.letter.state for one in bill.family[1:]] == ["overtaken"] * 2


def test_a_later_price_change_is_no_mistake_in_the_instalment(clerk):
    contract = typo_in_2026()
    bill = posted(contract)
    revise_gas("2025-09", "150.1", 150, 150)
    correct_all(clerk)
    store_series(series("gas", 2021, "2025-12", *[160] * 6))
    approved_on(contract.tariff, "2026-07-01")
    assert Bill.objects.count() == 1
    assert correction_of(bill, date(2026, 8, 1)) is None


@pytest.mark.parametrize("what", ["ended", "capacity", "surcharge"])
def test_an_unsent_bill_with_a_wrong_instalment_is_not_printed(what):
    text = HEAD + WARM + "  GP: {name: Grundpreis, unit: EUR/kW/a, base: 40.00}\n"
    contract = heated(priced(text), {"2025-12-31": 70})
    decide(contract, "2025-01-01", True)
    bill = bill_year(contract)
    look()
    contract.refresh_from_db()
    if what == "ended":
        change(contract, ends_on=date(2026, 1, 31))
    elif what == "capacity":
        smaller = Connection(since=date(2026, 1, 1), kw=Decimal(5))
        set_capacity(contract, smaller, contract.revision, "test")
    else:
        decide(contract, "2026-01-01", False)
    look()
    assert not holding.printable(bill.letter.mailing).exists()
    issue_correction(bill, "test", TODAY)
    assert correction_of(bill, TODAY) is None


def test_a_cancelled_later_bill_does_not_keep_the_instalment_wrong():
    contract = heated(priced(HEAD + WARM), values={"2026-01-10": 28_000})
    bill = posted(contract)
    days = date(2026, 1, 1), date(2026, 1, 10)
    later = issue_heat_bill(contract, *days, "test", TODAY, confirmed=True)
    cancel(later, "Versehen.", "test", TODAY, withhold=True)
    contract.meters.get().readings.filter(day=date(2025, 12, 31)).update(value=17_000)
    assert issue_correction(bill, "test", TODAY).content.plan.gross == 169  # 1,700 × 1.19 / 12


def test_an_unsent_correction_that_is_undone_brings_no_post():
    contract = metered(priced_2025())
    bill = posted(contract)
    for reading in (70_000, 77_000):
        read(contract, "2025-12-31", reading)
        issue_correction(bill, "test", TODAY)
    assert [one.letter.state for one in bill.family[1:]] == ["overtaken"] * 2
    assert total() == Decimal("4190.29")


def test_later_documents_name_the_bill_that_the_customer_got():
    contract = metered(priced_2025())
    bill = bill_year(contract)
    for reading in (76_000, 75_000):
        read(contract, "2025-12-31", reading)
        last = issue_correction(bill, "test", TODAY)
        post_all()
    cancellation = cancel(bill, "Falscher Kunde.", "test", TODAY)
    post_all()
    for one in (last, cancellation, bill_year(contract)):
        assert "Rechnung R-000002" in text_of(one)
        assert "R-000001" not in text_of(one)
