"""One zip file with the database and all documents. docs/operation.md describes its format."""

import json
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import connection

from common.errors import Refusal
from common.models import DataFolder, Document
from common.storage import documents
from office.archive import tables

FORMAT = 1
MANIFEST = "manifest.json"


def back_up(target: Path, now: datetime) -> list[str]:
    """Writes the backup, and returns a message for each missing or damaged document it skipped."""
    _check_target(target)
    if tables.unknown_migrations(tables.applied_migrations()):
        raise Refusal(tables.NEWER_DATABASE)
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
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    except OSError as error:
        raise Refusal(
            f"{target}: Die Sicherung lässt sich nicht schreiben ({error.strerror})."
        ) from None
    return faults


def _check_target(target: Path) -> None:
    """Refuses a target that is live data or no file, as a backup replaces what has its name."""
    path, data = Path(os.path.realpath(target)), Path(settings.DATA_DIR).resolve()
    names = ("secret-key", DataFolder.MARK, "documents", "run", "preisblatt.sqlite3")
    needed = [data / name for name in names]
    if connection.vendor == "sqlite":
        database = Path(connection.settings_dict["NAME"]).resolve()
        needed += [Path(f"{database}{end}") for end in ("", "-wal", "-shm", "-journal")]
    if any(map(path.is_relative_to, needed)):
        raise Refusal(f"{target}: Dort liegen die Daten selbst. Bitte einen anderen Namen wählen.")
    if target.exists() and not target.is_file():
        raise Refusal(f"{target}: Das ist ein Ordner oder ein Gerät, keine Datei.")


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    """Yields a temporary file that only its owner can read, and renames it once it is whole."""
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
