from datetime import date
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from common.models import AuditEntry
from pricing.models import Supplier, Tariff, TariffVersion
from tests.support import TARIFF, approved_on, ready_tariff

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(tmp_path):
    def import_text(text, *options):
        file, out = tmp_path / "tarif.yaml", StringIO()
        file.write_text(text, encoding="utf-8")
        call_command("import_tariff", str(file), *options, stdout=out)
        return out.getvalue()

    return import_text


def rows():
    return [list(model.objects.values()) for model in (Supplier, Tariff, TariffVersion, AuditEntry)]


def test_a_second_import_changes_nothing(run):
    assert "Beispielnetz, Fassung ab 01.01.2025: angelegt." in run(TARIFF)
    before = rows()
    assert "unverändert" in run(TARIFF)
    assert rows() == before


def test_a_later_date_adds_a_version(run):
    run(TARIFF)
    run(TARIFF.replace("2025-01-01", "2026-01-01"))
    assert [v.valid_from.year for v in Tariff.objects.get().current_versions()] == [2025, 2026]


def test_a_dry_run_stores_nothing(run):
    assert "Probelauf" in run(TARIFF, "--dry-run")
    assert not any(rows())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-4..-2", "bald", "Zeile 8"),
        ("base: 100, role: fuel", "role: fuel", "Basiswert G0"),
        ("base: 100, role: fuel", "base: 0", "Division durch null"),
    ],
)
def test_a_refusal_stores_nothing(run, old, new, message):
    with pytest.raises(CommandError, match=message):
        run(TARIFF.replace(old, new))
    assert not any(rows())


def test_terms_that_a_sheet_rests_on_are_not_overwritten(run):
    approved_on(ready_tariff(), "2025-01-01")
    before = rows()
    with pytest.raises(CommandError, match="schon ein Preisblatt freigegeben"):
        run(TARIFF.replace("100.00", "99.00"))
    assert rows() == before


def test_a_price_at_short_notice_is_stored_with_a_caution(run, capsys, monkeypatch):
    monkeypatch.setattr("common.clock.today", lambda: date(2025, 6, 20))
    approved_on(ready_tariff(), "2025-01-01")
    dearer = TARIFF.replace("100.00", "120.00")
    assert "angelegt" in run(dearer.replace("2025-01-01", "2025-06-21"))
    assert not capsys.readouterr().err
    assert "angelegt" in run(dearer.replace("2025-01-01", "2025-06-20"))
    said = capsys.readouterr().err
    assert "frühestens zum 21.06.2025" in said
    assert "„Änderung außerhalb der Formel“" in said


def test_the_later_versions_that_change_too_are_printed(run):
    run(TARIFF)
    run(TARIFF.replace("2025-01-01", "2026-01-01"))
    said = run(TARIFF.replace("100.00", "90.00"))
    assert "01.01.2026 ändert sich mit: Preis AP, Basispreis: „100,00“ → „90,00“" in said
