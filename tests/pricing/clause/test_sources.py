"""How a tariff's reference finds its series."""

from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from indices.series.data import DatedValue
from pricing.clause.calculator import calculate
from pricing.clause.sources import Sources
from pricing.clause.windows import MissingValues
from tests.pricing.clause.builders import sources, tariff

WAGES = ("62221/WZ08-D@2020 2024=1", "62231/WZ08-D@2020 2024=2")
REGIONS = ("61111/CC13-77@2020 2024=1", "61111/CC13-77/09@2020 2024=2")


@pytest.mark.parametrize(
    ("reference", "lines", "values"),
    [
        ("gp19-3522 22", ["GP19-352222@2021 2024=1"], [1]),
        ("GP09-352222", ["GP09-352222@2015 2024=1", "GP19-352222@2021 2024=2"], [1, 2]),
        ("62231-0001/WZ08-D", WAGES, [2]),
        ("CC13-77", REGIONS, [1]),
        ("CC13-77/Bayern", REGIONS, [2]),
        ("CC13-77/Sachsen", REGIONS, []),
        ("GP19-35", ["GP19-352@2021 2024=1"], []),
    ],
)
def test_finds(reference, lines, values):
    found = sources(*lines).find(reference)
    assert [o.value for one in found for o in one.values.values()] == values


@pytest.mark.parametrize(
    ("reference", "lines"),
    [("WZ08-D", WAGES), ("CC13-77", REGIONS[1:]), ("GP19-352", ["61411/GP19-352@2021 2024=1"])],
)
def test_never_guesses(reference, lines):
    with pytest.raises(Refusal, match=f"„{reference}“ ist mehrdeutig.*Vorhanden"):
        sources(*lines).find(reference)


def test_the_clerk_adds_and_ends_rates():
    added = DatedValue(date(2026, 1, 1), date(2026, 12, 31), Decimal(60))
    ended = DatedValue(date(2025, 7, 1), date(2025, 12, 31), None)
    timeline = Sources(rates={"behg": [added, ended]}).statutory("behg")
    assert timeline.at(date(2025, 6, 30)).value == 55
    assert timeline.at(date(2025, 7, 1)) is None
    assert timeline.at(date(2026, 12, 31)).value == 60


def test_a_rate_from_a_file_ends_with_the_next_shipped_one():
    timeline = sources("gas_storage_levy 2024-03=9").statutory("gas_storage_levy")
    assert timeline.at(date(2024, 6, 30)).value == 9
    assert timeline.at(date(2024, 7, 1)).value == Decimal("2.50")


def test_without_stand_ins_every_gap_is_listed():
    terms = tariff("""
        if_missing: provisional
        symbols: {I: {series: i, window: -2..-1}, L: {series: l, window: -1}}
        components: {A: {unit: EUR/a, formula: I + L}}
    """)
    with pytest.raises(MissingValues) as missing:
        calculate(terms, date(2025, 1, 1), sources("i 2024-11=1").without_stand_ins())
    gaps = [(gap.symbol, *map(str, gap.periods)) for gap in missing.value.gaps]
    assert gaps == [("I", "2024-12"), ("L", "2024-12")]
