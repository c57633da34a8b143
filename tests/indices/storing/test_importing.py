from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from common.models import AuditEntry, Document
from common.periods import Period
from common.storage import documents
from indices.models import Delivery, Series, Value
from indices.series.data import IndexFile, Observation
from indices.storing import by_hand, deliveries, importing
from indices.storing.comparison import compare
from tests.indices.readers.layouts import FLAT, FLAT_HEADER, flat_row
from tests.support import series, store_series

pytestmark = pytest.mark.django_db
JANUARY = Period.month(2024, 1)
MARCH, MAY, JULY = (date(2024, month, 20) for month in (3, 5, 7))


def gas(*values, first="2024-01"):
    return series("gas", 2021, first, *values)


def single(value, flag="", example=False):
    data = gas()
    data.values[JANUARY] = Observation(Decimal(value), flag, example)
    return data


def current():
    return [f"{v.value}{v.flag}" for v in Value.objects.filter(current=True).order_by("start")]


def counts():
    return [model.objects.count() for model in (Series, Value, Delivery, Document, AuditEntry)]


def store(data, **choices):
    delivery = Delivery(kind="file", name="a.csv")
    return importing.store(IndexFile("", [data]), delivery, "anna", importing.Choices(**choices))


def test_a_value_knows_its_file_flag_and_clerk():
    waiting = deliveries.receive(FLAT.encode(), "flat.csv", "anna", JULY)
    assert current() == []
    deliveries.accept(waiting, "bernd", importing.Choices())
    assert current() == ["101.0", "102.5p"]
    source = Value.objects.get(flag="p").delivery
    assert (source.name, source.stored_by, source.state) == ("flat.csv", "bernd", "done")
    assert documents.read(source.document) == FLAT.encode()
    assert AuditEntry.objects.first().action == "Indexwerte übernommen"


def test_the_same_values_twice_change_nothing():
    store_series(gas(100, 101))
    before = counts()
    store_series(gas("100.00", 101))
    assert counts() == before


def test_a_changed_value_is_a_revision_and_the_old_one_stays():
    store_series(gas(100, 101))
    store_series(gas(100, 102, 103))
    assert current() == ["100", "102", "103"]
    assert Value.objects.get(current=False).value == 101
    assert AuditEntry.objects.first().changes["gas (2021 = 100), Februar 2024"] == ["101", "102"]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([((102,), MAY), ((100, 101), MARCH)], ["102", "101"]),
        ([((102, 103), None), ((100,), None)], ["102", "103"]),
        ([((100,), None), ((102,), None), ((100,), None)], ["102"]),
        ([((100,), MARCH), ((100,), JULY), ((102,), MAY)], ["100"]),
        ([((100,), MARCH), ((100, 101, 102), None), ((99, 101), MAY)], ["100", "101", "102"]),
        ([((100, 101), MARCH), ((100,), JULY), ((99,), None)], ["100", "101"]),
        ([((100,), MARCH), ((102,), MAY), ((100,), JULY)], ["100"]),
    ],
    ids=[
        "by date",
        "ends earlier",
        "replaced before",
        "repeated by a newer file",
        "repeated by a longer file",
        "repeated by an excerpt",
        "revised back",
    ],
)
def test_an_older_file_does_not_undo_a_newer_one(files, expected):
    for values, as_of in files:
        store_series(gas(*values), as_of=as_of)
    assert current() == expected


def test_outdated_values_are_told_and_taken_on_request():
    store(gas(102, 103))
    assert [change.new.value for change in store(gas(100))[0].outdated] == [100]
    store(gas(100), take_outdated=True)
    assert current() == ["100", "103"]


def test_a_provisional_value_becomes_final_but_not_the_reverse():
    for flag, expected in (("p", "100p"), ("", "100"), ("p", "100")):
        store_series(single(100, flag))
        assert current() == [expected]


