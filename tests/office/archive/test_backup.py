import os
import zipfile
from datetime import date
from unittest.mock import Mock

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection

from common.background import jobs, liveness
from common.models import AuditEntry, Job
from common.roles import Role
from common.storage import audit, documents
from contracts.letters import writing
from contracts.models import Contract, Customer
from office.archive import tables
from pricing.clause.calculator import calculate
from pricing.clause.recheck import discrepancies
from pricing.clause.record import Calculation
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff
from pricing.models import Adjustment, PriceSheet
from tests.installation import wait_for
from tests.support import TARIFF, add_contract, approved_on, make_user, ready_tariff, series

KEPT = ("pricing", "indices", "contracts", "letters", "billing", "meters")


def everything():
    models = [model for model in apps.get_models() if model._meta.app_label in KEPT]
    return {model._meta.label: list(model.objects.order_by("pk").values()) for model in models}


@pytest.fixture
def filled(transactional_db):
    make_user(Role.APPROVE)
    sheet = approved_on(ready_tariff(), "2025-01-01")
    add_contract(sheet.tariff, kw="12.50", name="Beispiel „Ł“\u2028\\N")
    jobs.run_here(writing.start_letters(sheet, "test", date(2025, 1, 2)))
    return sheet


@pytest.mark.slow
def test_a_backup_moves_to_a_new_sqlite_installation_and_back(filled, installation, tmp_path):
    """On PostgreSQL, this is a move between the two databases, both ways."""
    before = everything()
    audit.record("test", "gelöscht", Customer(pk=9000, name="Ehemalige Kundin"))
    call_command("backup", tmp_path / "there.zip")
    assert (tmp_path / "there.zip").stat().st_mode & 0o077 == 0
    installation.env |= {"PREISBLATT_DATA": str(tmp_path / "new"), "DATABASE_URL": ""}
    for command in (("restore", tmp_path / "there.zip"), ("backup", tmp_path / "back.zip")):
        assert installation.manage(*command).wait() == 0

    filled.document.path.unlink()
    Contract.objects.update(city="Verstellt")
    with pytest.raises(CommandError, match="schon Daten"):
        call_command("restore", tmp_path / "back.zip")
    call_command("restore", tmp_path / "back.zip", overwrite=True)
    assert everything() == before
    call_command("check_archive")
    assert add_contract(filled.tariff).pk > before["contracts.Contract"][0]["id"]
    assert Customer.objects.latest("pk").pk > 9000
    (set_aside,) = filled.document.path.parents[2].glob("vor-wiederherstellung-*.zip")
    assert b"Verstellt" in zipfile.ZipFile(set_aside).read("tables/contracts.contract.jsonl")


@pytest.mark.slow
def test_a_backup_sees_one_moment_while_others_write(filled, installation, tmp_path, monkeypatch):
    dump = tables.dump

    def after_another_process_approves(model, file):
        monkeypatch.setattr(tables, "dump", dump)
        assert installation.manage("approve", "beispiel", "2025-07-01").wait() == 0
        return dump(model, file)

    call_command("run_due", today="2025-07-01")
    writing.start_letters(filled, "test", date(2025, 1, 2))
    monkeypatch.setattr(tables, "dump", after_another_process_approves)
    call_command("backup", tmp_path / "backup.zip")
    assert PriceSheet.objects.count() == 2
    call_command("restore", tmp_path / "backup.zip", overwrite=True)
    assert PriceSheet.objects.count() == Adjustment.objects.filter(state="approved").count() == 1
    assert not Job.objects.filter(state="running").exists()
    assert AuditEntry.objects.first().action == "Sicherung eingespielt"


def test_a_bad_file_touches_nothing(filled, tmp_path):
    call_command("backup", tmp_path / "good.zip")
    good = (tmp_path / "good.zip").read_bytes()
    pdf_at = good.index(b"%PDF") + 100
    with zipfile.ZipFile(tmp_path / "newer.zip", "w") as newer:
        newer.writestr("manifest.json", '{"format": 1, "migrations": [["pricing", "9999"]]}')
    cases = {
        b"kein Zip": "beschädigt",
        good[:-200]: "beschädigt",
        good[:pdf_at] + b"kaputt" + good[pdf_at + 6 :]: "beschädigt",
        (tmp_path / "newer.zip").read_bytes(): "neueren Version",
    }
    before = everything()
    for content, words in cases.items():
        (tmp_path / "bad.zip").write_bytes(content)
        with pytest.raises(CommandError, match=words):
            call_command("restore", tmp_path / "bad.zip", overwrite=True)
    assert everything() == before


