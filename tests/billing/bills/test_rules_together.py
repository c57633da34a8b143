"""The further tariff rules, where they meet decisions, reductions and corrections."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.corrections import correcting
from common.german import format_number
from contracts.meters import surcharges
from contracts.register.capacities import remove_capacity, set_capacity
from pricing.adjustments.reductions import amend
from pricing.clause.measures import Connection
from pricing.models import Tariff
from pricing.sheet.derivation import derivation_of
from pricing.sheet.rules import rules_of
from tests.billing.bills.test_other_rules import AGREED, FLOW, HEAD, agree, priced
from tests.billing.steps import TODAY, YEAR, bill_year, equip, metered, post_all, read
from tests.office.correcting.steps import last_letter, write
from tests.pricing.clause import builders as B
from tests.support import approved_on, draft_on, series, store_series, store_tariff

pytestmark = pytest.mark.django_db
FORMULA = (
    HEAD
    + """components:
  AP: {name: Arbeitspreis, unit: EUR/MWh, base: 100, return_temperature:
       {agreed: true, confirm: true, above: 50, formula: "AP (1 + 0,005 (TRK − 50))"}}
"""
)
THRESHOLD = (
    HEAD
    + """adjust_on: [01-01, 07-01]
symbols: {G: {series: gas, base_year: 2021, window: -1, base: 100, role: fuel}}
components:
  AP: {name: Arbeitspreis, unit: EUR/MWh, base: 100, formula: AP0 G/G0, threshold_percent: 5}
"""
)


def change(contract, since, figures):
    contract.refresh_from_db()
    figures = {key: Decimal(value) for key, value in (AGREED | figures).items()}
    set_capacity(contract, Connection.of(figures, since), contract.revision, "test")


def letter_and_bill(text, degrees, applies):
    tariff = priced(text)
    contract = agree(metered(tariff), return_temp=degrees)
    surcharges.decide(contract, YEAR[0], applies, "Geprüft", "test", TODAY)
    write(tariff.sheets.get())
    letter = " ".join(last_letter(contract).split()).partition("zahlen Sie")[2][:50]
    return letter, format_number(bill_year(contract).content.charge.gross)


@pytest.mark.parametrize(("confirm", "applies"), [("true", True), ("false", False)])
def test_letter_follows_the_decision_on_an_agreed_class(confirm, applies):
    text = FLOW.replace("agreed: true", f"agreed: true, confirm: {confirm}")
    letter, billed = letter_and_bill(text, 60, applies)
    assert billed in letter


def test_letter_keeps_confirm_of_an_agreed_formula():
    letter, billed = letter_and_bill(FORMULA, 70, False)
    assert billed in letter


def test_calculator_keeps_confirm_of_an_agreed_formula(client):
    priced(FORMULA)
    Tariff.objects.update(published=True)
    url = reverse("public_calculator", args=["fluss"])
    page = client.get(url, {"kwh": "27000", "return_temp": "70"}).text
    shows_surcharge = "3.534,30" in page
    assert not shows_surcharge


def test_held_price_after_a_reduction_is_told_truly():
    store_series(series("gas", 2021, "2024-12", *[110] * 6, 111))
    tariff = equip(store_tariff(THRESHOLD))
    draft = draft_on(tariff, "2025-01-01")
    amend(draft, {"AP.1": Decimal(107)}, "", "test", YEAR[0], fingerprint=draft.fingerprint)
    approved_on(tariff, "2025-01-01")
    one = approved_on(tariff, "2025-07-01").adjustment.calculation.components[0]
    told = (*derivation_of(one).remarks, rules_of(one))
    assert one.prices[0].net == 110
    assert "Die Ermäßigung auf 107,00 €/MWh galt bis zu dieser Anpassung." in " ".join(told)
    assert not any("bleibt bei 110" in text for text in told)


def test_correction_does_not_call_next_years_change_a_correction():
    contract = agree(metered(priced()))
    bill = bill_year(contract)
    post_all()
    change(contract, date(2026, 1, 15), {"flow": 600})
    read(contract, "2025-12-31", 76_000)
    causes = correcting.issue_correction(bill, "test", TODAY).content.earlier.causes
    assert causes == ("Der Verbrauch ist berichtigt: 26.000 kWh statt 27.000 kWh.",)


def test_correction_of_a_quantitys_date_names_the_quantity():
    contract = agree(metered(priced()))
    change(contract, date(2025, 7, 1), {"quantity:wohnungen": 5})
    bill = bill_year(contract)
    post_all()
    remove_capacity(contract, date(2025, 7, 1), "test")
    change(contract, date(2025, 9, 1), {"quantity:wohnungen": 5})
    causes = correcting.issue_correction(bill, "test", TODAY).content.earlier.causes
    assert "Wohnungen" in " ".join(causes)


def test_dropping_a_threshold_keeps_the_held_rise_of_a_chain():
    store_series(series("gas", 2021, "2024-12", *[104] * 6, 108))
    text = THRESHOLD.replace("AP0 G/G0", "AP_alt G/G_alt")
    tariff = equip(store_tariff(text))
    approved_on(tariff, "2025-01-01")
    store_tariff(text.replace("2025-01-01", "2025-07-01").replace(", threshold_percent: 5", ""))
    prices = approved_on(tariff, "2025-07-01").adjustment.calculation
    assert B.nets(prices, "AP") == "108.00"
