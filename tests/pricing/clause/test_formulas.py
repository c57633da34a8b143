"""Formulas as contracts print them."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.errors import Refusal
from pricing.clause.parser import FormulaError, parse
from pricing.sheet.content import sheet_context
from pricing.sheet.sheet import Letterhead, SheetContent
from tests.pricing.clause.builders import nets, run, tariff

SYMBOLS = {"I": {"value": "120", "base": "100"}, "CO2": {"value": "45", "base": "30"}}


def calculated(formula):
    component = {"unit": "EUR/a", "base": "50", "formula": formula}
    return run(tariff({"symbols": SYMBOLS, "components": {"AP": component}}), "2025-01-01")


@pytest.mark.parametrize(
    "formula",
    [
        "AP0 * (0.5 + 0.5 * I/I0)",
        "AP = AP_0 × (0,5 + 0,5 · I / I_0)",
        "APneu = AP₀ [0,5 + 0,5 I/I₀]",
        "AP(neu) = AP(0) x (0,5 + 0,5 x I : I(0))",
        "A_P = A_{P0} (0,5 + 0,5 I/I_{0})",
        "AP0 (50 % + 50 % I/I0)",
        "AP0 (1 + 0,5 (I − I0)/I0)",
        "AP0\u00a0(0,5\n+ 0,5I/I0)",
        "AP_alt (0,5 + 0,5 I/I_alt)",
        "AP0 + 10 (CO₂/CO₂₀ - 1)",
        "AP0 + 10 (CO_2/CO2_0 - 1)",
        "min(60; MAX(55; 1))",
        "-3^2 + 2^3^2 / 8",
        "110 × 2^-1",
        "8² − 3²",
        "220 / 2 / 2",
        "1.100,0 / 20",
    ],
)
def test_spellings_of_fifty_five(formula):
    assert nets(calculated(formula), "AP") == "55.00"


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("AP0 * J/I0", "„J“ ist unbekannt"),
        ("AP0 * (1 + I", "Stelle 7 .* nicht geschlossen"),
        ("AP0 * (1 + I]", "fehlt die öffnende"),
        ("AP0 * * I", "Stelle 7"),
        ("AP0 +", "unvollständig"),
        ("AP0 I/I 0", "fehlt ein Rechenzeichen"),
        ("0,5 * I / 1.000", "mehrdeutig"),
        ("print('x')", "gehört nicht in eine Formel"),
        ("AP * 2", "Ergebnis selbst"),
        ("1 / (I - 120)", "Division durch null"),
        ("9^9^9", "Exponent"),
        ("99^99", "zu groß"),
        ("(0 - I)^0,5", "negativen Zahl"),
        ("(" * 21 + "1" + ")" * 21, "Klammerebenen"),
        ("1+" * 1000 + "1", "länger als"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_the_component_and_the_cause(formula, words):
    with pytest.raises(Refusal, match=f"AP.*{words}"):
        calculated(formula)


@settings(max_examples=300)
@given(st.text() | st.text("AI0_19,.;()[]{}+-−*/^%=x² min"))
def test_any_text_parses_or_is_refused(text):
    with suppress(FormulaError):
        parse(text)


FORMULAS = st.recursive(
    st.sampled_from(["I", "I0", "AP0", "AP_alt", "CO2", "0", "1", "0,5", "99", "I/I0"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            ["{} + {}", "{} - {}", "{} * -{}", "{}/{}", "({})^({})", "[{}]({})", "min({}; {})"]
        ),
        inner,
        inner,
    ),
    max_leaves=8,
)


@settings(max_examples=150)
@given(FORMULAS)
def test_any_formula_is_typeset_or_refused(formula):
    with suppress(Refusal):
        sheet_context(
            SheetContent(calculation=calculated(formula), letterhead=Letterhead(name="Muster"))
        )
