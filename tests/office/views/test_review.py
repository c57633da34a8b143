"""Review, approval, reductions and corrections in the browser's forms."""

from datetime import date
from decimal import Decimal as D

import pytest
from django.urls import reverse

from common import clock
from common.models import AuditEntry
from common.roles import Role
from office.effects.revenue import revenue
from pricing.clause.charge import yearly_charge
from pricing.clause.measures import Connection
from pricing.models import Adjustment, PriceSheet
from tests.support import (
    TARIFF,
    add_contract,
    approved_on,
    draft_on,
    nets,
    ready_tariff,
    series,
    store_series,
    store_tariff,
)


@pytest.fixture(autouse=True)
def in_june_2025(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: date(2025, 6, 20))


@pytest.fixture
def tariff(db):
    return ready_tariff()


def approve(client, draft, **more):
    data = {"fingerprint": draft.fingerprint} | more
    return client.post(reverse("approve", args=[draft.pk]), data, follow=True)


def test_the_review_shows_old_and_new_and_what_it_means(client_as, tariff):
    add_contract(tariff, kw=10, kwh=20_000)
    add_contract(tariff, kw=30, kwh=50_000)
    add_contract(tariff, kw=99, kwh=99_000, ends_on=date(2025, 6, 30))
    page = client_as(Role.READ).get(draft_on(tariff, "2025-07-01").get_absolute_url())
    # 40 kW × 42 € + 70 MWh × 105 €, then × 110 €
    assert page.context["revenue"].amounts == [9030, 9380]
    # (15 × 42 + 27 × 105) × 1.19, then with 110
    _, house = page.context["cases"][0]
    assert (house.before, house.after) == (D("4123.35"), D("4284.00"))
    assert "G 5,00" in page.context["contributions"][0][1]
    assert "Werte und Herkunft" in page.text
    assert "Preisblatt freigeben" not in page.text


def test_revenue_by_mean_contracts_equals_the_sum_over_each(tariff):
    zones = "by: mwh, zones: [{upto: 20, base: 100}, {upto: 60, base: 90}, {base: 70}]"
    brackets = "by: kw, brackets: [{upto: 15, base: 40}, {base: 30}]"
    store_tariff(TARIFF.replace("base: 100.00", zones).replace("base: 40.00", brackets))
    sizes = [(8 + 3 * n, 4000 * n + 17) for n in range(25)]
    for kw, kwh in sizes:
        contract = add_contract(tariff, kw=99, kwh=kwh)
        contract.capacities.create(since=date(2025, 7, 1), kw=D(kw))
        contract.capacities.create(since=date(2025, 7, 2), kw=D(1))
    prices = draft_on(tariff, "2025-07-01").calculation
    each = sum(yearly_charge(prices, Connection(D(kw)), kwh).net for kw, kwh in sizes)
    assert abs(revenue(tariff, date(2025, 7, 1), 0, [prices]).amounts[0] - each) <= 1


def test_a_double_click_approves_once(client_as, tariff):
    client, draft = client_as(Role.APPROVE), draft_on(tariff, "2025-01-01")
    for _ in range(2):
        assert "Preisblatt Nr. 1, Beispielnetz ist freigegeben" in approve(client, draft).text
    assert PriceSheet.objects.get().approved_by == "approve"


def test_a_stale_page_cannot_approve(client_as, tariff):
    draft = draft_on(tariff, "2025-01-01")
    store_series(series("lohn", 2020, "2024-11", 106))
    page = approve(client_as(Role.APPROVE), draft)
    assert "Grundlagen haben sich geändert" in page.text
    assert "42,40" in page.text
    assert not PriceSheet.objects.exists()


