"""Formulas as price sheets print them, and as converters and PDF readers hand them on."""

import pytest

from common.errors import Refusal
from pricing.clause.calculator import calculate
from pricing.clause.recheck import discrepancies
from pricing.clause.tariff_file import tariff_from_data
from pricing.sheet.content import sheet_context
from pricing.sheet.sheet import Letterhead, SheetContent
from pricing.tariffs.forms.names import keys_in, own_key
from tests.pricing.clause.builders import HEAD, nets, run, tariff


def fields(formula, *names, key="P", unit="EUR/MWh", **symbols):
    """Each of the `names` has risen from 100 to 110, and the base price is 100."""
    symbols = {name: {"value": "110", "base": "100"} for name in names} | symbols
    price = {"unit": unit, "base": "100", "formula": formula}
    return {"symbols": symbols, "components": {key: price}}


def priced(formula, *names, key="P", **more):
    result = run(tariff(fields(formula, *names, key=key, **more)), "2025-01-01")
    assert not list(discrepancies(result))
    sheet_context(SheetContent(calculation=result, letterhead=Letterhead(name="Muster")))
    return nets(result, key)


@pytest.mark.parametrize(
    ("formula", "names"),
    [
        (r"$$P_{\text{Neu}} = P_0 \times \left(0.50 + 0.50 * \frac{I}{I_0}\right)$$", ["I"]),
        (r"$P = P_0 \cdot \left[0{,}5 + \dfrac{0,5\,I}{I_{0}} \right] \text{ €/MWh}$", ["I"]),
        (r"P_0 (1 + 0,5 \frac{I - I_0}{I_0})", ["I"]),
        (r"\[ P_0 / \frac{2}{1 + I/I_0} \]", ["I"]),
        (r"$= P_0 (0,5 + 0,5 I / I_0)$", ["I"]),
        (r"EP_{BEHG} = EP_{BEHG,0} \times \left(0,5 + 0,5 \frac{n}{n_0}\right)", ["n"]),
        ("P0 (0,5 + 0,5 Inv1/Inv0)", ["Inv"]),
        ("P0 (0,5 + 0,5 Ln-2/L0)", ["L"]),
        ("P0 (0,5 + 0,5 L_{n-2}/L0)", ["L"]),
        ("P0 (0,5 + 0,5 Lₙ₋₂/L₀)", ["L"]),
        ("P0 (0,5 + 0,5 yₙ/y₀)", ["y"]),
        ("Pn = Pn-1 (0,5 + 0,5 Ln-1/Ln-2)", ["L"]),
        ("P = Po (0,5 + 0,5 PF/PFo)", ["PF"]),
        ("P0 X (0,5 + 0,5 X PFneu/PFo)", ["PF"]),
        ("P0 (0,5 + 0,5 X / X0)", ["X"]),
        ("P0 (0,5 + 0,5 CO2-Preis/CO2-Preis0)", ["CO2-Preis"]),
        ("P0 (0,5 + 0,5 CO₂-Preis/CO₂-Preis₀)", ["CO2_Preis"]),
        ("P0 (0,5 + 0,5 HEL V/HEL V0)", ["HEL V"]),
        ("P0 (0,5 + 0,5 HEL V / HEL V0)", ["HEL V", "HEL", "V"]),
        ("P0 + 60 000 / 12 000", []),
        ("Arbeitspreis: P = P0 (0,5 + 0,5 I/I0) in €/MWh", ["I"]),
        ("P0 + 0,5 I − 0,5 I0", ["I"]),
        ("P0 + 0,5 (I/I0 − 1) I0", ["I"]),
    ],
)
def test_spellings_of_105(formula, names):
    assert priced(formula, *names) == "105.00"


@pytest.mark.parametrize(
    ("formula", "symbols", "net"),
    [
        ("P0 X F", {"X": {"value": "2"}, "F": {"value": "3"}}, "600.00"),
        ("P0 + Ln-2", {"L": {"value": "1"}, "Ln": {"value": "7"}}, "105.00"),
        ("P0 + F(n-2)", {"F": {"value": "3"}, "n": {"value": "7"}}, "115.00"),
        ("P0 + L1", {"L": {"value": "1"}, "L1": {"value": "7"}}, "107.00"),
        ("P0 + Po", {"Po": {"value": "7"}}, "107.00"),
        ("P0 + A-B", {"A": {"value": "9"}, "B": {"value": "2"}, "AB": {"value": "1"}}, "107.00"),
    ],
)
def test_a_name_that_the_tariff_defines_wins(formula, symbols, net):
    assert priced(formula, **symbols) == net


