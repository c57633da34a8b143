"""The checks for standstill, signs, seasons and fuels, and all checks through a factor."""

from datetime import date

import pytest

from pricing.checks import check_tariff
from tests.pricing.clause.builders import decimals, sources, tariff

TODAY = date(2026, 6, 1)


def found(text, code, *series, given="", mix=""):
    findings = check_tariff(tariff(text), sources(*series), TODAY, decimals(given), mix)
    return [one.message for one in findings if one.code == code]


def factor(formula, weights="0,5 G/G0 + 0,5 W/W0"):
    return f"""
        symbols:
          G: {{series: g, window: -9..-4, base: 100, role: fuel}}
          W: {{series: w, window: -9..-4, base: 100, role: market}}
          PF: {{formula: "{weights}", base: 1}}
        components: {{AP: {{unit: EUR/MWh, base: 100, formula: {formula}}}}}
    """


@pytest.mark.parametrize("formula", ["AP0 * PF", "AP0 PF/PF0", "AP_alt PF/PF_alt"])
def test_the_checks_see_through_a_factor(formula):
    assert not check_tariff(tariff(factor(formula)), sources(), TODAY)
    assert "10 %" in found(factor(formula, "0,9 G/G0 + 0,1 W/W0"), "light_market_element")[0]
    assert "110 %" in found(factor(formula, "0,6 G/G0 + 0,5 W/W0"), "weights_sum")[0]


def indexed(symbol, price="formula: AP0 G/G0"):
    return f"""
        adjust_on: [01-01, 07-01]
        symbols: {{G: {{base: 100, role: fuel, {symbol}}}}}
        components: {{AP: {{unit: EUR/MWh, base: 100, {price}}}}}
    """


def test_an_adjustment_that_reads_the_same_months():
    (message,) = found(indexed("series: g, window: -9..-4, anchor: year"), "idle_adjustment")
    assert "zum 1. Juli liest dieselben Monate wie die zum 1. Januar" in message
    assert found(indexed("series: g, window: -18..-1"), "idle_adjustment", "g 2020=1")
    assert not found(indexed("series: g, window: -9..-4"), "idle_adjustment")
    assert not found(
        indexed('series: "q{quarter}", window: -9..-4, anchor: year'), "idle_adjustment"
    )


def test_a_negative_price():
    text = indexed("series: g, window: -9..-4", "formula: AP0 + 2 (G − G0)")
    assert "−20,00" in found(text, "negative_price", given="G=40")[0]
    assert not found(text, "negative_price", given="G=60")
    assert found("components: {U: {unit: EUR/a, base: -1}}", "negative_price")
    assert not found("components: {Rabatt: {unit: EUR/a, base: -1}}", "negative_price")


@pytest.mark.parametrize(
    ("values", "due"),
    [
        ("2022-01-01: 30, 2024-01-01: 45, 2025-01-01: 55", "01.01.2026"),
        ("2025-01-01: 1, 2025-04-01: 2, 2025-07-01: 3", "01.10.2025"),
        ("2025-01-01: 55, 2026-01-01: 60", None),
        ("2024-01-01: 55, 2025-01-01: 0", None),
        ("2025-01-01: 1, 2025-04-01: 2", None),
        ("2020-01-01: 1", None),
    ],
)
def test_a_table_that_has_run_out(values, due):
    messages = found(indexed(f"values: {{{values}}}"), "table_run_out")
    assert [f"zum {due} fällig" in message for message in messages] == [True] * bool(due)


@pytest.mark.parametrize(
    ("mix", "count"),
    [
        ("80 % Holzhackschnitzel, 20 % Erdgas", 1),
        ("Holz 100 %", 2),
        ("Biogas-BHKW", 1),
        ("Industrielle Abwärme", 1),
        ("Erdgas 92,5 % und Heizöl 7,5 %", 0),
        ("Kraft-Wärme-Kopplung", 0),
        ("", 0),
    ],
)
def test_fuel_indices_against_the_energy_mix(mix, count):
    text = indexed("series: GP19-352222, window: -9..-4")
    assert len(found(text, "fuel_mix_mismatch", mix=mix)) == count


@pytest.mark.parametrize(
    ("winter", "codes"),
    [("10-01..04-30", []), ("10-02..04-30", ["season_gap"]), ("09-30..04-30", ["season_overlap"])],
)
def test_seasons_cover_each_day_once(winter, codes):
    terms = tariff(f"""
        components:
          S: {{unit: EUR/MWh, base: 50, season: 05-01..09-30}}
          W: {{unit: EUR/MWh, base: 90, season: {winter}}}
    """)
    assert [one.code for one in check_tariff(terms, sources(), TODAY)] == codes
