import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from common.errors import Refusal
from common.models import AuditEntry
from common.storage import audit
from contracts.models import Contract, Customer
from tests.common.tabular.table_files import xlsx
from tests.contracts.importing.files import ROW, capacities, csv, load, row, store

pytestmark = pytest.mark.usefixtures("tariff")
UNCHANGED = "Verträge: 0 neu, 0 geändert, 1 unverändert."


def only(changes):
    return {"Vertragsnummer": "V-1"} | changes


def test_a_row_becomes_customer_contract_and_capacity(tariff):
    summary = store(row(1, {"E-Mail": "kunde@example.org"}))
    contract = Contract.objects.get()
    assert summary == "Verträge: 1 neu, 0 geändert, 0 unverändert."
    assert (contract.customer.number, contract.customer.name) == ("K-1", "Beispielkunde 1")
    assert contract.postal_lines == ["Musterstraße 1", "01234 Übungsdorf"]
    assert (contract.yearly_kwh, contract.channel) == (27000, "post")
    assert capacities(contract) == [("2024-01-01", "15")]
    assert contract.capacities.get().as_connection().meter == Decimal("2.5")
    assert audit.history(contract).get().action == "angelegt (Import „liste.csv“)"
    assert audit.history(contract.customer).get().subject == "Beispielkunde 1 (K-1)"
    tariff.refresh_from_db()
    assert tariff.signing_years == [2023]


def test_the_same_again_changes_nothing(contract):
    entries = AuditEntry.objects.count()
    assert store(row(1, {"Leistung kW": "15,0", "PLZ": "1234"})) == UNCHANGED
    assert (AuditEntry.objects.count(), Contract.objects.get().revision) == (entries, 0)


def test_absent_columns_stay_and_changes_are_logged(contract):
    store(only({"Ort": "Musterhausen", "Name": "Übungsfirma 1"}))
    contract = Contract.objects.get()
    assert (contract.street, contract.city, contract.revision) == (ROW["Straße"], "Musterhausen", 1)
    assert audit.history(contract)[0].changes == {"Ort": ["Übungsdorf", "Musterhausen"]}
    assert audit.history(contract.customer)[0].changes == {
        "Name": ["Beispielkunde 1", "Übungsfirma 1"]
    }


def test_a_new_name_is_found_on_contracts_outside_the_file(clerk):
    store(row(), row(1, {"Vertragsnummer": "V-2"}))
    store(only({"Name": "Übungsfirma 1"}))
    assert "2 Einträge" in clerk.get("/vertraege/?q=uebungsfirma").text


def test_an_emptied_email_goes_back_to_post():
    store(row(1, {"E-Mail": "kunde@example.org", "Versand": "E-Mail"}))
    store(row())
    assert Contract.objects.values_list("email", "channel").get() == ("", "post")


@pytest.mark.parametrize(
    ("changes", "since", "expected"),
    [
        ({}, date(2025, 8, 15), "2025-08-15"),
        ({}, date(2026, 1, 1), "2026-01-01"),
        ({"Leistung gültig ab": "01.03.2025"}, date(2025, 8, 15), "2025-03-01"),
    ],
)
def test_a_changed_capacity_is_added_with_its_date(contract, changes, since, expected):
    changed = only({"Leistung kW": "20"} | changes)
    store(changed, since=since)
    assert capacities(contract) == [("2024-01-01", "15"), (expected, "20")]
    assert contract.capacities.last().meter == Decimal("2.5")
    assert list(audit.history(contract)[0].changes.values()) == [["15", "20"]]
    assert store(changed) == UNCHANGED


@pytest.mark.parametrize("since", [date(2020, 1, 1), date(2024, 1, 1), date(2024, 6, 1)])
def test_the_past_is_never_rewritten(contract, since):
    store(only({"Leistung kW": "20"}), since=date(2025, 1, 1))
    with pytest.raises(Refusal, match=r"seit dem 01\.01\.2025 gilt"):
        store(only({"Leistung kW": "30"}), since=since)
    assert capacities(contract) == [("2024-01-01", "15"), ("2025-01-01", "20")]


