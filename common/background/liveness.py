"""Tells which of the product's processes run, on whichever machine.

A sign of life is a row, written and read by the database's clock. Whether anything runs at all is
a lock that ends with its process, so a restore need not wait for old signs to fade.
"""

import fcntl
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models.functions import Now

from common.errors import Refusal
from common.models import DataFolder, SignOfLife

PULSE_SECONDS = 10
WORKER, BEAT, TICK = "worker", "beat", "tick"
# On this status gunicorn gives up, where it would otherwise start one worker after another.
REFUSED_STATUS = 3
_GRACE_SECONDS = 2
_LOCK_KEY = 0x7072_6569_7362_6C74
_STILL_RUNNING = (
    "Das Programm läuft noch, hier oder auf einem anderen Rechner. Bitte zuerst Webserver, Worker "
    "und Zeitgeber anhalten."
)

# A fork must not inherit the pulse's open connection: SQLite would mistake its locks for its own.
_pulsing = threading.Lock()
os.register_at_fork(
    before=_pulsing.acquire, after_in_parent=_pulsing.release, after_in_child=_pulsing.release
)


def _file(name: str, folder: Path | None = None) -> Path:
    return Path(folder or settings.DATA_DIR) / "run" / f"{name}.alive"


def sign(name: str) -> None:
    """Notes that `name` is alive. A process that has lost the data folder does not count."""
    try:
        if DataFolder.is_lost():
            return
        SignOfLife.objects.bulk_create(
            [SignOfLife(name=name, at=Now())],
            update_conflicts=True,
            unique_fields=["name"],
            update_fields=["at"],
        )
    except DatabaseError:
        # A long import may keep SQLite's one writer. All its processes share a machine.
        if connection.vendor == "sqlite":
            with suppress(OSError):
                _file(name).parent.mkdir(parents=True, exist_ok=True)
                _file(name).touch()


def keep_signing(name: str) -> None:
    """Signs for as long as this process lives."""

    def pulse() -> None:
        while True:
            with _pulsing, suppress(DatabaseError), closing(connection):
                if connection.vendor == "sqlite":
                    connection.cursor().execute("PRAGMA busy_timeout = 1000")
                sign(name)
            time.sleep(PULSE_SECONDS)

    threading.Thread(target=pulse, daemon=True).start()


def is_alive(name: str) -> bool:
    """Ticks show that the broker works too. They wait behind long jobs, so they get more time."""
    patience = 10 * max(settings.TICK_SECONDS, 30) if name == TICK else 4 * PULSE_SECONDS
    with suppress(DatabaseError):
        for at, now in SignOfLife.objects.filter(name=name).values_list("at", Now()):
            if abs((now - at).total_seconds()) < patience:
                return True
    if connection.vendor == "sqlite":
        with suppress(OSError):
            return abs(time.time() - _file(name).stat().st_mtime) < patience
    return False


def start_or_exit() -> None:
    """Admits a web server, worker or beat, or ends it with the reason why it must not run."""
    try:
        try:
            _refuse_a_copy()
            mark_running()
            executor = MigrationExecutor(connection)
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                raise Refusal(
                    "Die Datenbank ist nicht eingerichtet. Bitte zuerst „migrate“ ausführen."
                )
            with transaction.atomic():
                DataFolder.require()
                DataFolder.claim()
        except (DatabaseError, psycopg.OperationalError) as error:
            raise Refusal(
                f"Die Datenbank ist nicht erreichbar oder nicht nutzbar: {error}"
            ) from None
    except Refusal as refusal:
        # Celery has redirected sys.stderr to its log by now.
        print(f"Fehler: {refusal}", file=sys.__stderr__, flush=True)
        raise SystemExit(REFUSED_STATUS) from None
    finally:
        connections.close_all()


def _refuse_a_copy() -> None:
    """A fresh copy of the folder looks right, but the product still runs on the original."""
    if DataFolder._meta.db_table not in connection.introspection.table_names():
        return
    known = DataFolder.objects.first()
    if known is None or known.host != os.uname().nodename or DataFolder.holds_the_database():
        return
    original = _file("any", Path(known.path))
    with suppress(OSError), original.open("rb") as lock:
        if not original.parents[1].samefile(settings.DATA_DIR) and not _is_free(lock.fileno()):
            raise Refusal(known.mismatch)


def _lock_files() -> list[int]:
    """Opens the data folder's lock, and that of an SQLite database which lies elsewhere."""
    paths = [_file("any")]
    if connection.vendor == "sqlite" and not DataFolder.holds_the_database():
        paths.append(Path(f"{connection.settings_dict['NAME']}-running"))
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    return [os.open(path, os.O_RDWR | os.O_CREAT, 0o600) for path in paths]


def _is_free(lock: int) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _session() -> Any:
    """Opens a PostgreSQL session that Django does not know of, and so never closes."""
    session = psycopg.connect(**connection.get_connection_params(), autocommit=True)
    # The server then drops the lock of a machine that lost power in a minute, not in two hours.
    session.execute(
        "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; "
        "SET tcp_keepalives_count = 3"
    )
    return session


def _running_session() -> Any:
    session = _session()
    session.execute(f"SELECT pg_advisory_lock_shared({_LOCK_KEY})")
    return session


def _keep_locked(session: Any) -> None:
    """Takes the lock again after the database server was restarted."""
    while True:
        time.sleep(PULSE_SECONDS)
        try:
            session.execute("SELECT 1")
        except psycopg.Error:
            with suppress(psycopg.Error):
                session = _running_session()


def mark_running() -> None:
    """Holds until this process and its forks end. Waits while another needs the product stopped."""
    for lock in _lock_files():
        fcntl.flock(lock, fcntl.LOCK_SH)
    if connection.vendor == "postgresql":
        threading.Thread(target=_keep_locked, args=[_running_session()], daemon=True).start()


@contextmanager
def stopped() -> Iterator[None]:
    """Refuses if a web server, worker or beat uses this folder or database, and keeps them out."""
    with ExitStack() as held:
        locks = _lock_files()
        for lock in locks:
            held.callback(os.close, lock)
        # A process that was just stopped takes a moment to let go.
        deadline = time.monotonic() + _GRACE_SECONDS
        while not all(map(_is_free, locks)):
            if time.monotonic() > deadline:
                raise Refusal(_STILL_RUNNING)
            time.sleep(0.1)
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors:
                session = held.enter_context(closing(_session()))
                try:
                    session.execute(f"SET lock_timeout = '{_GRACE_SECONDS}s'")
                    session.execute(f"SELECT pg_advisory_lock({_LOCK_KEY})")
                except psycopg.errors.LockNotAvailable:
                    raise Refusal(_STILL_RUNNING) from None
        yield
