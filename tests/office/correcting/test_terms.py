"""Each part of a tariff can be mistyped, and its correction reaches the bills."""

from decimal import Decimal

import pytest

from billing.corrections.correcting import issue_correction
from billing.models import Bill, PendingCorrection
from common import clock
from common.errors import Refusal
from common.roles import Role
from contracts.post import holding
from office.overview.agenda import open_adjustments
from pricing.adjustments.approval import approve
from pricing.adjustments.calendar import note_signing_years
from pricing.adjustments.impact import doubted_sheets
from pricing.models import Tariff
from tests.billing.bills.test_circumstances import (
    HEAD,
    METER,
    WARM,
    WATER,
    decide,
    draw,
    heated,
    interrupt,
    posted,
    priced,
)
from tests.billing.steps import TODAY, bill_year, look, metered, text_of
from tests.office.correcting.steps import priced_2025, todo
from tests.office.correcting.test_amounts import correct_all
from tests.support import BY_YEAR, approved_on, ready_tariff, store_tariff

pytestmark = pytest.mark.django_db

AP = "  AP: {name: Arbeitspreis, unit: EUR/MWh, base: 100.00}\n"
NEVER = METER.replace(", lapses_in_interruption: true", "")


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)


@pytest.fixture
def clerk(client_as):
    return client_as(Role.APPROVE)


def settled(clerk):
    """Does what the overview asks about sheets and bills, and returns the journal's total."""
    todo()
    if doubted_sheets(Tariff.objects.get()):
        correct_all(clerk)
    for one in open_adjustments(TODAY):
        if one.overdue and not one.lacks:
            one.adjustment.refresh_from_db()
            approve(one.adjustment, "test", TODAY)
    look()
    for one in PendingCorrection.objects.all():
        issue_correction(one.bill, "test", TODAY)
    return sum(one.gross for one in Bill.objects.all())


def since(text, first):
    return text.replace("valid_from: 2025-01-01", f"valid_from: {first}")


def test_a_price_that_shares_its_name_is_corrected(clerk):
    second = "  MW: {name: Messpreis, unit: EUR/month, base: 3.00, note: Warmwasserzähler}\n"
    posted(heated(priced(HEAD + AP + NEVER.replace("12.00", "21.00") + second)))
    store_tariff(HEAD + AP + NEVER + second, correction="Zahlendreher")
    assert settled(clerk) == Decimal("3427.20")  # (2,700 + 144 + 36) × 1.19


def test_a_price_entered_twice_is_dropped(clerk):
    posted(heated(priced(HEAD + AP + NEVER + NEVER.replace("MP:", "MP2:"))))
    store_tariff(HEAD + AP + NEVER, correction="Doppelt")
    assert settled(clerk) == Decimal("3384.36")  # (2,700 + 144) × 1.19


def test_a_tick_set_and_taken_back_reaches_the_bill(clerk):
    contract = heated(priced(HEAD + AP + NEVER))
    store_tariff(HEAD + AP + METER, correction="Haken gesetzt")
    interrupt(contract, "2025-04-01", "2025-04-30")
    assert posted(contract).gross == Decimal("3370.08")
    store_tariff(HEAD + AP + NEVER, correction="Der Vertrag sieht das nicht vor")
    assert settled(clerk) == Decimal("3384.36")


def test_a_version_moved_later_takes_its_interruption_rule_along(clerk):
    tariff = priced(HEAD + AP + METER)
    store_tariff(since(HEAD + AP + NEVER, "2025-07-01"))
    approved_on(tariff, "2025-07-01")
    contract = heated(tariff)
    interrupt(contract, "2025-06-16", "2025-07-31")
    assert posted(contract).gross == Decimal("3377.22")  # 6 € off for June
    wrong = Tariff.objects.get().current_versions()[-1]
    store_tariff(since(HEAD + AP + NEVER, "2026-01-01"), correction="Datum", editing=wrong)
    assert settled(clerk) == Decimal("3362.94")  # (2,700 + 144 − 6 − 12) × 1.19


