"""Going on from an issued sheet, and charging less than the formula gives."""

from datetime import date
from decimal import Decimal

import pytest

from pricing.clause.reductions import reduced
from tests.pricing.clause.builders import both, nets, run, tariff

PLAIN = """
symbols: {I: {series: i, window: -1, base: 100, role: fuel}}
components:
  GP: {unit: EUR/kW/a, formula: GP0 I/I0, by: kw, zones: [{upto: 25, base: 50}, {base: 40}]}
"""
CHAIN = """
symbols: {I: {series: i, base_year: 2015, window: -1, base: 100}}
components: {AP: {unit: EUR/MWh, base: 50, formula: AP_alt I/I_alt}}
"""


@pytest.fixture
def issued():
    return run(tariff(PLAIN), "2025-01-01", "i 2024-12=110")


@pytest.fixture
def link():
    return run(tariff(CHAIN), "2025-01-01", "i@2015 2024-12=110")


def test_a_price_that_is_not_due_ignores_a_revision(issued):
    assert nets(run(tariff(PLAIN), "2025-07-01", "i 2024-12=999", issued=issued), "GP") == (
        "55.00 44.00"
    )


def test_a_price_that_is_due_is_compared_with_the_issued_one(issued):
    result = run(tariff(PLAIN), "2026-01-01", "i 2025-12=120", issued=issued)
    shares = result.component("GP").shares
    assert nets(result, "GP") == "60.00 48.00"
    assert (shares.since, shares.contributions[0].amount) == (date(2025, 1, 1), 5)


def test_a_carried_price_takes_the_new_vat():
    terms = tariff(PLAIN, valid_from="2024-01-01")
    before = run(terms, "2024-01-01", "i 2023-12=100")
    assert both(run(terms, "2024-04-01", issued=before), "GP") == "50.00/59.50 40.00/47.60"


def test_new_base_prices_replace_the_issued_ones(issued):
    version = tariff(PLAIN.replace("base: 50", "base: 70"), valid_from="2025-07-01")
    assert nets(run(version, "2025-07-01", issued=issued), "GP") == "70.00 40.00"


def test_a_new_version_redraws_the_tiers_of_a_carried_price(issued):
    text = PLAIN.replace("upto: 25", "upto: 30").replace("zones", "name: Neu, brackets")
    result = run(tariff(text, valid_from="2025-07-01"), "2025-07-01", issued=issued)
    record = result.component("GP")
    assert nets(result, "GP") == "55.00 44.00"
    assert (record.name, record.tiers) == ("Neu", "brackets")
    assert [(p.above, p.upto) for p in record.prices] == [(None, 30), (30, None)]


def test_a_chain_goes_on_from_the_issued_price_and_mean(link):
    result = run(tariff(CHAIN), "2026-01-01", "i@2015 2024-12=999 2025-12=121", issued=link)
    assert nets(result, "AP") == "60.50"


def test_a_rebased_chain_reads_the_window_before_on_the_new_base(link):
    version = tariff(CHAIN.replace("2015", "2021"), valid_from="2025-06-01")
    result = run(version, "2026-01-01", "i@2021 2024-12=80 2025-12=96", issued=link)
    assert nets(result, "AP") == "66.00"


def test_a_long_chain_does_not_exhaust_the_stack():
    days = [f"{month:02}-01" for month in range(1, 13)]
    terms = tariff("components: {A: {unit: EUR/a, base: 0, formula: A_alt + 1}}", adjust_on=days)
    assert nets(run(terms, "2054-12-01"), "A") == "360.00"


@pytest.mark.parametrize(
    ("ceiling", "expected", "by_formula"),
    [
        ("52", "52.00/61.88", Decimal(55)),
        ("52.009", "52.00/61.88", Decimal(55)),
        ("60", "55.00/65.45", None),
    ],
)
def test_a_reduction_is_a_ceiling(issued, ceiling, expected, by_formula):
    result = reduced(issued, {"GP.1": ceiling})
    assert both(result, "GP") == f"{expected} 44.00/52.36"
    assert result.component("GP").prices[0].formula_net == by_formula


def test_a_chain_goes_on_from_the_unreduced_price(link):
    before = reduced(link, {"AP.1": "51"})
    assert nets(run(tariff(CHAIN), "2026-01-01", "i@2015 2025-12=121", issued=before), "AP") == (
        "60.50"
    )
