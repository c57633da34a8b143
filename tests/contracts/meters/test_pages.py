from datetime import date
from decimal import Decimal

import pytest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from common.errors import Refusal
from common.roles import Role
from common.storage import audit
from contracts.meters.consumption import consumption
from contracts.meters.estimating import estimate
from contracts.meters.examples import add_examples
from contracts.meters.models import Meter
from tests.contracts.meters.changes import changed_since
from tests.contracts.meters.support import add_readings


@pytest.fixture
def send(client_as):
    client = client_as(Role.EDIT)
    return lambda page, record, **data: (
        client.post(reverse(page, args=[record.pk]), data, follow=True).text
    )


def values(meter):
    return [reading.value for reading in meter.readings.all()]


def test_a_meter_is_installed_read_and_changed(contract, send):
    send("meter_new", contract, number="A", unit="kWh", day="1.4.2024", value="1.000")
    old = contract.meters.get()
    assert "gleichzeitig" in send(
        "meter_new", contract, number="B", unit="MWh", day="1.5.2024", value="0"
    )
    assert "rückwärts" in send("reading_new", old, day="31.12.2024", value="999")
    send("reading_new", old, day="31.12.2024", value="9.000")
    assert "schon einen Stand" in send("reading_new", old, day="31.12.2024", value="9.001")
    change = {"value": "9500", "number": "B", "unit": "MWh"}
    assert "Nummer und Anfangsstand" in send("meter_exchange", old, day="1.3.2025", **change)
    assert "Stand vom 31.12.2024" in send(
        "meter_exchange", old, day="1.9.2024", first="0", **change
    )
    send("meter_exchange", old, day="1.3.2025", first="0,012", **change)
    old, new = contract.meters.all()
    assert (values(old), values(new)) == ([1000, 9000, 9500], [Decimal("0.012")])
    assert old.removed_on == new.installed_on == date(2025, 3, 1)
    assert "ausgebaut" in send("reading_new", old, day="2.3.2025", value="9600")
    fields = {"unit": "MWh", "installed_on": "1.3.2025", "revision": new.revision}
    assert "schon einen Zähler" in send("meter_edit", new, number="A", **fields)
    assert "Zähler C" in send("meter_edit", new, number="C", **fields)


def test_mending_is_audited_and_never_overwrites_unasked(contract, send):
    meter = add_readings(contract, {"2024-04-01": 0, "2024-12-31": 900})
    reading = meter.readings.last()
    send("reading_mend", reading, day="31.12.2024", value="950", revision=0)
    assert audit.history(meter)[0].changes == {"Stand vom 31.12.2024": ["900 kWh", "950 kWh"]}
    assert "„900 kWh“ → „950 kWh“" in send(
        "reading_mend", reading, day="31.12.2024", value="1", revision=0
    )
    assert "inzwischen geändert" in send("reading_delete", reading, revision=0)
    send("reading_mend", reading, day="30.12.2024", value="950", revision=1)
    assert [(one.day.day, one.value) for one in meter.readings.all()] == [(1, 0), (30, 950)]


def test_deleting_leaves_a_trace(contract, send):
    meter = add_readings(contract, {"2024-04-01": 0, "2024-12-31": 900})
    moment = timezone.now()
    send("reading_delete", meter.readings.last(), revision=0)
    assert (values(meter), list(changed_since(moment))) == ([0], [contract.pk])
    moment = timezone.now()
    send("meter_delete", meter)
    assert (Meter.objects.count(), list(changed_since(moment))) == (0, [contract.pk])
    assert audit.history(meter)[0].changes == {"Stand vom 01.04.2024": ["0 kWh", ""]}


@pytest.mark.parametrize(
    ("unit", "read", "day", "expected"),
    [
        # January to March are 450 ‰ of a year, April to December 550 ‰.
        ("kWh", {"2024-12-31": 0, "2025-12-31": 10000}, date(2025, 3, 31), "4500"),
        ("kWh", {"2024-04-01": 0, "2024-12-31": 5500}, date(2025, 4, 1), "10000"),
        ("kWh", {"2024-12-31": "0.4", "2025-04-01": "10.9"}, date(2025, 3, 31), "10.9"),
        ("MWh", {"2024-12-31": 1}, date(2025, 3, 31), "13.15"),
        ("kWh", {"2025-06-30": 0, "2025-07-31": 7}, date(2026, 7, 31), "27007"),
        ("m³", {"2024-12-31": 0, "2025-12-31": 73}, date(2026, 1, 10), "75"),
    ],
)
def test_estimates(contract, unit, read, day, expected):
    meter = add_readings(contract, read | {"2025-02-02": 1}, unit=unit, estimated=["2025-02-02"])
    assert estimate(meter, day).value == Decimal(expected)


