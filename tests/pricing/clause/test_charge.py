"""Charges. The worked values are from the contracts; the others are worked out in the comments."""

from datetime import date, timedelta
from decimal import Decimal as D
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.errors import Refusal
from pricing.clause.calculator import calculate
from pricing.clause.cases import case_costs
from pricing.clause.charge import Metered, Supply, charge, yearly_charge
from pricing.clause.degree_days import apportion
from pricing.clause.measures import Connection
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff
from pricing.examples import example
from pricing.sheet.offline import offline_prices

PRINTED = {"I": "122.4", "L": "106.3", "HHS": "105.6", "EG": "215.3", "ST": "145.5", "W": "169.0"}
WEILHEIM = [
    calculate(example("weilheim"), day, given={k: D(v) for k, v in PRINTED.items()})
    for day in (date(2024, 1, 1), date(2024, 4, 1))
]
FRIEDBERG = [calculate(example("friedberg"), day) for day in (date(2020, 10, 1), date(2021, 1, 1))]


def supply(first, last, kwh, kw=15, meter=None, **more):
    metered = Metered(date.fromisoformat(first), date.fromisoformat(last), kwh)
    return Supply([metered], [Connection(kw and D(kw), meter and D(meter))], **more)


def fixed(components):
    text = f"{{key: b, name: B, supplier: B, valid_from: 2025-01-01, components: {components}}}"
    return [calculate(read_tariff(text), date(2025, 1, 1))]


def taxes(result):
    return [(str(tax.net), str(tax.vat)) for tax in result.taxes]


def test_a_fee_without_its_index_stops_no_charge():
    wages = "{L: {series: lohn, window: -1, base: 100}}"
    fee = f"{{unit: EUR, base: 5, formula: X0 L/L0, adjust_on: [01-01], symbols: {wages}}}"
    components = f"{{AP: {{unit: €/MWh, base: 80}}, X: {fee}}}"
    text = f"{{key: b, name: B, supplier: B, valid_from: 2025-01-01, components: {components}}}"
    days = (date(2025, 1, 1), date(2025, 1, 31))
    prices = offline_prices(read_tariff(text), *days, Sources(), None, {})
    assert charge(prices, supply("2025-01-01", "2025-01-31", 500)).net == 40


def test_friedberg_across_the_change_of_vat():
    result = charge(FRIEDBERG, supply("2020-10-16", "2021-03-31", 9000))
    assert [one.kwh for one in result.stretches] == [3749, 5251]
    assert (result.lines[1].net, result.lines[1].time) == (D("30.19"), "16/31 + 2 Monate")
    assert taxes(result) == [("363.85", "58.22"), ("503.34", "95.63")]
    assert result.gross == D("1021.04")


def test_weilheim_first_half_of_2024():
    result = charge(WEILHEIM, supply("2024-01-01", "2024-06-30", 14000))
    assert [one.kwh for one in result.stretches] == [10800, 3200]
    assert taxes(result) == [("1271.43", "89.00"), ("565.23", "107.39")]
    assert result.gross == D("2033.05")


def test_weilheim_comparison_cases():
    small, medium, _ = case_costs(WEILHEIM[1])
    assert (small.charge.net, medium.charge.net) == (D("3586.27"), D("32975.96"))
    # 3,586.27 × 1.19 = 4,267.66 over 27,000 kWh
    assert small.cents_per_kwh == D("15.81")


def test_a_case_beyond_the_tariff_says_why():
    *_, large = case_costs(calculate(example("gettorf"), date(2023, 1, 1)))
    assert large.charge is None
    assert "nur bis 3,5 m³/h" in large.problem


def test_a_reading_on_the_day_of_change_replaces_the_sharing():
    metered = [
        Metered(date(2024, 1, 1), date(2024, 3, 31), 9000),
        Metered(date(2024, 4, 1), date(2024, 6, 30), 5000),
    ]
    result = charge(WEILHEIM, Supply(metered, [Connection(D(15))]))
    assert [(one.kwh, one.shared) for one in result.stretches] == [(9000, False), (5000, False)]


def test_energy_zones_shrink_with_the_period_and_each_stretch_gets_its_share():
    # 182/366 of 50 MWh is 24,863.388 kWh. The first quarter has 450 of 583⅓ ‰, or 27/35.
    result = charge(WEILHEIM, supply("2024-01-01", "2024-06-30", 35000))
    energy = [(one.step, str(one.quantity)) for one in result.lines if one.component == "AP"]
    assert energy == [(1, "19180.328"), (2, "7819.672"), (1, "5683.060"), (2, "2316.940")]


