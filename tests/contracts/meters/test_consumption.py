import random
from datetime import date, timedelta
from decimal import Decimal

import pytest

from common.errors import Refusal
from contracts.meters.consumption import consumption
from tests.contracts.meters.support import add_readings, as_day
from tests.support import add_contract


def used(contract, first="2025-01-01", last="2025-12-31"):
    return consumption([contract.pk], {contract.pk: (as_day(first), as_day(last))})[contract.pk]


def spans(result):
    return [(str(one.first), str(one.last), one.kwh) for one in result.metered]


@pytest.mark.parametrize("opening", ["2024-12-31", "2025-01-01"])
@pytest.mark.parametrize("closing", ["2025-12-31", "2026-01-01"])
def test_either_side_of_midnight_turns_the_year(contract, opening, closing):
    add_readings(contract, {opening: 1000, closing: 28000})
    assert spans(used(contract)) == [("2025-01-01", "2025-12-31", 27000)]


def test_the_day_of_moving_in_opens_the_period(contract):
    add_readings(contract, {"2024-03-31": 480, "2024-04-01": 500, "2024-12-31": 9500})
    assert used(contract, "2024-04-01", "2024-12-31").kwh == 9000


def test_readings_within_split_the_period(contract):
    values = {"2024-12-31": 0, "2025-01-01": 90, "2025-07-01": 600, "2025-10-15": 700}
    add_readings(contract, values | {"2025-12-31": 1000, "2026-01-01": 1080})
    assert spans(used(contract)) == [
        ("2025-01-01", "2025-06-30", 600),
        ("2025-07-01", "2025-10-15", 100),
        ("2025-10-16", "2025-12-31", 300),
    ]


def test_adjoining_periods_lose_and_double_nothing(contract):
    chance, start = random.Random(7), date(2025, 1, 20)
    values = {start + timedelta(n): f"{n}.{chance.randrange(10**4):04}" for n in range(1, 30)}
    add_readings(contract, values | {start: 0, date(2025, 2, 19): 31}, unit="MWh")
    for days in range(2, 29):
        cut = start + timedelta(days)
        parts = used(contract, "2025-01-21", cut), used(contract, cut + timedelta(1), "2025-02-19")
        assert parts[0].kwh + parts[1].kwh == 31000


@pytest.mark.parametrize("installed", ["2025-05-20", "2025-05-21"])
def test_a_change_of_meter_and_unit(contract, installed):
    add_readings(contract, {"2024-12-31": 1000, "2025-05-20": 9000}, number="A", removed=True)
    values = {installed: "0.012", "2025-12-31": "11.5125"}
    add_readings(contract, values, number="B", unit="MWh", estimated=["2025-12-31"])
    result = used(contract)
    assert spans(result) == [
        ("2025-01-01", "2025-05-20", 8000),
        ("2025-05-21", "2025-12-31", 11501),
    ]
    assert [one.meter for one in result.readings] == ["A", "A", "B", "B"]
    assert result.readings[-1].estimated


def test_a_meter_changed_at_the_turn_of_the_year_shows_in_one_year(contract):
    add_readings(contract, {"2024-04-01": 0, "2025-01-01": 900}, number="A", removed=True)
    add_readings(contract, {"2025-01-01": 5, "2025-12-31": 105}, number="B")
    assert used(contract, "2024-04-01", "2024-12-31").kwh == 900
    assert [(one.meter, one.value) for one in used(contract).readings] == [("B", 5), ("B", 105)]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ({"2024-12-31": 50, "2025-06-01": 40, "2025-12-31": 90}, {}, "erst 50 kWh am 31.12.2024"),
        ({"2025-01-02": 0, "2025-12-31": 9}, {}, "Stand vom 31.12.2024 oder 01.01.2025"),
        ({"2024-12-31": 0, "2025-12-30": 9}, {}, "Stand vom 31.12.2025 oder 01.01.2026"),
        ({"2024-12-31": 0, "2025-05-01": 9}, {"2025-05-03": 0, "2025-12-31": 9}, "eine Lücke"),
        ({"2024-12-31": 0, "2025-05-02": 9}, {"2025-05-01": 0, "2025-12-31": 9}, "überschneiden"),
        ({}, {}, "keinen Wärmezähler"),
    ],
)
def test_a_fault_is_named_and_stops_that_contract_alone(
    contract, django_assert_num_queries, old, new, fault
):
    for number, values in (("A", old), ("B", new)):
        if values:
            add_readings(contract, values, number=number, removed=True)
    sound = add_contract(contract.tariff)
    add_readings(sound, {"2024-12-31": 0, "2025-12-31": 5})
    periods = dict.fromkeys([contract.pk, sound.pk], (date(2025, 1, 1), date(2025, 12, 31)))
    with django_assert_num_queries(2):
        results = consumption(list(periods), periods)
    assert isinstance(results[contract.pk], Refusal)
    assert fault in str(results[contract.pk])
    assert results[sound.pk].kwh == 5


def test_a_change_needs_the_final_reading(contract):
    old = add_readings(contract, {"2024-12-31": 0, "2025-05-01": 9}, number="A", removed=True)
    add_readings(contract, {"2025-05-01": 0, "2025-12-31": 9}, number="B")
    old.readings.last().delete()
    assert "Zähler A: Der Stand beim Ausbau am 01.05.2025 fehlt." in str(used(contract))


def test_return_temperature_is_weighted_by_heat_and_hot_water_is_apart(contract):
    values = {"2024-12-31": 0, "2025-03-31": 3000, "2025-12-31": 4000}
    add_readings(
        contract, values, temperatures={"2024-12-31": 90, "2025-03-31": 50, "2025-12-31": 60}
    )
    assert used(contract).m3 is None
    add_readings(contract, {"2025-06-10": "1.5", "2025-12-31": "21.75"}, number="W", unit="m³")
    result = used(contract)
    assert (result.kwh, result.return_temperature) == (4000, Decimal("52.5"))
    assert result.m3 == Decimal("20.25")


@pytest.mark.parametrize(("kwh", "far"), [(15000, False), (15001, True), (4999, True)])
def test_consumption_is_compared_with_last_years(contract, kwh, far):
    add_readings(contract, {"2024-12-31": 0, "2025-12-31": 10000, "2027-01-01": 10000 + kwh})
    assert used(contract).previous_kwh is None
    result = used(contract, "2026-01-01", "2026-12-31")
    assert (result.previous_kwh, bool(result.anomaly)) == (10000, far)


def test_hot_water_may_pause_between_two_meters(contract):
    add_readings(contract, {"2024-12-31": 0, "2025-12-31": 4000})
    add_readings(contract, {"2024-04-01": 0, "2024-06-30": 9}, number="A", unit="m³", removed=True)
    add_readings(contract, {"2025-06-10": 1, "2025-12-31": 21}, number="B", unit="m³")
    assert used(contract).m3 == 20
