"""Bad settings, data folders and databases end in a German message, never in a traceback."""

import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from config import environment
from tests.conftest import ROOT

READERS = {
    "DATABASE_URL": lambda: environment.database(ROOT),
    "EMAIL_URL": environment.mail,
    "REDIS_URL": environment.redis_url,
    "PREISBLATT_URL": environment.site_url,
    "PREISBLATT_WORKERS": lambda: environment.count("PREISBLATT_WORKERS", 2),
}


@pytest.mark.parametrize(
    "setting",
    [
        "DATABASE_URL=preisblatt",
        "DATABASE_URL=mysql://a:geheim@localhost/preisblatt",
        "DATABASE_URL=postgres://a:geheim/1@localhost/preisblatt",
        "DATABASE_URL=postgres://localhost",
        "EMAIL_URL=mail.example.org",
        "EMAIL_URL=smtp://",
        "EMAIL_URL=smtp+tls://a:geheim/1@mail.example.org:587",
        "REDIS_URL=localhost:6379",
        "PREISBLATT_URL=preisblatt.example.org",
        "PREISBLATT_URL=https://example.org/preisblatt",
        "PREISBLATT_WORKERS=0",
        "PREISBLATT_WORKERS=zwei",
    ],
)
def test_a_bad_setting_is_named_without_its_password(setting, monkeypatch):
    name, _, value = setting.partition("=")
    monkeypatch.setenv(name, value)
    with pytest.raises(SystemExit, match=f"Fehler: {name}") as caught:
        READERS[name]()
    assert "geheim" not in str(caught.value)


def test_empty_is_unset_and_a_tilde_is_the_home_folder(monkeypatch, tmp_path):
    for name, read in READERS.items():
        monkeypatch.setenv(name, "")
        read()
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PREISBLATT_DATA", "~/preise")
    assert environment.data_folder() == tmp_path / "preise"


@pytest.mark.parametrize(
    ("file", "content", "command", "words"),
    [
        ("data", "eine Datei", "migrate", "nicht als Datenordner"),
        ("data/secret-key", "", "migrate", "leer oder beschädigt"),
        ("data/preisblatt.sqlite3", "keine Datenbank" * 100, "migrate", "Die Datenbank"),
        ("data/preisblatt.sqlite3/ordner", "", "run_due", "Die Datenbank"),
    ],
    ids=["folder", "key", "damaged", "unreachable"],
)
@pytest.mark.slow
def test_a_broken_data_folder(file, content, command, words, tmp_path):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text(content)
    env = {"PATH": os.environ["PATH"], "PREISBLATT_DATA": str(tmp_path / "data")}
    result = subprocess.run(
        [sys.executable, "manage.py", command], cwd=ROOT, env=env, capture_output=True, text=True
    )
    assert (result.returncode, words in result.stderr) == (1, True), result.stderr
    assert "Traceback" not in result.stderr


def test_migrate_reports_in_german_and_keeps_its_options(transactional_db, capsys):
    call_command("migrate")
    assert capsys.readouterr().out.startswith("Die Datenbank ist eingerichtet")
    call_command("migrate", plan=True)
    assert "No planned migration" in capsys.readouterr().out


def test_migrate_refuses_the_database_of_a_newer_release(db):
    MigrationRecorder(connection).record_applied("pricing", "9999_later")
    with pytest.raises(CommandError, match="neueren Version"):
        call_command("migrate")
