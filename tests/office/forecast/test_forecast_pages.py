from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from common import clock
from common.roles import Role
from indices.models import Series
from tests.browser import inspect, log_in, open_page
from tests.support import TARIFF, add_contract, approved_on, make_user, ready_tariff

PLAN = {
    "first_year": "2025",
    "formula.AP": "AP0 (0,5 + 0,5 G/G0)",
    "base.AP.1": "100,00",
    "formula.GP": "GP0 L/L0",
    "base.GP.1": "40,00",
}


@pytest.fixture
def tariff(db, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: date(2025, 7, 31))
    tariff = ready_tariff()
    add_contract(tariff, kw=10, kwh=20_000)
    return tariff


@pytest.fixture
def ask(tariff, client_as):
    """Every page is marked, and writes nothing."""
    client = client_as(Role.READ)

    def ask(name, data=None):
        send = client.post if name == "plan" and data else client.get
        with CaptureQueriesContext(connection) as queries:
            response = send(reverse(name, args=[tariff.key]), data)
        # PostgreSQL reads long results through a declared cursor.
        assert {query["sql"].split()[0] for query in queries} <= {"SELECT", "DECLARE"}
        assert "keine echten Preise" in response.text
        return response

    return ask


def revenues(response):
    rows = response.context["study"].comparison.rows
    return {str(row.day): (row.revenue.before, row.revenue.after) for row in rows}


def test_the_forecast_starts_from_the_last_approved_sheet(tariff, ask):
    approved_on(tariff, "2025-01-01")
    response = ask("forecast")
    # 20 MWh at 105.00, 110.00 and 110.50, and 10 kW at 42.00.
    assert revenues(response) == {
        "2025-07-01": (2520, 2620),
        "2026-01-01": (2520, 2630),
        "2026-07-01": (2520, 2630),
    }
    # (27 × 110 + 15 × 42) × 1.19
    assert "4.284,00" in response.text
    assert "3 von 3 Monatswerten bekannt" in response.text
    assert "0 von 4 Monatswerten bekannt" in response.text


def test_a_scenario_is_compared_with_the_forecast(ask):
    response = ask("scenario", {"percent.G": "20"})
    # Gas at 145.2 gives 122.60 €/MWh.
    assert revenues(response)["2026-01-01"] == (2630, 2872)
    assert "0 von 4 Monatswerten bekannt" in response.text


def test_a_planned_base_price(ask):
    response = ask("plan", PLAN | {"base.AP.1": "90"})
    assert revenues(response) == {"2025-01-01": (2520, 2310), "2025-07-01": (2620, 2400)}
    # 181 days at the first prices and 31 at the second.
    mean = response.context["study"].comparison.mean_revenue
    assert (mean.before, mean.after) == (2535, 2323)


def test_a_plan_with_a_further_index(ask):
    index = {"index_key": "W", "index_first": "2", "index_last": "3", "index_base": "221"}
    index["index_series"] = Series.objects.get(code="gas").pk
    response = ask("plan", PLAN | index | {"formula.AP": "AP0 W/W0"})
    # October and November average 110.5, half the base.
    assert revenues(response)["2025-01-01"] == (2520, 1420)


def test_a_plan_from_a_file_for_a_later_year(ask):
    text = TARIFF.replace("2025-01-01", "2030-01-01").replace("base: 40.00", "base: 80.00")
    response = ask("plan", PLAN | {"file": SimpleUploadedFile("neu.yaml", text.encode())})
    assert revenues(response)["2025-01-01"] == (2520, 2940)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("forecast", {"months": "999"}, "gültige Auswahl"),
        ("scenario", {"months": "12"}, "bei mindestens einem Index"),
        ("scenario", {"percent.G": "viel"}, "„viel“ ist keine Zahl"),
        ("scenario", {"percent.G": "-101"}, "Mindestens −100"),
        ("scenario", {"percent.G": "1", "value.G": "1"}, "nur eines von beiden"),
        ("plan", PLAN | {"formula.AP": "AP0 × Holz"}, "Holz"),
        ("plan", PLAN | {"formula.AP": "AP0 / 0"}, "Division durch null"),
        ("plan", PLAN | {"index_key": "W"}, "braucht es auch diese Angabe"),
        ("plan", PLAN | {"file": SimpleUploadedFile("a.yaml", b"Hallo")}, "keine Tarifdatei"),
    ],
)
def test_bad_input_is_named(ask, name, data, message):
    response = ask(name, data)
    assert message in str(response.context["form"].errors)
    assert message in response.text
    assert "study" not in response.context


def test_years_without_data_are_named(ask):
    assert "Es fehlen Werte: September bis November 2023" in (
        ask("plan", PLAN | {"first_year": "2024"}).text
    )


@pytest.mark.browser
@pytest.mark.slow
def test_a_clerk_tries_a_scenario(live_server, tariff):
    make_user(Role.READ, "anna")
    with open_page(live_server.url) as page:
        log_in(page, "anna")
        page.goto(tariff.get_absolute_url())
        page.get_by_role("link", name="Was wäre, wenn").click()
        page.get_by_label("G: Änderung in %").fill("+20")
        page.get_by_role("button", name="Berechnen").click()
        assert "2.872" in page.get_by_role("row", name="01.01.2026").inner_text()
        inspect(page, "scenario")
