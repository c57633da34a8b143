"""The five shipped tariffs against figures that are printed, published or worked separately."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from pricing.clause.calculator import sheet_days
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff, write_tariff
from pricing.clause.windows import MissingValues
from pricing.examples import KEYS, example, example_text
from tests.pricing.clause.builders import both, nets, run
from tests.pricing.clause.pocket import assert_recomputes

# Published by Destatis.
GAS = (
    "GP19-352222@2021 2017-10=90.0 90.0 90.0 89.0 88.9 89.0 89.6 89.6 89.6 89.9 89.9 89.9 "
    "2022-07=170.5 186.0 208.3 226.8 240.5 239.6"
)
HEAT = (
    "CC13-0455002200@2020 2022-10=143.1 144.8 87.3 "
    "143.1 133.5 135.1 139.5 139.4 139.5 139.4 139.0 139.0 137.5 138.3 138.3 "
    "162.2 162.5 162.9 177.7 178.3 178.0 182.6 182.2 183.2 181.1 180.7 180.7"
)
OEHRINGEN = "BM=74.80 L=103.00 Inv=113.27"
SOLTAU = "B=180 B0=200 L=112 L0=106"
WEILHEIM = "L=106.3 HHS=105.6 EG=215.3 ST=145.5 W=169.0"


def edited(key, old, new):
    assert old in example_text(key)
    return read_tariff(example_text(key).replace(old, new))


@pytest.mark.parametrize("key", KEYS)
def test_has_notes_and_survives_being_written(key):
    assert example(key).key == key
    assert example(key).notes
    assert read_tariff(write_tariff(example(key))) == example(key)


@pytest.mark.parametrize(
    ("day", "mean", "price"),
    [("2023-01-01", "188.27", "101.73/108.85"), ("2023-04-01", "235.63", "116.38/124.53")],
)
def test_oehringen(day, mean, price):
    result = run(example("oehringen"), day, GAS, given=OEHRINGEN)
    assert result.component("AP").symbol("EG").current.value == Decimal(mean)
    assert both(result, "AP") == price
    assert (nets(result, "LP"), nets(result, "MP")) == ("45.35", "71.37")
    assert_recomputes(result)


@pytest.mark.parametrize(("year", "price"), [(2023, "5.69"), (2024, "8.54"), (2025, "10.43")])
def test_oehringen_emission_price(year, price):
    result = run(example("oehringen"), f"{year}-01-01", given=f"{OEHRINGEN} EG=100")
    assert nets(result, "EP") == price


def test_oehringen_has_no_co2_price_for_2026():
    with pytest.raises(MissingValues, match=r"nBEHG.*01\.01\.2026"):
        run(example("oehringen"), "2026-01-01", given=f"{OEHRINGEN} EG=100")


def test_oehringen_older_capacity_price():
    result = run(example("oehringen"), "2024-04-01", given="BM=1 EG=1 L=101.32 Inv=106.84")
    assert both(result, "LP") == "43.69/51.99"


def test_oehringen_gas_base_is_the_mean_of_its_period():
    result = run(edited("oehringen", "    base: 89.62\n", ""), "2023-01-01", GAS, given=OEHRINGEN)
    assert result.component("AP").symbol("EG").base.value == Decimal("89.62")


@pytest.mark.parametrize(
    ("stage", "price"), [("ratio: 2 down,", "10.6"), ("term: 2 down,", "10.5"), ("", "10.7")]
)
def test_friedberg(stage, price):
    terms = edited("friedberg", "ratio: 2 down,", stage)
    result = run(terms, "2021-10-01", given="EG=137.8 L=114.3 L0=110.5 M=111.9 WM=104.6")
    assert nets(result, "AP") == price
    assert_recomputes(result)


def test_friedberg_first_sheet():
    result = run(example("friedberg"), "2020-10-01")
    assert [both(result, one.component) for one in result.components] == [
        *("8.9/10.32", "12.00/13.92"),
        *("2.00/2.00", "49.26/49.26", "53.74/53.74", "53.74/62.34"),
    ]


def test_friedberg_waits_for_its_wage_base():
    given = "EG=137.8 L=114.3 M=111.9 WM=104.6"
    with pytest.raises(MissingValues, match=r"Basiswert.*3\. Quartal 2019 bis 2\. Quartal 2020"):
        run(example("friedberg"), "2021-10-01", given=given)
    wages = "62221/WZ08-D@2015 2019-Q3=110 110 111 111"
    assert nets(run(example("friedberg"), "2021-10-01", wages, given=given), "AP") == "10.6"


def test_gettorf():
    result = run(example("gettorf"), "2024-01-01", HEAT, given="I=120.9")
    assert result.component("AP").symbol("F").current.value == Decimal("135.225")
    prices = [nets(result, key) for key in ("LP", "AP", "MP", "CO2")]
    assert prices == ["84.18", "55.279", "119.03 187.04", "0.000"]
    assert_recomputes(result)


def test_soltau():
    result = run(example("soltau"), "2025-01-01", HEAT, given=SOLTAU, signing_year=2024)
    heat = result.component("PA").symbol("F")
    assert (heat.base.exact, heat.current.exact) == (Fraction(16616, 120), Fraction(21121, 120))
    assert result.component("PA").symbol("CO2").current.value == Decimal("9.98")
    assert (nets(result, "PG"), nets(result, "PA")) == ("27.61", "127.02")
    assert not result.provisional
    assert_recomputes(result)


def test_soltau_is_provisional_without_december():
    early = HEAT.removesuffix(" 180.7")
    assert run(example("soltau"), "2025-01-01", early, given=SOLTAU, signing_year=2024).provisional


def test_soltau_applied_to_the_year_just_ended():
    terms = edited("soltau", " window: -12..-1", " window: 0..11")
    result = run(terms, "2024-01-01", HEAT, given=SOLTAU, signing_year=2024)
    assert result.component("PA").symbol("CO2").current.value == Decimal("8.16")
    # 106.28 × (0.45 + 0.5 × 2112.1 / 1661.6) + 8.16 / 0.95 × 1.109 = 115.3735 + 9.5257
    assert nets(result, "PA") == "124.90"


def test_weilheim_from_its_printed_indices():
    result = run(example("weilheim"), "2024-04-01", given=f"{WEILHEIM} I=122.4")
    for key, factor, prices in [
        ("AP", "1.541308", "91.55 84.77 77.99 71.21"),
        ("GP", "1.122836", "55.58 49.40 43.23 37.05"),
        ("MP", "1.083226", "243.73"),
    ]:
        assert nets(result, key) == prices
        assert result.component(key).prices[0].parts[-1].rounded == Decimal(factor)
    shares = result.component("AP").shares
    assert (shares.fuel_weight, shares.fuel_part_of_change) == (70, Decimal("79.5"))
    assert_recomputes(result)


def test_weilheim_sheet_104():
    result = run(example("weilheim"), "2024-04-01", given=f"{WEILHEIM} I=122.37")
    assert both(result, "GP") == "55.57/66.13 49.40/58.79 43.22/51.43 37.05/44.09"
    assert both(result, "MP") == "243.71/290.01"
    assert both(result, "AP") == "91.55/108.94 84.77/100.88 77.99/92.81 71.21/84.74"
    cents = [f"{p.net_ct}/{p.gross_ct}" for p in result.component("AP").prices]
    assert cents == ["9.16/10.89", "8.48/10.09", "7.80/9.28", "7.12/8.47"]
    assert (nets(result, "VA"), nets(result, "GU")) == ("0.1", "0.037")
    assert (result.valid_from, result.valid_until) == (date(2024, 4, 1), date(2024, 6, 30))


def test_a_change_of_vat_starts_a_sheet():
    days = sheet_days(example("weilheim"), Sources(), date(2024, 12, 31))
    assert days == [date(2024, 1, 1), date(2024, 4, 1), date(2024, 7, 1)]
