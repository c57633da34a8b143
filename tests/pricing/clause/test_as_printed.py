"""Formulas that print a base as its number, or that come from a word processor."""

import pytest

from common.errors import Refusal
from pricing.clause.recheck import discrepancies
from pricing.sheet.derivation import derivation_of
from tests.pricing.clause.builders import nets, run, tariff


def clause(formula, gas=None, **more):
    symbols = {
        "G": {"series": "gas", "window": "-9..-4", "role": "fuel"} | (gas or {}),
        "CO2": {"series": "behg", "window": "at_date"},
    }
    price = {"unit": "EUR/MWh", "base": "100.00", "formula": formula}
    return tariff({"symbols": symbols, "components": {"AP": price}} | more)


def on_the_first_day(terms):
    return run(terms, "2025-01-01", given="G=180.5")


@pytest.mark.parametrize("term", ["0,8 G/G0", "0,8 G/95,3", "(0,8 × G)/95,30", "0,8 𝐺/𝐺₀"])
def test_each_spelling_of_a_ratio_is_rounded_as_one(term):
    # 180.5 / 95.3 = 1.894…, so 100 × (0.2 + 0.8 × 1.89).
    terms = clause(f"AP0 (0,2 + {term})", {"base": "95.3"}, rounding={"ratio": "2"})
    result = on_the_first_day(terms)
    assert nets(result, "AP") == "171.20"
    assert not list(discrepancies(result))


def test_another_divisor_is_no_base():
    # 180.5 / 0.9 = 200.555…, which as a ratio would be rounded to 201.
    terms = clause("AP0 + G/0,9 − G0", {"base": "0.9"}, rounding={"ratio": "0"})
    assert nets(on_the_first_day(terms), "AP") == "299.66"


@pytest.mark.parametrize(
    ("added", "part"),
    # Gas adds 80 × (180.5 / 95.3 − 1) = 71.52, and 55 €/t add 5.50: 71.52 / 77.02.
    [("", "100.0"), (" + CO2/10", "92.9")],
)
def test_the_fuel_share_of_a_base_that_stands_only_in_the_formula(added, part):
    shares = on_the_first_day(clause(f"AP0 (0,2 + 0,8 G/95,3){added}")).component("AP").shares
    assert (str(shares.fuel_weight), str(shares.fuel_part_of_change)) == ("80.0", part)


def test_a_fuel_share_that_cannot_be_known_is_not_called_no_change():
    record = on_the_first_day(clause("AP0 + 0,3 (G − 95,3)")).component("AP")
    assert "nicht bestimmen" in derivation_of(record).fuel


@pytest.mark.parametrize(("typed", "meant"), [("GO", "G0"), ("g0", "G0"), ("g_alt", "G_alt")])
def test_the_hint_for_a_mistyped_base_names_the_base(typed, meant):
    with pytest.raises(Refusal, match=f"Gemeint ist „{meant}“"):
        clause(f"AP0 G/{typed}", {"base": "95.3"})


def test_a_rule_for_late_indices_guesses_no_statutory_rate():
    terms = clause("AP0 + CO2", if_missing="carry_forward")
    with pytest.raises(Refusal, match="kein gesetzlicher Wert"):
        run(terms, "2031-01-01")
