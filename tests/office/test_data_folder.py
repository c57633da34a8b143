"""All processes use the database's own data folder, and know of each other across machines."""

import shutil
import subprocess
import sys
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction
from django.db.models import F

from common.background import liveness
from common.errors import Refusal
from common.models import DataFolder, Document, SignOfLife
from common.storage import documents
from tests.installation import wait_for
from tests.mail_server import free_port

CELERY = ("-m", "celery", "-q", "-A", "config.celery")


def refused(installation, *arguments):
    process = installation.start(sys.executable, *arguments, stderr=subprocess.PIPE, text=True)
    told = process.communicate(timeout=120)[1]
    assert process.returncode, told
    assert "gehört nicht zu dieser Datenbank" in told
    assert "Traceback" not in told
    return told


@pytest.mark.slow
def test_nothing_starts_on_another_folder(installation, data_dir, tmp_path):
    documents.store(b"Inhalt", "brief.pdf")
    installation.env["PREISBLATT_DATA"] = str(tmp_path / "other")
    port = free_port()
    for arguments in (
        (*CELERY, "worker", "--concurrency=1"),
        (*CELERY, "beat"),
        ("-m", "gunicorn", "config.wsgi", "--bind", f"127.0.0.1:{port}"),
        ("manage.py", "serve", "--port", str(port)),
    ):
        assert str(data_dir) in refused(installation, *arguments)
    (tmp_path / "a.csv").write_text("Reihe;Basisjahr;Zeitraum;Wert\ngas;2021;2024-01;101")
    refused(installation, "manage.py", "import_indices", tmp_path / "a.csv")
    assert Document.objects.count() == 1
    assert not SignOfLife.objects.exists()


@pytest.mark.slow
def test_a_moved_folder_works_and_its_copy_does_not(installation, data_dir, tmp_path, settings):
    documents.store(b"Inhalt", "brief.pdf")
    moved = data_dir.rename(tmp_path / "moved")
    settings.DATA_DIR = shutil.copytree(moved, tmp_path / "old copy")
    installation.env["PREISBLATT_DATA"] = str(moved)
    installation.celery("beat")
    wait_for(lambda: liveness.is_alive(liveness.BEAT), "beat")
    with pytest.raises(Refusal, match="Kopie"):
        documents.store(b"mehr", "brief.pdf")
    installation.env["PREISBLATT_DATA"] = str(shutil.copytree(moved, tmp_path / "fresh copy"))
    refused(installation, *CELERY, "beat")


@pytest.mark.slow
def test_restore_sees_a_process_with_another_folder(installation, data_dir, tmp_path, settings):
    call_command("backup", tmp_path / "backup.zip")
    worker = installation.worker()
    settings.DATA_DIR = tmp_path / "other machine"
    wait_for(lambda: liveness.is_alive(liveness.WORKER), "the worker")
    with pytest.raises(CommandError, match="läuft noch"):
        call_command("restore", tmp_path / "backup.zip", overwrite=True)
    installation.kill(worker)
    call_command("restore", tmp_path / "backup.zip", overwrite=True)
    assert not DataFolder.is_lost()
    assert not liveness.is_alive(liveness.WORKER)
    settings.DATA_DIR = data_dir
    assert DataFolder.is_lost()


def test_after_an_upgrade_the_documents_tell(db, data_dir, tmp_path, settings):
    documents.store(b"Inhalt", "brief.pdf")
    DataFolder.objects.all().delete()
    (data_dir / DataFolder.MARK).unlink()
    settings.DATA_DIR = tmp_path / "other"
    with pytest.raises(Refusal, match="Dokumente liegen nicht darin"):
        DataFolder.require()
    settings.DATA_DIR = data_dir
    DataFolder.require()
    assert DataFolder.objects.get().path == str(data_dir)


def test_a_folder_that_lost_its_mark_is_adopted(transactional_db, data_dir, client):
    document = documents.store(b"Inhalt", "brief.pdf")
    (data_dir / DataFolder.MARK).unlink()
    assert client.get("/health").status_code == 503
    liveness.sign(liveness.WORKER)
    assert not liveness.is_alive(liveness.WORKER)
    document.path.unlink()
    with pytest.raises(CommandError, match="fehlen: 1"):
        call_command("adopt_folder")
    call_command("adopt_folder", incomplete=True)
    assert client.get("/health").status_code == 200


def test_signs_go_by_the_clock_of_the_database(db, monkeypatch):
    monkeypatch.setattr("time.time", lambda: 0.0)
    liveness.sign(liveness.WORKER)
    assert liveness.is_alive(liveness.WORKER)
    SignOfLife.objects.update(at=F("at") - timedelta(seconds=41))
    assert not liveness.is_alive(liveness.WORKER)


def test_a_long_writer_does_not_make_a_process_look_dead(installation):
    code = "import django; django.setup(); from common.background import liveness; "
    code += "liveness.keep_signing('beat'); input()"
    with transaction.atomic():
        installation.start(sys.executable, "-c", code, stdin=subprocess.PIPE)
        wait_for(lambda: liveness.is_alive(liveness.BEAT), "a sign", 50)
