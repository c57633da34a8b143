from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date

import pytest
from django.core.management import call_command
from django.db import connection

from common.errors import Refusal
from common.models import AuditEntry
from indices.models import Delivery, Series, Value
from indices.storing import deliveries, importing
from indices.storing.stored import replaced_by
from indices.storing.withdrawing import plan_for, withdraw
from tests.support import series, store_series


def gas(*values, first="2024-01"):
    store_series(series("gas", 2021, first, *values))
    return Delivery.objects.latest("pk")


def take_back(subject):
    return withdraw(subject, "Irrtum", plan_for(subject).fingerprint, "anna")


def current():
    values = Value.objects.filter(current=True).order_by("start")
    return {str(one.period): one.value for one in values}


def test_an_import_gives_way_to_what_was_there_before(db):
    first, second = gas(100, 101), gas(100, 102, 103)
    withdrawal = take_back(second)
    assert current() == {"2024-01": 100, "2024-02": 101}
    assert {one.delivery for one in Value.objects.filter(current=True)} == {first}
    assert [one.value for one in second.values.order_by("start")] == [102, 103]
    assert [(one.value, one.new) for one in replaced_by(second)] == [(101, 102)]
    assert [(one.value, one.new) for one in replaced_by(withdrawal)] == [(102, 101), (103, None)]
    entry = AuditEntry.objects.first()
    assert (entry.actor, entry.action) == ("anna", "Indexwerte zurückgenommen")
    assert entry.changes["Grund"] == ["", "Irrtum"]
    assert entry.changes["gas (2021 = 100), März 2024"] == ["103", "fehlt"]
    take_back(first)
    assert current() == {}


def test_one_value_goes_back_a_revision_at_a_time(db):
    first = gas(100, 110)
    gas(101, 110)
    gas(102, 110)
    for left in ({"2024-01": 101}, {"2024-01": 100}, {}):
        take_back(Value.objects.filter(current=True).earliest("start"))
        assert current() == left | {"2024-02": 110}
    states = Delivery.objects.filter(kind="manual").order_by("pk").values_list("state", flat=True)
    assert list(states) == ["done", "withdrawn", "withdrawn"]
    assert first.withdrawals.count() == 1


def test_a_later_revision_stays_and_never_gives_way_to_a_withdrawn_import(db):
    gas(100, 101)
    wrong, later = gas(110, 111), gas(110, 112)
    take_back(wrong)
    assert current() == {"2024-01": 100, "2024-02": 112}
    take_back(later)
    assert current() == {"2024-01": 100, "2024-02": 101}


def test_the_same_file_brings_its_values_back_if_the_clerk_says_so(db):
    gas(100, 101)
    file = b"Reihe;Basisjahr;Zeitraum;Wert\ngas;2021;2024-01;104\ngas;2021;2024-02;101"
    file += b"\ngas;2020;2024-03;105"
    for _ in range(2):
        waiting = deliveries.receive(file, "a.csv", "anna", date(2024, 7, 1))
        stored = deliveries.accept(waiting, "anna", importing.Choices(take_contested=True))
        assert current() == {"2024-01": 104, "2024-02": 101, "2024-03": 105}
        assert [(one.value, one.new) for one in replaced_by(stored)] == [(100, 104)]
        take_back(stored)
        assert current() == {"2024-01": 100, "2024-02": 101}


def test_a_mistyped_year_does_not_outrank_later_files_once_it_is_withdrawn(db):
    typed = series("gas", 2021, "2024-01", 100)
    typed.values |= series("gas", 2021, "2042-02", 101).values
    store_series(typed)
    take_back(Value.objects.latest("start"))
    gas(102, 101)
    assert current() == {"2024-01": 102, "2024-02": 101}


def test_an_emptied_series_takes_the_description_of_the_next_file(db):
    wood = series("holz", None, "2024-01", 30)
    store_series(replace(wood, unit="€/t", label="Stroh"))
    take_back(Delivery.objects.get())
    assert not Series.objects.not_withdrawn().exists()
    store_series(replace(wood, unit="€/MWh", label="Holz"))
    assert Series.objects.not_withdrawn().values_list("unit", "label").get() == ("€/MWh", "Holz")


def test_it_needs_a_reason_and_does_only_what_the_clerk_saw(db):
    delivery = gas(100, 101)
    seen, february = plan_for(delivery).fingerprint, Value.objects.latest("start")
    with pytest.raises(Refusal, match="Grund"):
        withdraw(delivery, " ", seen, "anna")
    gas(100, 102)
    with pytest.raises(Refusal, match="inzwischen geändert"):
        withdraw(delivery, "Irrtum", seen, "anna")
    with pytest.raises(Refusal, match="gilt nicht mehr"):
        withdraw(february, "Irrtum", seen, "anna")
    assert current() == {"2024-01": 100, "2024-02": 102}


def test_two_clicks_at_once_withdraw_once(transactional_db):
    gas(100)
    value = gas(101).values.get()
    seen = plan_for(value).fingerprint

    def click(_):
        try:
            return withdraw(value, "Irrtum", seen, "anna").pk
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert len(set(pool.map(click, range(2)))) == 1
    assert current() == {"2024-01": 100}


@pytest.mark.slow
def test_a_withdrawal_survives_backup_and_restore(transactional_db, tmp_path):
    gas(100)
    take_back(gas(101, 102))
    call_command("backup", tmp_path / "backup.zip")
    call_command("flush", interactive=False)
    call_command("restore", tmp_path / "backup.zip")
    assert current() == {"2024-01": 100}
    withdrawal = Delivery.objects.get(kind="withdrawal")
    assert [one.value for one in withdrawal.values.order_by("start")] == [100, None]
    assert withdrawal.undoes.state == "withdrawn"