def test_a_change_of_today_can_be_mended(contract):
    store(only({"Leistung kW": "200"}))
    store(only({"Leistung kW": "20"}))
    assert capacities(contract) == [("2024-01-01", "15"), ("2025-08-15", "20")]


def test_an_earlier_start_takes_the_first_capacity_along(contract):
    store(only({"Lieferbeginn": "01.12.2023"}))
    assert capacities(contract) == [("2023-12-01", "15")]


@pytest.mark.parametrize(
    ("changes", "field", "expected"),
    [
        ({"PLZ": "1067"}, "postcode", "01067"),
        ({"PLZ": "D-74613"}, "postcode", "74613"),
        ({"PLZ": "1010", "Land": "Österreich"}, "postcode", "1010"),
        ({"Land": "DE"}, "country", ""),
        ({"Jahresverbrauch kWh": "27.000", "Zählergröße": "2.5"}, "yearly_kwh", 27000),
        ({"Jahresverbrauch kWh": "1.080.000 kWh"}, "yearly_kwh", 1080000),
        ({"Lieferende": "31.12.9999"}, "ends_on", None),
        ({"Tarif": "BEISPIELNETZ"}, "tariff__key", "beispiel"),
        ({"Zählergröße": "Qn 1,5"}, "capacities__meter", Decimal("1.5")),
        ({"Straße": "Beispielweg", "Hausnummer": "7a"}, "street", "Beispielweg 7a"),
        ({"Name": "Kunde 1", "Vorname": "Beispiel"}, "customer__name", "Beispiel Kunde 1"),
        ({"Name": "Erika Muster", "Vorname": "Erika"}, "customer__name", "Erika Muster"),
        ({"Straße": "Beispielweg 7a", "Hausnummer": "7a"}, "street", "Beispielweg 7a"),
    ],
)
def test_values_as_people_write_them(changes, field, expected):
    store(row(1, changes))
    assert Contract.objects.values_list(field, flat=True).get() == expected


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"PLZ": "123"}, "Spalte E („PLZ“), Wert „123“: Eine deutsche Postleitzahl"),
        ({"Tarif": "anderer"}, "Wert „anderer“: Der Wert ist kein bekannter Tarif"),
        ({"Name": ""}, "Spalte C („Name“): Die Zelle ist leer"),
        ({"Name": "#NV"}, "Fehlermeldung von Excel"),
        ({"Name": "x" * 201}, "länger als 200 Zeichen"),
        ({"Lieferbeginn": "30.02.2024"}, "kein gültiges Datum"),
        ({"Leistung kW": "-5"}, "negativ"),
        ({"Jahresverbrauch kWh": "27,000"}, "mehrdeutig"),
        ({"Jahresverbrauch kWh": "27,5"}, "keine ganze Zahl"),
        ({"E-Mail": "keine"}, "keine E-Mail-Adresse"),
        ({"Vertragsnummer": "V-1"}, "steht schon in Zeile 2"),
        ({"Vertragsnummer": "1,23E+11"}, "von Excel gekürzt"),
        ({"Kundennummer": "K-1"}, "für dieselbe Kundennummer „Beispielkunde 1“"),
        ({"Ort": "Ort;Teil"}, "zu viele Spalten"),
    ],
)
def test_one_fault_stores_nothing_and_names_its_place(changes, told):
    with pytest.raises(Refusal) as refusal:
        store(row(), row(2, changes))
    assert "liste.csv, Zeile 3" in refusal.value.problems[0]
    assert told in refusal.value.problems[0]
    assert not Customer.objects.exists()


def test_a_missing_column_is_told_once():
    rows = [{k: v for k, v in row(n).items() if k != "Tarif"} for n in (1, 2)]
    with pytest.raises(Refusal, match="fehlt die Spalte „Tarif“") as refusal:
        store(*rows)
    assert refusal.value.problems[1] == "1 Fehler. Nichts wurde gespeichert."


@pytest.mark.parametrize("column", ["Vertragsnummer", "Kundennummer"])
@pytest.mark.parametrize("saved", ["1234", "1.234", "1 234", "1234.0"])
def test_a_number_that_excel_reformatted_is_not_a_new_one(column, saved):
    store(row(1, {column: "01234"}))
    with pytest.raises(Refusal, match="Es gibt schon „01234“"):
        store(row(1, {column: saved}))


