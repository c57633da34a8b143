"""Formulas and prices whose print misleads."""

from decimal import Decimal

import pytest

from common.errors import Refusal
from tests.pricing.clause import builders as B

SYMBOLS = {
    "L": {"value": "110", "base": "100", "role": "cost"},
    "G": {"value": "120", "base": "100", "role": "fuel"},
}


def priced_by(formula, **symbols):
    price = {"unit": "EUR/MWh", "base": "100", "formula": formula}
    terms = B.tariff({"symbols": SYMBOLS | symbols, "components": {"AP": price}})
    return B.run(terms, "2025-01-01")


@pytest.mark.parametrize(
    "formula",
    [
        "AP0 (0,4 L/L⁰ + 0,6 G/G⁰)",
        "AP0 (0,4 L/L (0) + 0,6 G/G (0))",
        "AP0 (0,4 Ln - 1/L0 + 0,6 G/G0)",
    ],
)
def test_a_slipped_index_is_read(formula):
    assert B.nets(priced_by(formula), "AP") == "116.00"


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("L G\nAP = AP0 (0,4 + 0,6 )\nL0 G0", "steht über der Formel"),
        ("AP0 (0,4 L\n—\nL0 + 0,6 G\n—\nG0)", "fehlt der Bruchstrich"),
        ("AP0 (0,4 (L) (L0) + 0,6 (G) (G0))", "fehlt der Bruchstrich"),
        ("AP0 (0,4 L/L0 + 0,6 G/G0)   (2)", "Nummer der Gleichung"),
        ("AP0 (0,4 L_{-1}/L_0 + 0,6 G/G0)", "ist unklar"),
        ("AP0 (0,4 L₋₁/L₀ + 0,6 G/G0)", "ist unklar"),
        ("AP0 (0,4 L/L0¹ + 0,6 G/G0²)", "Fußnote"),
    ],
)
def test_what_the_page_left_in_a_formula_is_refused(formula, cause):
    with pytest.raises(Refusal, match=cause):
        priced_by(formula)


def test_fuel_weight_of_a_factor_whose_base_is_not_one():
    prices = priced_by("AP0 PF/PF0", PF={"formula": "0,6 G/G0 + 0,4 L/L0", "base": "1.25"})
    assert prices.components[0].shares.fuel_weight == 60


@pytest.mark.parametrize(
    ("stated", "field", "right"), [("net", "gross_ct", "14.28"), ("gross", "net_ct", "10.08")]
)
def test_cents_of_a_price_in_euros_per_kwh(stated, field, right):
    terms = B.tariff("components: {AP: {unit: EUR/kWh, base: 0.12}}", stated=stated)
    assert getattr(B.run(terms, "2025-01-01").components[0].prices[0], field) == Decimal(right)


def test_a_leading_price_may_carry_its_unit():
    assert B.nets(priced_by("AP = 90 €/MWh × (0,5 + 0,5 G/G0)"), "AP") == "99.00"
    with pytest.raises(Refusal, match="Einheit"):
        priced_by("AP = 9 Cent/kWh × (0,5 + 0,5 G/G0)")