@pytest.mark.slow
def test_a_restore_that_fails_half_way_leaves_the_old_data(filled, tmp_path, monkeypatch):
    call_command("backup", tmp_path / "good.zip")
    Contract.objects.update(city="Verstellt")
    before = everything()
    with zipfile.ZipFile(tmp_path / "good.zip") as good:
        parts = {name: good.read(name) for name in good.namelist()}
    contracts = "tables/contracts.contract.jsonl"
    customers = "tables/contracts.customer.jsonl"
    for change in (
        {"manifest.json": '{"format": 1, "migrations": [], "rows": {}}'},
        {contracts: parts[contracts].replace(b"2024-03-01", b"gestern")},
        {customers: parts[customers].replace(b"\n[", b"\n[99")},
    ):
        with zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
            for name, content in (parts | change).items():
                bad.writestr(name, content)
        with pytest.raises(CommandError, match="beschädigt"):
            call_command("restore", tmp_path / "bad.zip", overwrite=True)
    monkeypatch.setattr(tables, "load", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        call_command("restore", tmp_path / "good.zip", overwrite=True)
    assert everything() == before
    with pytest.raises(IntegrityError, match="frozen"):
        PriceSheet.objects.update(number=7)


def test_a_backup_replaces_nothing_that_the_product_needs(transactional_db, data_dir, tmp_path):
    document = documents.store(b"Inhalt", "brief.pdf")
    (tmp_path / "link").symlink_to(data_dir)
    os.mkfifo(tmp_path / "pipe")
    targets = [document.path, tmp_path / "link/secret-key", tmp_path / "pipe", tmp_path]
    if connection.vendor == "sqlite":
        targets += [f"{connection.settings_dict['NAME']}{end}" for end in ("", "-wal")]
    for target in targets:
        with pytest.raises(CommandError, match=r"die Daten selbst|keine Datei"):
            call_command("backup", target)
    assert documents.read(document) == b"Inhalt"


def test_the_check_finds_a_changed_document_and_changed_prices(filled, tmp_path):
    documents.write_atomically(filled.document.path, b"anders")
    Adjustment.objects.filter(sheet=filled).update(
        result=filled.adjustment.result.replace("105.00", "106.00")
    )
    with pytest.raises(CommandError, match=r"(?s)Prüfsumme.*nicht die gedruckten"):
        call_command("check_archive")
    with pytest.raises(CommandError, match="fehlen in der Sicherung"):
        call_command("backup", tmp_path / "rest.zip")
    assert zipfile.ZipFile(tmp_path / "rest.zip").testzip() is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("", "", None),
        ('"value":"119"', '"value":"118"', "Mittelwert von G"),
        ('"AP_alt":"110.00"', '"AP_alt":"111.00"', "Arbeitspreis, Stufe 1"),
        ('"gross":"142.80"', '"gross":"142.81"', "Arbeitspreis, Stufe 1"),
    ],
)
def test_a_sheet_is_recomputed_from_its_own_inputs(old, new, words):
    gas = series("gas", 2021, "2024-09", 109, 110, 111, 1, 1, 1, 119, 120, 121)
    chained = read_tariff(TARIFF.replace("AP0 (0,5 + 0,5 G/G0)", "AP_alt G/G_alt"))
    sources = Sources([gas, series("lohn", 2020, "2024-11", 105)])
    text = calculate(chained, date(2025, 7, 1), sources).model_dump_json()
    found = list(discrepancies(Calculation.model_validate_json(text.replace(old, new))))
    assert words in found[0] if words else found == []


@pytest.mark.slow
def test_restore_refuses_while_the_product_runs(filled, installation, tmp_path):
    call_command("backup", tmp_path / "backup.zip")
    beat = installation.celery("beat")
    wait_for(lambda: liveness.is_alive(liveness.BEAT), "beat")
    with pytest.raises(CommandError, match="läuft noch"):
        call_command("restore", tmp_path / "backup.zip", overwrite=True)
    installation.kill(beat)
    call_command("restore", tmp_path / "backup.zip", overwrite=True)
    assert AuditEntry.objects.filter(action="Sicherung eingespielt").count() == 1
