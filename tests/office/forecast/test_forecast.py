"""The arithmetic of forecasts, against figures worked out by hand."""

from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from office.forecast.outlook import Basis, forecast, knowledge
from office.forecast.plan import look_back, planned_terms
from office.forecast.scenario import Shift, movable_symbols, require_same_bases, scenario
from pricing.clause.signing import with_prices_for
from pricing.clause.tariff_file import read_tariff
from tests.pricing.clause.builders import run, sources

TODAY = date(2025, 5, 15)
GAS = "gas@2021 2024-09=109 110 111 112 114 116 119 122"
WINDOW = "{series: gas, base_year: 2021, window: -4..-2, base: 100}"
HALF = "AP0 (0,5 + 0,5 G/G0)"
PLUS_20 = {"G": Shift(Decimal(20))}


def terms(formula=HALF, symbol=WINDOW, start="2025-01-01", base=100, on="[01-01, 07-01]"):
    return read_tariff(f"""
        key: t
        name: T
        supplier: S
        valid_from: {start}
        adjust_on: {on}
        symbols: {{G: {symbol}}}
        components: {{AP: {{unit: EUR/MWh, base: {base}, formula: "{formula}"}}}}
    """)


def basis(*versions, data=GAS, issued=None, year=0):
    return Basis(versions or [terms()], sources(data), year, issued, TODAY, date(2026, 5, 1))


def prices(course):
    return {
        f"{step.day:%Y-%m}": step.prices and str(step.prices.components[0].prices[0].net)
        for step in course
    }


def test_unknown_months_take_the_last_known_value():
    # July reads March to May: (119 + 122 + 122) / 3 = 121.
    course = forecast(basis())
    assert prices(course) == {"2025-01": "105.00", "2025-07": "110.50", "2026-01": "111.00"}
    known = [knowledge(step.prices, None) for step in course]
    assert [(one.known_months, one.months) for one in known] == [(3, 3), (2, 3), (0, 3)]
    assert known[2].inputs[0].carried_from == "April 2025"


def test_a_quarter_counts_as_three_months():
    quarterly = terms(symbol="{series: lohn, window: -6..-1, base: 100}")
    july = forecast(basis(quarterly, data="lohn 2024-Q3=100 102 104"))[1].prices
    known = knowledge(july, None)
    assert (known.known_months, known.months) == (3, 6)


def test_a_chain_goes_on_from_the_issued_sheet_despite_a_revision():
    chain = terms("AP_alt (0,5 + 0,5 G/G_alt)")
    issued = run(chain, "2025-01-01", "gas@2021 2024-09=100 100 100")
    # 100 × (0.5 + 0.5 × 121/100), then 110.50 × (0.5 + 0.5 × 122/121) = 110.9566.
    assert prices(forecast(basis(chain, issued=issued))) == {
        "2025-07": "110.50",
        "2026-01": "110.96",
    }
    # May is 146.4, so July's mean is 129.1333; then 114.57 × (0.5 + 0.5 × 146.4/129.1333).
    moved = scenario(basis(chain, issued=issued), PLUS_20)
    assert prices(moved) == {"2025-07": "114.57", "2026-01": "122.23"}


def test_a_later_version_takes_over_on_its_day():
    course = forecast(basis(terms(), terms(start="2026-01-01", base=200)))
    assert prices(course) == {"2025-01": "105.00", "2025-07": "110.50", "2026-01": "222.00"}


@pytest.mark.parametrize(("year", "expected"), [(2024, "150.00"), (2025, "120.00")])
def test_each_signing_year_has_its_own_base(year, expected):
    by_year = terms("AP0 G/G0", "{series: gas, window: -1, base_window: -1}", "2024-01-01")
    by_year = with_prices_for(by_year, 2025, {"AP": [Decimal(100)]})
    data = "gas@2021 2023-12=80 2024-12=100 2025-03=120"
    assert prices(forecast(basis(by_year, data=data, year=year)))["2026-01"] == expected


def test_an_unknown_rate_is_carried_forward_and_can_be_set():
    co2 = terms("AP0 + G", "{series: behg, window: at_date, if_missing: wait}")
    course = forecast(basis(co2))
    assert prices(course)["2026-01"] == "155.00"
    assert knowledge(course[-1].prices, None).carried_rates == ["G"]
    moved = scenario(basis(co2), {"G": Shift(value=Decimal(65))}, date(2026, 1, 1))
    assert prices(moved) == {"2025-01": "155.00", "2025-07": "155.00", "2026-01": "165.00"}


def test_a_series_without_values_is_named():
    for step in forecast(basis(data="holz 2025-01=1")):
        assert step.prices is None
        assert "G (gas, 2021 = 100)" in step.problems[0]
        assert "Die Reihe liegt nicht vor" in step.problems[0]


@pytest.mark.parametrize(
    ("since", "july"),
    [(None, "114.57"), (date(2025, 3, 1), "122.60"), (date(2025, 8, 1), "110.50")],
)
def test_a_scenario_moves_the_months_from_its_start(since, july):
    start = basis()
    expected = {"2025-01": "105.00", "2025-07": july, "2026-01": "123.20"}
    assert prices(scenario(start, PLUS_20, since)) == expected
    assert prices(forecast(start))["2026-01"] == "111.00"


@pytest.mark.parametrize(
    "symbol",
    [
        "{values: {2025-01-01: 10}}",
        "{value: 10, base: 5}",
        "{series: lohn, window: at_date}",
    ],
)
def test_a_moved_rate_brings_its_own_sheet(symbol):
    levy = terms("AP0 + G", symbol, on="change")
    course = prices(scenario(basis(levy, data="lohn 2023-03=9 2024-03=10"), PLUS_20))
    assert course == {"2025-01": "110.00", "2025-06": "112.00"}


def test_a_constant_of_the_clause_is_not_offered():
    assert not movable_symbols([terms("AP0 / G", "{value: 0.95}")])


def test_a_scenario_may_not_reach_into_the_base_period():
    start = basis(terms(symbol="{series: gas, window: -4..-2, base_period: 2024-09}"))
    with pytest.raises(Refusal, match=r"auch den Basiswert \(September 2024\)"):
        require_same_bases(forecast(start), scenario(start, PLUS_20, date(2024, 1, 1)))


def test_a_planned_clause_runs_over_years_before_its_start():
    planned = planned_terms(terms(), {"AP": "AP0 (0,2 + 0,8 G/G0)"}, {"AP": [Decimal(90)]}, {})
    data = sources("gas@2021 2024-03=150 150 150 2024-09=109 110 111")
    course = look_back(planned, data, 0, date(2024, 1, 1), TODAY)
    # April 2024 only changes the VAT. Then 90 × 1.4 and 90 × 1.08.
    expected = {"2024-01": None, "2024-04": None, "2024-07": "126.00", "2025-01": "97.20"}
    assert prices(course) == expected
    assert "September bis November 2023" in course[0].problems[0]
