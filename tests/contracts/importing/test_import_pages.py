import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from common.background import jobs
from common.models import Job
from contracts.importing import workflow
from contracts.models import Contract, ContractImport
from tests.contracts.importing.files import csv, row, store
from tests.support import TARIFF, store_tariff

pytestmark = pytest.mark.usefixtures("tariff")


def check(clerk, content, **choices):
    file = SimpleUploadedFile("liste.csv", content)
    page = clerk.post("/vertraege/import/", {"file": file}, follow=True)
    data = {field.name: field.value() or "" for field in page.context["form"]}
    return clerk.post(page.request["PATH_INFO"], data | choices, follow=True)


def confirm(clerk):
    file = ContractImport.objects.get()
    data = {"fingerprint": file.preview["fingerprint"]}
    return clerk.post(file.get_absolute_url(), data, follow=True)


def finish(clerk):
    jobs.run_here(Job.objects.first())
    return clerk.get(ContractImport.objects.get().get_absolute_url()).text


def test_preview_then_job_and_a_double_click_imports_once(clerk, contract):
    page = check(clerk, csv(row(1, {"Ort": "Musterhausen"}), row(2)))
    assert all(text in page.text for text in ("1 neu", "1 geändert", "→ Musterhausen"))
    assert "wird importiert" in confirm(clerk).text
    confirm(clerk)
    assert (Job.objects.count(), Contract.objects.count()) == (2, 1)
    assert "1 neu, 1 geändert, 0 unverändert" in finish(clerk)
    assert "1 neu, 1 geändert" in workflow.StoreContracts(Job.objects.first()).run({})
    assert Contract.objects.count() == 2


def test_a_big_file_is_checked_in_the_background(clerk, monkeypatch):
    monkeypatch.setattr(workflow, "CHECKED_AT_ONCE_BYTES", 10)
    assert "wird geprüft" in check(clerk, csv(row())).text
    assert "1 neu" in finish(clerk)


def test_contracts_without_the_meter_size_that_they_need_are_named(clerk):
    tiers = "by: meter, brackets: [{upto: 2.5, base: 90}, {base: 150}]"
    by_meter = f"{TARIFF}  MP: {{name: Messpreis, unit: EUR/a, {tiers}}}\n"
    store_tariff(by_meter.replace("key: beispiel", "key: gemessen"))
    lacking = {"Tarif": "gemessen", "Zählergröße": ""}
    rows = row(1, {"Tarif": "gemessen"}), row(2, lacking), row(3, {"Zählergröße": ""})
    assert "die ihr Tarif braucht: V-2." in check(clerk, csv(*rows)).text
    confirm(clerk)
    assert "die ihr Tarif braucht: V-2." in finish(clerk)


def test_the_clerk_matches_an_unknown_heading(clerk):
    content = csv(row()).replace(b"Vertragsnummer", b"Anlage")
    assert "Es fehlt die Spalte „Vertragsnummer“" in check(clerk, content).text
    assert "steht schon in Spalte A" in check(clerk, content, column_0="city").text
    assert "1 neu" in check(clerk, content, column_0="number").text


def test_faults_show_as_text_and_bar_the_import(clerk):
    page = check(clerk, csv(row(1, {"PLZ": "<b>"})))
    assert "Zeile 2, Spalte E („PLZ“), Wert „&lt;b&gt;“" in page.text
    assert "lässt sich nicht importieren" in confirm(clerk).text


def test_a_change_after_the_preview_is_not_overwritten(clerk, contract):
    check(clerk, csv(row(), row(2)))
    store(row(1, {"Ort": "Musterhausen"}))
    confirm(clerk)
    assert "Seit der Vorschau" in finish(clerk)
    assert Contract.objects.get().city == "Musterhausen"


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (b"%PDF-1.7", "keine Tabelle"),
        (b"Vertragsnummer;Name\n", "steht kein Vertrag"),
        (b"Vertragsnummer;Ort;Ort\n1;a;b\n", "B und C heißen beide"),
    ],
)
def test_an_unfit_file_is_refused_on_the_form(clerk, content, told):
    file = SimpleUploadedFile("liste.csv", content)
    assert told in clerk.post("/vertraege/import/", {"file": file}).text
