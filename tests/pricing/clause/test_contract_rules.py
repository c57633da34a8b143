"""Base prices at signing, months that a rebasing leaves unpublished, and postponed adjustments."""

import pytest

from common.errors import Refusal
from pricing.clause.recheck import discrepancies
from pricing.clause.tariff_file import read_tariff
from pricing.clause.windows import MissingValues
from pricing.examples import example, example_text
from pricing.sheet.index_blocks import index_blocks, legend
from tests.pricing.clause.builders import nets, run, tariff

SOLTAU = "B=180 B0=200 L=112 L0=106 F=150 F0=100"
RELEASED_SOLTAU = example_text("soltau").replace("base_signed_in: 2024\n", "")


@pytest.mark.parametrize("text", [example_text("soltau"), RELEASED_SOLTAU], ids=["new", "released"])
@pytest.mark.parametrize("year", [2021, 2025])
def test_a_signing_year_without_base_prices_waits(text, year):
    with pytest.raises(MissingValues, match=f"Verträge von {year}.*je Abschlussjahr") as missing:
        run(read_tariff(text), "2025-01-01", given=SOLTAU, signing_year=year)
    assert [gap.symbol for gap in missing.value.gaps] == ["PG0", "PA0"]


def test_a_year_s_base_price_serves_no_other_year():
    terms = tariff(
        """
        symbols: {V: {series: v, window: -12..-1, base_window: -12..-1}}
        components:
          A: {unit: EUR/a, base: 30, base_by_signing_year: {2023: 20}, formula: A0 V/V0}
        """
    )
    values = "v 2022=100 110 120 150"
    assert nets(run(terms, "2026-01-01", values, signing_year=2023), "A") == "30.00"  # 20 × 1.5
    assert nets(run(terms, "2026-01-01", values, signing_year=2025), "A") == "37.50"  # 30 × 1.25
    with pytest.raises(MissingValues, match="Verträge von 2024"):
        run(terms, "2026-01-01", values, signing_year=2024)


@pytest.mark.parametrize(
    "components",
    [
        "{A: {unit: EUR/a, formula: A0 V/V0, by: kw, brackets: "
        "[{upto: 5, base: 1, base_by_signing_year: {2024: 2}}, {base: 3}]}}",
        "{A: {unit: EUR/a, formula: B0 V/V0}, B: {unit: EUR/a, base: 3}}",
    ],
    ids=["one tier", "another component's base"],
)
def test_every_base_price_that_the_formula_reads_must_be_the_year_s(components):
    symbols = "{V: {series: v, window: -12..-1, base_window: -12..-1}}"
    terms = tariff(f"{{symbols: {symbols}, components: {components}}}")
    with pytest.raises(MissingValues, match="Verträge von 2024"):
        run(terms, "2025-01-01", "v 2023=100 110", signing_year=2024)


def friedberg(*lines, terms=None):
    given = "L=100 L0=100 M=105.7 WM=96.8"
    return run(terms or example("friedberg"), "2024-10-01", *lines, given=given)


# July 2023 to April 2024. With May and June at 130, the mean is (9 × 100 + 3 × 130) / 12 = 107.5.
OLD = "GP09-352221@2015 2023-07=" + "100 " * 9 + "130"


def test_friedberg_fills_the_months_that_neither_base_year_has():
    result = friedberg(OLD, "GP19-352221@2021 2024-03=80 104")
    assert str(result.component("AP").symbol("EG").current.value) == "107.5"
    # 107.5 / 97.1 is cut to 1.10, and 8.9 × (0.6 + 0.4 × 1.10) = 9.256.
    assert nets(result, "AP") == "9.3"
    assert not result.provisional
    assert not list(discrepancies(result))
    blocks = index_blocks(result)
    assert "Juni 2024 wegen einer Umbasierung fortgeschrieben" in blocks[0].lines[0].explanation
    assert [mark for mark, _ in legend(blocks)] == ["‡"]


@pytest.mark.parametrize(
    "lines",
    [
        [OLD],
        [OLD, "GP19-352221@2021 2024-04=104 105 106"],
        [OLD, "GP19-352221@2021 2024-04=104 105"],
        [OLD, "GP19-352221@2021 2019-07=90"],
        [OLD, "GP19-352221@2021 2024-09=90"],
        ["GP09-352221@2015 2022-12=100", "GP19-352221@2021 2022-12=80"],
        [
            "GP09-352221@2015 2023-07=100 2023-09=" + "100 " * 10,
            "GP19-352221@2021 2023-07=80 2023-09=" + "80 " * 10,
        ],
    ],
    ids=[
        *("no rebasing", "published on the new base", "late after the rebasing"),
        *("only base months imported", "months between two files", "long ended", "a hole"),
    ],
)
def test_friedberg_waits_for_any_other_month(lines):
    with pytest.raises(MissingValues):
        friedberg(*lines)


def test_the_tariff_can_name_the_months_before_the_new_base_year_is_out():
    def naming(months):
        text = example_text("friedberg")
        return read_tariff(text.replace("base: 97.1", f"base: 97.1\n    unpublished: {months}"))

    assert nets(friedberg(OLD, terms=naming("2024-05..2024-06")), "AP") == "9.3"
    with pytest.raises(MissingValues, match=r"Juni 2024.*Wegen Umbasierung nicht veröffentlicht"):
        friedberg(OLD, terms=naming("2024-05"))


POSTPONED = """
symbols: {V: {series: v, window: -12..-1, base: 100}, U: {values: {2025-01-01: 1, 2026-01-01: 2}}}
components:
  A: {unit: EUR/a, base: 10, formula: A0 V/V0}
  B: {unit: EUR/a, formula: 2 A}
  C: {unit: ct/kWh, formula: U, adjust_on: change}
"""


def test_a_postponed_adjustment_keeps_its_window_and_spares_levies():
    terms = tariff(POSTPONED, postponed={"2026-01-01": "2026-02-01"})
    january, february = (run(terms, day, "v 2024=110 120") for day in ("2026-01-31", "2026-02-01"))
    assert [nets(january, key) for key in "ABC"] == ["11.00", "22.00", "2.00"]
    assert str(january.valid_until) == "2026-01-31"
    assert [nets(february, key) for key in "ABC"] == ["12.00", "24.00", "2.00"]


def test_a_postponement_needs_the_price_before():
    terms = tariff(POSTPONED, postponed={"2025-01-01": "2025-02-01"})
    with pytest.raises(Refusal, match="Preis davor ist nicht bekannt"):
        run(terms, "2025-01-01", "v 2024=110")
