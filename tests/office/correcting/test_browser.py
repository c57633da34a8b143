"""A clerk corrects a mistyped base price in Chromium."""

import pytest

from common import clock
from common.roles import Role
from contracts.post import holding
from tests.billing.steps import TODAY, bill_year, issued, look, metered, previewed, read
from tests.browser import inspect, log_in, open_page
from tests.office.correcting.steps import priced_2025, tell_all
from tests.office.correcting.test_page import MISTYPED, energy_prices, year_of
from tests.support import add_contract, make_user

pytestmark = [pytest.mark.browser, pytest.mark.thorough]


def test_from_the_sheet_to_the_corrected_prices(live_server, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    tariff, _ = year_of(MISTYPED)
    bill_year(metered(tariff, 20_000))
    sheet = tariff.sheets.get(number=2)
    make_user(Role.APPROVE)
    with open_page(live_server.url) as page:
        log_in(page, "approve")
        page.goto(sheet.get_absolute_url())
        page.get_by_role("link", name="Berichtigen", exact=True).click()
        inspect(page, "correction-figures")
        page.get_by_label("Richtig ist: Basispreis Arbeitspreis").fill("100")
        page.get_by_role("button", name="Folgen ansehen").click()
        inspect(page, "correction-consequences")
        page.get_by_label("Grund der Berichtigung").fill("Der Basispreis war falsch erfasst.")
        page.get_by_role("button", name="Alles berichtigen").click()
        assert "Neue Preisblätter: 2" in page.content()
    assert energy_prices() == ["105.00", "110.00"]


def test_from_the_overview_to_unbilled_days_and_printed_bills(live_server, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    tariff = priced_2025()
    contract, unread = metered(tariff), add_contract(tariff)
    tell_all(tariff)
    run = previewed(tariff)
    issued(run)
    holding.note_printed(run.mailing.letters.all())
    read(contract, "2025-12-31", 76_000)
    look()
    make_user(Role.APPROVE)
    with open_page(live_server.url) as page:
        log_in(page, "approve")
        page.get_by_role("link", name="noch nicht abgerechnet").click()
        assert unread.number in page.inner_text("table")
        inspect(page, "unbilled")
        page.goto("/")
        page.get_by_role("link", name="Sind sie schon hinaus?").click()
        inspect(page, "recalled")
        page.get_by_role("button", name="Es ist schon zur Post gegeben").click()
    assert contract.bills.get().letter.state == "sent"