def test_charging_less_shows_both_prices_and_lasts_until_the_price_is_next_due(client_as, tariff):
    client, draft = client_as(Role.APPROVE), draft_on(tariff, "2025-01-01")
    url = reverse("amend", args=[draft.pk])
    data = {"seen": draft.fingerprint, "remark": "<b>Kulanz</b>", "AP.1": "102,5", "GP.1": "41.00"}
    too_high = client.post(url, data | {"AP.1": "105,01"})
    assert "0 bis 105,00" in too_high.context["form"].errors["AP.1"][0]
    assert "inzwischen geändert" in client.post(url, data | {"seen": "x"}).text
    page = client.post(url, data, follow=True)
    assert "die Formel ergibt 105,00" in page.text
    assert "&lt;b&gt;Kulanz" in page.text
    price = approved_on(tariff, "2025-01-01").content.calculation.components[0].prices[0]
    assert (price.net, price.gross, price.formula_net) == (D("102.50"), D("121.98"), D("105.00"))
    entry = AuditEntry.objects.get(action="Entwurf geändert")
    assert entry.changes["Arbeitspreis, Stufe 1"] == ["105,00", "102,5"]

    july = draft_on(tariff, "2025-07-01")
    assert nets(july) == {"AP": "110.00", "GP": "41.00"}
    client.post(reverse("amend", args=[july.pk]), {"seen": july.fingerprint})
    assert nets(draft_on(tariff, "2025-07-01"))["GP"] == "42.00"


def test_a_correction_replaces_the_sheet_only_when_approved(client_as, tariff):
    wrong = approved_on(tariff, "2025-01-01")
    store_series(series("lohn", 2020, "2024-11", 110))
    client, url = client_as(Role.APPROVE), reverse("correct", args=[wrong.pk])
    assert "kämen die Preise auf einem Preisblatt nicht mehr heraus" in client.get("/").text
    assert client.post(url, {"reason": " "}).context["form"].errors["reason"]

    client.post(url, {"reason": "Versehen"})
    client.post(reverse("drop_correction", args=[Adjustment.objects.get(reason="Versehen").pk]))
    assert not wrong.adjustment.replacements.exists()

    for _ in range(2):
        client.post(url, {"reason": "Lohnindex berichtigt"})
    approve(client, wrong.adjustment.replacements.get())
    right = PriceSheet.objects.get(number=2)
    assert (right.content.replaces, nets(right.adjustment)["GP"]) == (1, "44.00")
    assert right.content.remarks == ("Grund der Berichtigung: Lohnindex berichtigt",)
    assert "gilt nicht mehr" in client.get(wrong.get_absolute_url()).text
    assert nets(draft_on(tariff, "2025-07-01"))["GP"] == "44.00"


def test_prices_export_as_a_plain_table(client_as, tariff):
    approved_on(tariff, "2025-01-01")
    export = client_as(Role.READ).get(reverse("price_export"))
    assert b"".join(export.streaming_content).decode("utf-8-sig").splitlines()[1:] == [
        "beispiel;1;;01.01.2025;30.06.2025;AP;Arbeitspreis;1;;;;;EUR/MWh;105,00;19;124,95;nein;nein",
        "beispiel;1;;01.01.2025;30.06.2025;GP;Grundpreis;1;;;;;EUR/kW/a;42,00;19;49,98;nein;nein",
    ]


def test_the_overview_names_drafts_and_missing_months(client_as, tariff):
    approved_on(tariff, "2025-01-01")
    client = client_as(Role.READ)
    assert "Beispielnetz ab 01.07.2025" in client.get("/").text
    approved_on(tariff, "2025-07-01", today="2025-06-20")
    page = client.get("/").text
    assert "G (gas): September bis November 2025" in page
    assert "erwartet um den 15.12.2025" in page


def test_a_sheet_and_its_correction_name_the_later_sheet_that_stays(client_as):
    tariff, client = ready_tariff(), client_as(Role.APPROVE)
    january = approved_on(tariff, "2025-01-01")
    store_tariff(TARIFF.replace("2025-01-01", "2025-02-01"))
    approved_on(tariff, "2025-02-01")
    assert "Schon ab dem 01.02.2025" in client.get(january.get_absolute_url()).text
    draft = client.post(reverse("correct", args=[january.pk]), {"reason": "Test"}, follow=True)
    assert "Ab dem 01.02.2025 gilt schon" in draft.text