def test_a_number_that_was_stored_without_its_zeros_is_not_a_new_one():
    store(row(1, {"Vertragsnummer": "1234"}))
    with pytest.raises(Refusal, match="Es gibt schon „1234“"):
        store(row(1, {"Vertragsnummer": "01234"}))


@pytest.mark.parametrize("saved", [date(2025, 3, 1), "01. Mrz", "Dez 14"])
def test_a_house_number_that_excel_made_a_date_is_a_fault(saved):
    values = row(1, {"Hausnummer": saved})
    with pytest.raises(Refusal, match="ist ein Datum"):
        load(xlsx({"Liste": [list(values), list(values.values())]}))


def test_no_second_sheet_of_changes_is_passed_over(contract):
    sheet = [["Vertragsnummer", "Ort"], ["V-1", "Musterhausen"]]
    with pytest.raises(Refusal, match="mehrere Tabellen"):
        load(xlsx({"Nord": sheet, "Süd": sheet}))


def test_a_missing_meter_size_is_filled_in_for_the_whole_supply():
    store(row(1, {"Zählergröße": ""}))
    store(only({"Leistung kW": "20"}), since=date(2025, 1, 1))
    store(only({"Leistung kW": "25", "Zählergröße": "2,5"}))
    contract = Contract.objects.get()
    assert [kw for _, kw in capacities(contract)] == ["15", "20", "25"]
    assert {one.meter for one in contract.capacities.all()} == {Decimal("2.5")}
    assert audit.history(contract)[0].changes["Zählergröße ab 01.01.2024"] == ["", "2,5"]


def test_a_workbook_with_title_numbers_and_dates():
    book, file = openpyxl.Workbook(), io.BytesIO()
    typed = {"Vertragsnummer": 4711, "PLZ": 1067, "Lieferbeginn": date(2024, 2, 1)}
    for line in (["Vertrag"], [], list(ROW), list((ROW | typed | {"Leistung kW": 12.3}).values())):
        book.active.append(line)
    book.save(file)
    load(file.getvalue())
    contract = Contract.objects.get()
    assert (contract.number, contract.postcode) == ("4711", "01067")
    assert capacities(contract) == [("2024-02-01", "12.3")]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_export_reads_back(clerk, kind):
    further = {
        "Name": "=Beispiel+1", "Leistung kW": "12,345", "Zählergröße": "", "Fläche m²": "120",
        "Lieferende": "31.12.2030", "E-Mail": "kunde@example.org", "Versand": "E-Mail",
        "Adresszusatz": "- Verwaltung -", "Land": "Österreich", "PLZ": "1010", "Unternehmen": "ja",
        "Lieferstelle Straße": "Beispielweg 2", "Lieferstelle PLZ": "01067",
        "Lieferstelle Ort": "Musterhausen", "USt-IdNr.": "DE000000000", "Leitweg-ID": "0-0",
    }  # fmt: skip
    store(row(1, further))
    exported = clerk.get(f"/vertraege/?export={kind}").getvalue()
    assert load(exported) == UNCHANGED
    Contract.objects.all().delete()
    Customer.objects.all().delete()
    load(exported)
    assert store(row(1, further)) == UNCHANGED


def test_the_command_previews_imports_and_refuses(tmp_path, capsys):
    path = tmp_path / "liste.csv"
    path.write_bytes(csv(row(1, {"Notiz": "x"})))
    call_command("import_contracts", str(path), "--dry-run")
    assert "Nicht gelesene Spalten: Notiz\nVerträge: 1 neu" in capsys.readouterr().out
    assert not Contract.objects.exists()
    call_command("import_contracts", str(path))
    assert audit.history(Contract.objects.get())[0].actor.startswith("Kommandozeile")
    path.write_bytes(csv(row(1, {"PLZ": "x"})))
    with pytest.raises(CommandError, match="Zeile 2, Spalte E"):
        call_command("import_contracts", str(path), "--dry-run")
