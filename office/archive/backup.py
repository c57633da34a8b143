"""One zip file with the database and all documents. docs/operation.md describes its format."""

import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction

from common import documents
from common.errors import Refusal
from common.models import AuditEntry, Chunk, Document, Job
from office.archive import tables

FORMAT = 1
_MANIFEST = "manifest.json"


def back_up(target: Path, now: datetime) -> list[str]:
    """Returns the documents that were missing or damaged. The rest is saved all the same."""
    try:
        with (
            _draft_of(target) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            with tables.snapshot():
                migrations, rows = tables.applied_migrations(), {}
                models = tables.models_at(migrations)
                for label, model in models.items():
                    with archive.open(f"tables/{label}.jsonl", "w", force_zip64=True) as file:
                        rows[label] = tables.dump(model, file)
                stored = dict(models["common.document"]._base_manager.values_list("sha256", "name"))
            # Documents never change, so they can follow at leisure.
            faults = [fault for item in stored.items() for fault in _add_document(archive, *item)]
            manifest = {
                "format": FORMAT,
                "made": now.isoformat(),
                "migrations": migrations,
                "rows": rows,
            }
            archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    except OSError as error:
        raise Refusal(
            f"{target}: Die Sicherung lässt sich nicht schreiben ({error.strerror})."
        ) from None
    return faults


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    """Readable by its owner alone, and under its name only once it is whole."""
    target.parent.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=target.parent, prefix=".")
    try:
        yield Path(name)
        os.fsync(handle)
        Path(name).replace(target)
    finally:
        os.close(handle)
        Path(name).unlink(missing_ok=True)


def _add_document(archive: zipfile.ZipFile, sha256: str, name: str) -> Iterator[str]:
    try:
        content = documents.read(Document(sha256=sha256, name=name))
    except Refusal as refusal:
        yield str(refusal)
    else:
        archive.writestr(f"documents/{sha256}", content, zipfile.ZIP_STORED)


def restore(source: Path, actor: str, now: datetime, *, overwrite: bool = False) -> Path | None:
    """Returns the backup of what was overwritten, if anything was."""
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = _checked_manifest(archive, source)
            replaced = _set_aside(now) if _may_proceed(overwrite) else None
            _unpack_documents(archive)
            migrations = [tuple(pair) for pair in manifest["migrations"]]
            tables.rebuild(migrations)
            with transaction.atomic():
                for label, model in tables.models_at(migrations).items():
                    with archive.open(f"tables/{label}.jsonl") as file:
                        tables.load(model, file)
                connection.check_constraints()
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise Refusal(f"{source}: Das ist keine Sicherung, oder sie ist beschädigt.") from None
    call_command("migrate", verbosity=0)
    _halt_jobs(actor, source)
    return replaced


def _checked_manifest(archive: zipfile.ZipFile, source: Path) -> dict[str, Any]:
    """Reads the whole file once, before anything is touched."""
    try:
        manifest: dict[str, Any] = json.loads(archive.read(_MANIFEST))
        migrations = [(app, name) for app, name in manifest["migrations"]]
        if manifest["format"] > FORMAT or tables.unknown_migrations(migrations):
            raise Refusal(
                f"{source}: Die Sicherung stammt von einer neueren Version des Programms."
            )
        for label in tables.models_at(migrations):
            with archive.open(f"tables/{label}.jsonl") as file:
                if sum(1 for _ in file) != manifest["rows"][label] + 1:
                    raise ValueError(label)
    except (KeyError, ValueError, TypeError):
        raise zipfile.BadZipFile from None
    if archive.testzip():
        raise zipfile.BadZipFile
    return manifest


def _may_proceed(overwrite: bool) -> bool:
    """Returns whether there is data to set aside first."""
    if tables.holds_data() and not overwrite:
        raise Refusal(
            "Hier liegen schon Daten. Bitte in einen leeren Datenordner und eine leere Datenbank "
            "wiederherstellen, oder das Ersetzen mit --overwrite verlangen."
        )
    return tables.holds_data()


def _set_aside(now: datetime) -> Path:
    path = Path(settings.DATA_DIR) / f"vor-wiederherstellung-{now:%Y%m%d-%H%M%S-%f}.zip"
    back_up(path, now)
    return path


def _unpack_documents(archive: zipfile.ZipFile) -> None:
    """Each goes where its own hash says, whatever the zip calls it."""
    for name in archive.namelist():
        if name.startswith("documents/") and not name.endswith("/"):
            documents.write(archive.read(name), name)


@transaction.atomic
def _halt_jobs(actor: str, source: Path) -> None:
    """Mails may have gone out after the backup was made, so a person decides what goes on."""
    running = Job.objects.filter(state=Job.State.RUNNING)
    message = "Bei der Wiederherstellung angehalten. Manches kann seit der Sicherung erledigt sein."
    Chunk.objects.filter(job__in=running, finished=False).update(finished=True, error=message)
    running.update(state=Job.State.FAILED, message=message)
    AuditEntry.objects.create(
        actor=actor, action="Sicherung eingespielt", subject=source.name[:300]
    )
