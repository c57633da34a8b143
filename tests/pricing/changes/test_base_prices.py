from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from common.roles import Role
from office.forecast.plan import planned_terms
from office.forecast.studies import study_plan
from office.overview.contract_rules import contract_rule_tasks
from pricing.adjustments.calendar import note_signing_years
from pricing.adjustments.drafting import prepare
from pricing.adjustments.impact import undecided
from pricing.changes import base_prices
from pricing.clause.change_terms import recalculated
from pricing.clause.clauses import clauses_of
from tests.support import add_contract, approved_on, nets, series, store_series, store_tariff

TODAY = date(2026, 1, 10)
AT_SIGNING = """
key: beispiel
name: Beispielnetz
supplier: Beispielwerke GmbH
valid_from: 2024-01-01
adjust_on: [01-01]
symbols: {V: {series: v, window: -12..-1, base_window: -12..-1}}
components: {AP: {name: Arbeitspreis, unit: EUR/MWh, base: 100.00, formula: AP0 V/V0}}
"""
LATER = AT_SIGNING.replace("2024-01-01", "2026-01-01")


@pytest.fixture
def tariff(db, monkeypatch):
    """The index is 50 in 2020, 100 in 2023, 110 in 2024 and 120 in 2025."""
    monkeypatch.setattr("common.clock.today", lambda: TODAY)
    store_series(series("v", 2020, "2020", 50, 60, 80, 100, 110, 120))
    return store_tariff(AT_SIGNING)


def prices_of_2026(tariff, *years):
    note_signing_years(tariff, years)
    prepare(tariff, TODAY)
    found = tariff.adjustments.filter(date=date(2026, 1, 1))
    return {one.signing_year: nets(one)["AP"] if one.result else "wartet" for one in found}


def test_a_year_waits_until_its_base_prices_are_entered(tariff, client_as):
    clerk = client_as(Role.EDIT)
    approved_on(tariff, "2024-01-01")
    store_tariff(LATER)
    add_contract(tariff, signed_on=date(2021, 5, 1))
    assert prices_of_2026(tariff, 2021, 2024) == {2021: "wartet", 2024: "120.00"}
    tariff.refresh_from_db()
    (task,) = contract_rule_tasks(tariff, TODAY)
    assert task.url == reverse("base_prices", args=["beispiel", 2021])
    waiting = tariff.adjustments.filter(signing_year=2021).first()
    assert task.url in clerk.get(waiting.get_absolute_url()).text

    assert clerk.post(task.url, {"AP-2024-01-01-1": "55,00"}).status_code == 302
    assert prices_of_2026(tariff) == {2021: "132.00", 2024: "120.00"}  # 55 × 120 / 50
    assert not list(contract_rule_tasks(tariff, TODAY))
    assert not undecided(tariff)


def test_a_later_version_s_base_price_stays_that_of_the_first_year(tariff):
    store_tariff(LATER)
    assert prices_of_2026(tariff, 2024, 2026) == {2024: "120.00", 2026: "wartet"}


def test_a_version_with_another_base_price_needs_its_own_for_each_year(tariff):
    store_tariff(LATER.replace("100.00", "102.00"))
    prices = {"AP-2024-01-01": [Decimal(55)], "AP-2026-01-01": [Decimal(57)]}
    base_prices.enter(tariff, 2021, prices, "test", TODAY)
    assert prices_of_2026(tariff, 2021, 2024) == {2021: "136.80", 2024: "122.40"}


def test_a_recalculation_moves_every_year_s_base_price_by_the_same_amount(tariff):
    base_prices.enter(tariff, 2021, {"AP-2024-01-01": [Decimal(55)]}, "test", TODAY)
    terms = tariff.current_versions()[0].terms
    fields, _ = recalculated(terms, clauses_of(terms)["AP"], date(2027, 1, 1), [Decimal(102)], None)
    assert fields["base_by_signing_year"] == {"2021": Decimal(57)}


def test_a_plan_takes_no_other_year_s_base_price(tariff):
    planned = planned_terms(tariff.current_versions()[0].terms, {}, {"AP": [Decimal(60)]}, {})
    study = study_plan(tariff, 2021, 2021, TODAY, planned)
    assert "Verträge von 2021" in repr(study.comparison)