@pytest.mark.parametrize(("degrees", "price"), [("50", "91.55"), ("49", "91.55"), ("56", "94.30")])
def test_return_temperature(degrees, price):
    # 91.55 × (1 + 0.005 × 6) = 94.2965
    warm = supply("2024-04-01", "2024-06-30", 1000, return_temperature=D(degrees))
    (line,) = (one for one in charge(WEILHEIM, warm).lines if one.component == "AP")
    assert (line.price, line.net) == (D(price), D(price))


def test_a_change_of_capacity_splits_the_period():
    sheets = fixed("{GP: {unit: EUR/kW/a, base: 36.50}}")
    connections = [Connection(D(10)), Connection(D(20), since=date(2025, 1, 11))]
    result = charge(sheets, Supply([Metered(date(2025, 1, 1), date(2025, 1, 31), 0)], connections))
    assert [one.net for one in result.lines] == [D("10.00"), D("42.00")]


def test_a_yearly_price_goes_by_the_days_of_each_calendar_year():
    # 1,000 × (31/365 + 31/366) = 169.631
    result = charge(fixed("{MP: {unit: EUR/a, base: 1000}}"), supply("2027-12-01", "2028-01-31", 0))
    assert (result.net, result.lines[0].time) == (D("169.63"), "31/365 + 31/366 Jahr")


@pytest.mark.parametrize(("meter", "net"), [("0.6", 100), ("1.5", 100), ("1.51", 200)])
def test_brackets_include_their_limit(meter, net):
    tiers = "[{upto: 1.5, base: 100}, {base: 200}]"
    (sheet,) = fixed(f"{{MP: {{unit: EUR/a, by: meter, brackets: {tiers}}}}}")
    assert yearly_charge(sheet, Connection(meter=D(meter)), 0).net == net


def test_a_flat_first_zone():
    tiers = "[{upto: 10, base: 400, unit: EUR/a}, {base: 30}]"
    (sheet,) = fixed(f"{{GP: {{unit: EUR/kW/a, by: kw, zones: {tiers}}}}}")
    assert [yearly_charge(sheet, Connection(D(kw)), 0).net for kw in (4, 15)] == [400, 550]


def test_area_and_hot_water():
    sheets = fixed("{GP: {unit: EUR/m2/a, base: 5}, WW: {unit: EUR/m3, base: 9}}")
    year = [Metered(date(2025, 1, 1), date(2025, 12, 31), 0)]
    assert charge(sheets, Supply(year, [Connection(area=D(80))], m3=D(30))).net == 670


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (supply("2024-01-01", "2024-06-30", 1, kw=None), "Jahresgrundpreis: Es fehlt die Leistung"),
        (supply("2023-12-31", "2024-06-30", 1), "31.12.2023 gibt es keine Preise"),
        (supply("2024-02-01", "2024-01-31", 1), "vor seinem Anfang"),
        (supply("2024-01-01", "2024-01-31", -1), "negativ"),
        (
            Supply([Metered(date(2024, m, 1), date(2024, m, 20), 1) for m in (1, 2)]),
            "nach dem 20.01.2024 eine Lücke",
        ),
    ],
)
def test_refusals(faulty, words):
    with pytest.raises(Refusal, match=words):
        charge(WEILHEIM, faulty)


WEIGHTS = st.lists(st.fractions(0, 1000, max_denominator=31), min_size=1, max_size=6).filter(any)
DAYS = st.dates(date(2024, 1, 1), date(2024, 12, 31))


@given(st.integers(0, 10**7), WEIGHTS)
def test_parts_add_up_and_none_shrinks_as_the_total_grows(total, weights):
    parts, more = apportion(total, weights), apportion(total + 1, weights)
    assert sum(parts) == total
    assert all(after >= before for before, after in zip(parts, more, strict=True))
    exact = [Fraction(total) * weight / sum(weights) for weight in weights]
    assert all(abs(part - share) < 2 for part, share in zip(parts, exact, strict=True))


@given(DAYS, st.integers(0, 400), st.integers(0, 900_000), st.integers(1, 50_000))
def test_the_kwh_add_up_and_a_charge_in_zones_never_falls(first, days, kwh, more):
    period = str(first), str(first + timedelta(days=days))
    low, high = (charge(WEILHEIM, supply(*period, heat)) for heat in (kwh, kwh + more))
    assert sum(one.kwh for one in low.stretches) == kwh
    assert high.gross >= low.gross