@pytest.mark.parametrize(
    "formula",
    [
        "P0 (0,60 + 0,40 • Gas Gas0)",
        "P0 (0,60 + 0,40 • Gas\nGas0)",
        "P0 (0,5L + 0,5G)\nLo Go",
        "0,5L + 0,5G Lo Go",
        "P0 (0,5 + 0,5 L) Lo",
        "P_alt L L_alt",
    ],
)
def test_a_lost_fraction_bar_is_refused(formula):
    with pytest.raises(Refusal, match=r"components\.P\.formula: .* Bruchstrich"):
        tariff(fields(formula, "Gas", "L", "G"))


def test_a_stored_tariff_with_a_lost_bar_opens_but_gives_no_price():
    stored = tariff_from_data(HEAD | fields("P0 G G0", "G"))
    with pytest.raises(Refusal, match="Bruchstrich"):
        calculate(stored, stored.valid_from)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("P0 L/L1", "derselbe Wert"),
        ("P0 Ln-1/Ln-3", "nicht aufeinander folgen"),
        (r"P0 L/L0 \text{ ct/kWh}", "endet mit ct/kWh"),
        (r"P0 \sqrt{L}", "gehört nicht in eine Formel"),
    ],
)
def test_what_cannot_be_meant_is_refused(formula, words):
    with pytest.raises(Refusal, match=words):
        tariff(fields(formula, "L"))


def test_a_fraction_bar_is_rounded_like_a_slash():
    data = fields(r"P_0 \frac{I}{I_0}", I={"value": "1", "base": "3"})
    assert (
        nets(run(tariff(data, rounding={"ratio": "2", "factor": "1"}), "2025-01-01"), "P")
        == "33.00"
    )


def test_one_letter_may_mean_two_things_in_two_formulas():
    terms = tariff("""
        components:
          AP: {unit: EUR/MWh, base: 100, formula: P = Po L/Lo, symbols: {L: {value: 2, base: 1}}}
          GP: {unit: EUR/a, base: 10, formula: P = Po L/Lo, symbols: {L: {value: 3, base: 1}}}
    """)
    result = run(terms, "2025-01-01")
    assert (nets(result, "AP"), nets(result, "GP")) == ("200.00", "30.00")


@pytest.mark.parametrize(
    ("formula", "own", "symbols"),
    [
        ("GP1 = GP0 (0,5 Inv1/Inv0 + 0,5 Ln-2/L0)", "GP", ["Inv", "L"]),
        ("P = Po X PFneu/PFo", "P", ["PF"]),
        (r"AP_{\text{neu}} = AP_0 \frac{Gehalt}{Gehalt_0}", "AP", ["Gehalt"]),
    ],
)
def test_the_editor_finds_the_symbols_of_a_printed_formula(formula, own, symbols):
    assert own_key(formula) == own
    assert keys_in(formula, [own]) == [own, *symbols]


@pytest.mark.real_files
@pytest.mark.parametrize(
    ("name", "start", "key", "names", "net"),
    [
        ("friedberg", "$$AP =", "AP", "EG L M WM", "109.00"),
        ("gettorf", "$$LP =", "LP", "I F", "110.00"),
        ("oehringen", "$$AP_", "AP", "BM EG L", "132.00"),
        ("oehringen", "$$EP_", "EP", "nBEHG", "110.00"),
        ("weilheim", "$$AP_", "AP", "L HHS EG ST W", "110.00"),
    ],
)
def test_the_contracts_own_lines(real_files, name, start, key, names, net):
    lines = (real_files / "contracts" / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    formula = next(line for line in lines if line.startswith(start))
    unit = "EUR/kW/a" if key == "LP" else "EUR/MWh"
    assert priced(formula, *names.split(), key=key, unit=unit) == net
