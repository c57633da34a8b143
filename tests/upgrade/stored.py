"""The two files of a stored installation: its backup, and its database as SQLite wrote it."""

import gzip
import zipfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks.scratch import installation

FOLDER = Path(__file__).parent


@contextmanager
def storing(name):
    """Sets Django up on an empty installation, and stores it once the block has filled it."""
    target = FOLDER / name
    target.mkdir()
    with installation() as scratch:
        from django.core.management import call_command
        from django.db import connection

        yield target
        call_command("backup", target / "backup.zip")
        connection.cursor().execute("VACUUM INTO %s", [str(scratch / "copy")])
        (target / "preisblatt.sqlite3.gz").write_bytes(
            gzip.compress((scratch / "copy").read_bytes())
        )


def unpack(release, folder):
    """The data folder as that release left it. Only the backup holds the documents."""
    with zipfile.ZipFile(release / "backup.zip") as backup:
        for name in (name for name in backup.namelist() if name.startswith("documents/")):
            path = folder / "documents" / Path(name).name[:2] / Path(name).name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(backup.read(name))
    database = gzip.decompress((release / "preisblatt.sqlite3.gz").read_bytes())
    (folder / "preisblatt.sqlite3").write_bytes(database)
    return folder