def test_an_estimate_needs_a_reading_before_it(contract):
    with pytest.raises(Refusal, match="fehlt ein abgelesener Stand"):
        estimate(add_readings(contract, {"2024-12-31": 0}), date(2024, 6, 1))


def test_a_proposal_is_not_stored(contract, send):
    meter = add_readings(contract, {"2024-12-31": 0})
    assert "zuerst das Datum" in send("reading_new", meter, propose="")
    assert 'value="12150"' in send("reading_new", meter, day="31.3.2025", propose="")
    assert values(meter) == [0]


def test_the_list_searches_and_filters_the_examples(contract, client_as):
    for _ in range(2):
        add_examples(date(2026, 6, 1))
    days = [str(one.day) for one in contract.meters.get().readings.all()]
    assert days == ["2024-04-01", "2024-12-31", "2025-12-31"]
    client = client_as(Role.READ)
    for query, found in (
        ({"q": "beispielkunde", "sort": "name"}, "3 Einträge"),
        ({"q": "beispiel-", "first": "1.1.2025"}, "1 Eintrag"),
        ({"q": "niemand"}, "0 Einträge"),
    ):
        assert found in client.get(reverse("readings"), query).text
    assert client.get(reverse("meter_new", args=[contract.pk])).status_code == 403


def test_the_contracts_panel_shows_the_latest_readings(contract):
    add_readings(contract, {f"2025-0{n}-01": n * 1000 for n in (1, 2, 3, 4)})
    panel = render_to_string("meters/_contract.html", {"contract": contract, "may": {"edit": True}})
    assert "01.04.2025: <b>4.000 kWh" in panel
    assert "1.000 kWh" not in panel
    assert "Zähler wechseln" in panel


def test_a_form_refuses_a_reading_long_before_the_supply(contract, send):
    page = send("meter_new", contract, number="A", unit="kWh", day="1.4.2014", value="0")
    assert "beginnt erst am 01.04.2024" in page
    assert not Meter.objects.exists()


def test_a_change_of_meter_overwrites_no_true_reading(contract, send):
    meter = add_readings(contract, {"2024-12-31": 900}, temperatures={"2024-12-31": 55})
    fields = {"day": "31.12.2024", "unit": "kWh"}
    assert "schon einen Stand" in send("meter_exchange", meter, value="950", **fields)
    assert "ist ausgebaut" in send("meter_exchange", meter, value="900", **fields)
    assert meter.readings.get().return_temperature == 55


def test_an_earlier_meter_can_be_added_afterwards(contract, send):
    add_readings(contract, {"2025-05-20": 0, "2025-12-31": 700}, number="B")
    send("meter_new", contract, number="A", unit="kWh", day="31.12.2024", value="100")
    send("reading_new", contract.meters.get(number="A"), day="20.5.2025", value="400")
    year = {contract.pk: (date(2025, 1, 1), date(2025, 12, 31))}
    assert consumption(year, year)[contract.pk].kwh == 1000


def test_a_meter_is_not_removed_in_the_future(contract, send):
    meter = add_readings(contract, {"2024-12-31": 0}, number="A")
    fields = {"number": "A", "unit": "kWh", "installed_on": "31.12.2024", "revision": 0}
    assert "Zukunft" in send("meter_edit", meter, removed_on="31.12.2130", **fields)


def test_the_search_for_a_meter_ignores_leading_zeros(contract, client_as):
    meter = add_readings(contract, {"2024-12-31": 0}, number="007")
    add_readings(contract, {"2024-12-31": 0}, number="8", unit="m³")
    found = client_as(Role.EDIT).post(reverse("reading_find"), {"number": "7"})
    assert found.get("Location") == reverse("reading_new", args=[meter.pk])