def test_an_interruption_counts_after_a_key_was_mended(clerk):
    contract = heated(priced(HEAD + AP + METER.replace("MP:", "PM:")))
    store_tariff(HEAD + AP + METER, correction="Kürzel")
    settled(clerk)
    interrupt(contract, "2025-04-01", "2025-04-30")
    bill = posted(contract)
    assert "berechnen wir deshalb nicht: Messpreis" in " ".join(text_of(bill).split())
    assert settled(clerk) == Decimal("3370.08")  # (2,700 + 11 × 12) × 1.19


def test_mended_rounding_reaches_the_surcharge(clerk):
    text = HEAD + WARM.replace("EUR/MWh", "ct/kWh").replace(
        "base: 100.00",
        "base: 10.5\n    formula: AP0 X\n    adjust_on: [01-01]\n"
        "    symbols: {X: {value: 1}}\n    rounding: {price: 2}",
    )
    tariff = priced(text.replace("price: 2", "price: 1"))
    contract = heated(tariff, {"2025-12-31": 58})
    decide(contract, "2025-01-01", True)
    posted(contract)
    store_tariff(text, correction="Rundung")
    assert settled(clerk) == Decimal("3508.60")  # 10.5 × 1.04 = 10.92 ct; × 27,000 × 1.19


def test_a_sheet_from_before_the_mended_first_day_is_not_billed(clerk):
    contract = heated(priced(HEAD + AP.replace("100.00", "110.00")), values={"2025-01-31": 5_000})
    wrong = Tariff.objects.get().current_versions()[0]
    store_tariff(since(HEAD + AP, "2025-02-01"), correction="Datum und Preis", editing=wrong)
    assert "erst nach seinem ersten Tag" in clerk.get("/berichtigen/").text
    approved_on(Tariff.objects.get(), "2025-02-01")
    with pytest.raises(Refusal, match="anders heraus"):
        bill_year(contract)


def test_an_unsent_bill_is_held_when_a_version_is_inserted(clerk):
    bill = bill_year(heated(priced(HEAD + AP), values={"2025-06-30": 15_000}))
    look()
    store_tariff(since(HEAD + AP.replace("100.00", "80.00"), "2025-07-01"), correction="Vergessen")
    look()
    assert not holding.printable(bill.letter.mailing).exists()
    assert settled(clerk) == Decimal("2927.40")  # (1,500 + 960) × 1.19


def test_mended_degree_days_reach_an_unsent_bill(clerk):
    tariff = priced_2025()

    def enter(january):
        tariff.network.refresh_from_db()
        shares = f"{january};150;130;80;40;15;15;10;30;80;120;160"
        data = {"degree_days": shares, "revision": tariff.network.revision}
        assert clerk.post(tariff.network.get_absolute_url(), data).status_code == 302

    enter(1700)
    bill_year(metered(tariff))
    look()
    enter(170)
    assert settled(clerk) == Decimal("4190.03")  # (15.795 × 105 + 11.205 × 110 + 630) × 1.19


@pytest.mark.parametrize(
    "readings",
    [
        {"2023-12-31": 0, "2024-12-31": "36.5", "2025-12-31": "730"},
        {"2024-12-31": 0, "2025-12-31": "7300"},
    ],
)
def test_a_slipped_comma_in_hot_water_needs_a_confirmation(readings):
    contract = heated(priced(HEAD + AP + WATER, "2025-07-01"))
    draw(contract, readings)
    with pytest.raises(Refusal, match="Warmwasser passt nicht"):
        bill_year(contract)


def test_adjustments_to_come_hide_no_overdue_one():
    ready_tariff()
    tariff = store_tariff(BY_YEAR)
    note_signing_years(tariff, [2023, 2024])
    todo()
    waiting = [one for one in open_adjustments(TODAY) if one.lacks]
    assert [one.overdue for one in waiting] == [True, True, False, False]
