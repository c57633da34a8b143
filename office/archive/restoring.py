"""Replaces the database with that of a backup, wholly or not at all."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError
from django.db.models import AutoField, Max

from common.background import liveness
from common.errors import Refusal
from common.models import DataFolder, Job
from common.storage import documents
from office.archive import knowledge, tables
from office.archive.backup import FORMAT, MANIFEST, back_up

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(KeyError, ValueError, TypeError, ArithmeticError, ValidationError),
    *(DataError, IntegrityError),
)


@liveness.stopped()
def restore(source: Path, actor: str, now: datetime, *, overwrite: bool = False) -> Path | None:
    """Restores the backup. Returns the path of a backup of the overwritten data, if any."""
    with _refusing_damage(source):
        archive = zipfile.ZipFile(source)
    with archive:
        with _refusing_damage(source):
            migrations = _checked_migrations(archive, source)
            made = datetime.fromisoformat(json.loads(archive.read(MANIFEST))["made"])
        replaced = _set_aside(overwrite, now)
        before = knowledge.read() if replaced else knowledge.KnownFacts()
        _unpack_documents(archive)
        with _refusing_damage(source), tables.rebuilt(migrations) as models:
            for label, model in models.items():
                with archive.open(f"tables/{label}.jsonl") as file:
                    tables.load(model, file)
            _keep_ids_apart(models)
            _halt_jobs(models)
            models["common.auditentry"]._base_manager.create(
                actor=actor, action="Sicherung eingespielt", subject=source.name[:300]
            )
            tables.bring_up_to_date()
            knowledge.carry_over(before, made, replaced, now)
            DataFolder.claim(after=before.generation)
    call_command("migrate", verbosity=0)
    return replaced


@contextmanager
def _refusing_damage(source: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Refusal(f"{source}: Das ist keine Sicherung, oder sie ist beschädigt.") from error


def _checked_migrations(archive: zipfile.ZipFile, source: Path) -> list[tables.Migration]:
    """Checks the whole backup before anything is changed, and returns its migrations."""
    manifest = json.loads(archive.read(MANIFEST))
    migrations = [(app, name) for app, name in manifest["migrations"]]
    if manifest["format"] > FORMAT or tables.unknown_migrations(migrations):
        raise Refusal(f"{source}: Die Sicherung stammt von einer neueren Version des Programms.")
    models = tables.models_at(migrations)
    if "common.auditentry" not in models or set(manifest["rows"]) - set(models):
        raise zipfile.BadZipFile
    for label in models:
        with archive.open(f"tables/{label}.jsonl") as file:
            if sum(1 for _ in file) != manifest["rows"][label] + 1:
                raise zipfile.BadZipFile
    if archive.testzip():
        raise zipfile.BadZipFile
    return migrations


def _set_aside(overwrite: bool, now: datetime) -> Path | None:
    if not tables.holds_data():
        return None
    if not overwrite:
        raise Refusal(
            "Hier liegen schon Daten. Bitte in einen leeren Datenordner und eine leere Datenbank "
            "wiederherstellen, oder das Ersetzen mit --overwrite verlangen."
        )
    path = Path(settings.DATA_DIR) / f"vor-wiederherstellung-{now:%Y%m%d-%H%M%S-%f}.zip"
    back_up(path, now)
    return path


def _unpack_documents(archive: zipfile.ZipFile) -> None:
    """Stores each document under its own hash, whatever the zip calls it."""
    for name in archive.namelist():
        if name.startswith("documents/") and not name.endswith("/"):
            documents.write(archive.read(name), name)


def _keep_ids_apart(models: dict[str, tables.Model]) -> None:
    """Skips all ids in the audit log, so that no new record inherits a deleted one's entries."""
    entries = models["common.auditentry"]._base_manager.order_by()
    logged = dict(entries.values_list("kind").annotate(Max("object_id")))
    for label, model in models.items():
        if isinstance(model._meta.pk, AutoField):
            tables.count_on(model, logged.get(label) or 0)


def _halt_jobs(models: dict[str, tables.Model]) -> None:
    """Marks running jobs as failed: their mails may have gone out since, so a person decides."""
    running = models["common.job"]._base_manager.filter(state=Job.State.RUNNING)
    message = "Bei der Wiederherstellung angehalten. Manches kann seit der Sicherung erledigt sein."
    chunks = models["common.chunk"]._base_manager.filter(job__in=running, finished=False)
    chunks.update(finished=True, error=message)
    running.update(state=Job.State.FAILED, message=message)
