import io
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from common.background import jobs
from common.imports import passes
from common.models import AuditEntry, Job
from common.roles import Role
from common.storage import audit
from contracts.meters.importing import file as run
from contracts.meters.importing.file import ImportReadings
from contracts.meters.models import Meter, Reading
from tests.common.tabular.table_files import xlsx
from tests.contracts.meters.changes import changed_since
from tests.contracts.meters.support import add_readings
from tests.support import add_contract

HEAD = "Vertragsnummer;Zählernummer;Datum;Zählerstand;Einheit;geschätzt;Rücklauftemperatur"


@pytest.fixture
def load(tmp_path):
    def load(*lines, head=HEAD, content=None, dry_run=False):
        path, out = tmp_path / "stand.csv", io.StringIO()
        path.write_bytes(content or "\n".join([head, *lines]).encode("cp1252"))
        call_command("import_readings", str(path), dry_run=dry_run, stdout=out)
        return out.getvalue()

    return load


def stored():
    return [
        (one.meter.number, str(one.day), one.value) for one in Reading.objects.order_by("day", "id")
    ]


def test_a_file_creates_meters_and_a_second_time_changes_nothing(contract, load):
    lines = ("V1;007;31.12.2024;27.000;kWh;ja;52,5", "V1;007;01.04.2024;0;kWh;;")
    assert "2 neu" in load(*lines, dry_run=True)
    assert not Meter.objects.exists()
    load(*lines)
    last = Reading.objects.last()
    assert (last.value, last.estimated, last.return_temperature) == (27000, True, Decimal("52.5"))
    assert last.meter.installed_on == date(2024, 4, 1)
    entries, moment = AuditEntry.objects.count(), timezone.now()
    assert "0 neu, 0 berichtigt, 2 unverändert" in load(*lines)
    assert (AuditEntry.objects.count(), list(changed_since(moment))) == (entries, [])


def test_another_value_mends_and_absent_columns_stay(contract, load):
    meter = add_readings(
        contract, {"2024-12-31": 100}, number="007", temperatures={"2024-12-31": 55}
    )
    moment = timezone.now()
    load("7;31.12.2024;120", head="Zähler-Nr.;Ablesedatum;Stand")
    assert audit.history(meter)[0].changes == {
        "Stand vom 31.12.2024": ["100 kWh, Rücklauf 55 °C", "120 kWh, Rücklauf 55 °C"]
    }
    assert list(changed_since(moment)) == [contract.pk]


@pytest.mark.parametrize(
    ("unit", "heading", "cell", "value"),
    [
        ("kWh", "Zählerstand", "27.123", "27123"),
        ("MWh", "Zählerstand", "27,123", "27.123"),
        ("kWh", "Zählerstand (MWh)", "27,123", "27123"),
        ("MWh", "Zählerstand", "27.123 kWh", "27.123"),
    ],
)
def test_the_unit_tells_what_a_number_means(contract, load, unit, heading, cell, value):
    add_readings(contract, {"2024-04-01": 0}, unit=unit)
    load(f"V1;31.12.2024;{cell}", head=f"Vertrag;Datum;{heading}")
    assert Reading.objects.last().value == Decimal(value)


def test_a_workbook_with_a_change_of_meter(contract, load):
    rows = [
        ["V1", 2, datetime(2025, 5, 20), 0.1, "MWh"],
        ["V1", 1, datetime(2025, 5, 20), 900, "kWh"],
        ["V1", 1, datetime(2024, 4, 1), 0, "kWh"],
    ]
    load(content=xlsx({"Stände": [HEAD.split(";"), *rows]}))
    assert set(stored()) == {
        ("1", "2024-04-01", 0),
        ("1", "2025-05-20", 900),
        ("2", "2025-05-20", Decimal("0.1")),
    }
    assert Meter.objects.get(number="1").removed_on == date(2025, 5, 20)


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("V9;A;31.12.2025;900", "Spalte A („Vertragsnummer“), Wert „V9“: Diesen Vertrag gibt"),
        ("V1;B;31.12.2025;900;kWh", "Wert „B“: Vertrag V1 hat den Zähler A"),
        ("V2;B;31.12.2025;900", "fehlt die Einheit"),
        ("V2;B;31.12.2025;9.123;MWh", "mehrdeutig"),
        ("V2;B;31.12.2015;9;MWh", "beginnt erst am 01.04.2024"),
        (";B;31.12.2025;900", "noch nicht bekannt"),
        ("V1;A;31.12.2025;499", "erst 500 kWh am 30.06.2025, dann 499 kWh am 31.12.2025"),
        ("V1;A;30.06.2024;101", "läuft rückwärts"),
        ("V1;A;30.06.2025;501", "Zeile 2 sagt für diesen Tag etwas anderes"),
        ("V1;A;31.12.2024;90;;ja", "ersetzt keine Ablesung"),
        ("V1;A;31.12.2125;900", "Zukunft"),
        ("V1;A;31.02.2025;900", "kein gültiges Datum"),
        ("V1;A;31.12.2025;", "Die Zelle ist leer"),
        ("V1;A;31.12.2025;-1", "negativ"),
        ("V1;A;31.12.2025;900;m3", "zählt kWh, nicht m³"),
        ("V1;A;31.12.2025;900;GJ", "weder kWh"),
        ("V1;A;31.12.2025;900;;;520", "zwischen 1 und 150"),
    ],
)
def test_a_fault_names_its_place_and_stores_nothing(contract, load, monkeypatch, line, fault):
    monkeypatch.setattr(run, "BATCH", 1)
    add_readings(contract, {"2024-12-31": 100}, number="A")
    add_contract(contract.tariff)
    with pytest.raises(CommandError, match=r"stand\.csv, Zeile 3, Spalte") as refusal:
        load("V1;A;30.06.2025;500", line)
    assert fault in str(refusal.value)
    assert stored() == [("A", "2024-12-31", 100)]