def test_a_real_value_replaces_an_example_but_not_the_reverse():
    store_series(single(100, example=True), as_of=MAY)
    store_series(single(100), as_of=MARCH)
    store_series(single(120, example=True), as_of=JULY)
    assert Value.objects.get(current=True).observation == Observation(Decimal(100))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((100, 120, 130), []),
        ((140, 87, 143), [("2024-02", False), ("2024-03", False)]),
        ((100, 1010, 102), [("2024-02", True)]),
        ((100, 1010, 1020), [("2024-02", True)]),
        ((100, 101, "10.2"), [("2024-03", True)]),
    ],
)
def test_doubts(values, expected):
    doubts = compare(IndexFile("", [gas(*values)]))[0].doubts
    assert [(str(doubt.period), doubt.tenfold) for doubt in doubts] == expected


def test_a_doubt_stops_everything_until_it_is_confirmed():
    store(gas(100))
    before = counts()
    with pytest.raises(importing.NeedsConfirmation, match=r"Februar 2024: 1\.010 nach 100"):
        store(gas(1010, 1011, first="2024-02"), accept_jumps=True)
    assert counts() == before
    store(gas(1010, first="2024-02"), accept_tenfold=True)
    assert current() == ["100", "1010"]


def test_a_faulty_file_leaves_nothing_and_its_fault_is_placed():
    content = FLAT_HEADER + flat_row(1, "101,0") + flat_row(2, "1o2")
    with pytest.raises(Refusal, match=r"a\.csv, Zeile 3, Spalte R.*„1o2“"):
        deliveries.receive(content.encode(), "a.csv", "anna", JULY)
    assert counts() == [0] * 5


def test_a_discarded_delivery_cannot_be_stored():
    waiting = deliveries.receive(FLAT.encode(), "flat.csv", "anna", JULY)
    assert deliveries.discard(waiting, "bernd")
    with pytest.raises(Refusal, match="verworfen"):
        deliveries.accept(waiting, "anna", importing.CONFIRMED)


def test_a_correction_by_hand_is_checked_and_outlasts_the_old_file():
    store(gas(100, 101, 102))
    stored = Series.objects.get()
    with pytest.raises(importing.NeedsConfirmation):
        by_hand.enter_value(stored, JANUARY, Observation(Decimal(995)), "Brief", "anna", MAY)
    by_hand.enter_value(stored, JANUARY, Observation(Decimal("99.5")), "Brief", "anna", MAY)
    store(gas(100, 101, 102))
    assert current() == ["99.5", "101", "102"]


@pytest.mark.parametrize(
    ("stored", "incoming", "told"),
    [
        (gas(100, first="2024-03"), gas(1000, 1001), "Februar 2024: 1.001 vor 100"),
        (gas(100), gas(1010, first="2024-04"), "April 2024: 1.010 nach 100"),
        (gas(100), gas(1000), "Januar 2024: 1.000 statt 100"),
    ],
    ids=["before the stored values", "after a gap", "revising a lone value"],
)
def test_a_slipped_comma_is_doubted_without_a_direct_predecessor(stored, incoming, told):
    store(stored)
    with pytest.raises(importing.NeedsConfirmation, match=told):
        store(incoming, accept_jumps=True)


def test_a_rise_over_a_long_gap_is_no_jump():
    store(gas(100))
    store(gas(160, first="2026-01"))
    assert current() == ["100", "160"]


def test_values_in_another_unit_are_doubted():
    def wood(first, unit):
        return replace(series("holz", None, first, 100), unit=unit)

    store(wood("2024-01", "€/t"))
    store(wood("2024-02", "Euro je Tonne"))
    with pytest.raises(importing.NeedsConfirmation, match=r"€/MWh.*€/t"):
        store(wood("2024-03", "€/MWh"), accept_jumps=True)


def test_a_change_of_flag_alone_is_put_into_words():
    store(single(100, "p"))
    assert importing.list_changes(store(single(100))) == [
        "gas (2021 = 100), Januar 2024: 100 (vorläufig) → 100"
    ]


def test_a_date_in_the_future_does_not_shield_values_from_revision():
    text = "Stand: 05.02.2124\nMonat;gas (2021=100)\nJan 24;100"
    deliveries.accept(
        deliveries.receive(text.encode(), "a", "anna", JULY), "anna", importing.CONFIRMED
    )
    store_series(gas(101), as_of=MAY)
    assert current() == ["101"]