def test_a_change_of_meter_whose_old_number_lost_its_zeros(contract, load):
    add_readings(contract, {"2024-12-31": 100}, number="007")
    load("V1;8;20.05.2025;0;kWh", "V1;7;20.05.2025;900")
    assert str(Meter.objects.get(number="007").removed_on) == "2025-05-20"


def test_a_stored_reading_reads_back_after_the_supply_has_ended(contract, load):
    add_readings(contract, {"2025-12-31": 100}, number="A")
    contract.ends_on = date(2025, 6, 30)
    contract.save()
    assert "1 unverändert" in load("V1;A;31.12.2025;100")


def test_a_meter_without_a_number_is_not_taken_for_a_changed_one(contract, load):
    load("V1;;01.04.2024;0;kWh", "V1;;31.12.2024;900")
    assert "1 berichtigt" in load("V1;4711;31.12.2024;950;kWh", "V1;4711;31.12.2025;2000;kWh")
    assert stored()[:2] == [("4711", "2024-04-01", 0), ("4711", "2024-12-31", 950)]


def test_a_mistyped_number_is_no_change_of_meter(contract, load):
    add_readings(contract, {"2024-04-01": 0, "2024-12-31": 900}, number="4711")
    with pytest.raises(CommandError, match="Stand des alten und des neuen"):
        load("V1;4712;31.12.2024;950;kWh")


def test_a_true_reading_may_contradict_an_estimate(contract, load):
    add_readings(contract, {"2024-04-01": 50, "2024-12-31": 900}, estimated=["2024-12-31"])
    with pytest.raises(CommandError, match="erst 50 kWh"):
        load("V1;;01.02.2025;40")
    assert "Schätzung vom 31.12.2024 berichtigen" in load("V1;;01.02.2025;800")


def test_exports_and_the_reading_list_read_back(contract, load, client_as):
    values = {"2024-04-01": "1.234", "2024-12-31": "27.100"}
    add_readings(contract, values, unit="MWh", estimated=["2024-12-31"])
    add_contract(contract.tariff)
    client = client_as(Role.READ)
    for kind in ("csv", "xlsx"):
        content = client.get(reverse("readings"), {"export": kind}).getvalue()
        assert "0 neu, 0 berichtigt, 2 unverändert" in load(content=content)
    book = load_workbook(io.BytesIO(client.get(reverse("reading_round")).getvalue()))
    book.active["E2"], book.active["F2"] = datetime(2025, 12, 31), 55.5
    book.save(filled := io.BytesIO())
    assert "Zeilen ohne Datum und Stand: 1" in load(content=filled.getvalue())
    assert Reading.objects.last().value == Decimal("55.5")


def upload(client, line):
    file = SimpleUploadedFile("stand.csv", f"{HEAD}\n{line}".encode())
    return client.post(reverse("reading_import"), {"file": file}).url


def test_a_large_file_waits_for_a_worker(contract, client_as, monkeypatch):
    monkeypatch.setattr(passes, "CHECKED_AT_ONCE_BYTES", 0)
    client = client_as(Role.EDIT)
    page = upload(client, "V1;A;31.12.2024;5;kWh")
    assert "Prüfung läuft" in client.get(page).text
    jobs.run_here(Job.objects.first())
    assert "Jetzt importieren" in client.get(page).text
    for _ in range(2):
        client.post(page)
    assert (Job.objects.count(), stored()) == (2, [])
    jobs.run_here(job := Job.objects.first())
    assert "1 neu" in ImportReadings(job).run({})
    assert stored() == [("A", "2024-12-31", 5)]


def test_only_what_the_preview_showed_is_stored(contract, client_as):
    client = client_as(Role.EDIT)
    page = upload(client, "V1;A;31.12.2024;5;kWh")
    add_readings(contract, {"2024-12-31": 7}, number="A")
    assert "Seit der Vorschau" in client.post(page, follow=True).text
    assert stored() == [("A", "2024-12-31", 7)]
