"""Named locks for work that has no single row to lock."""

import fcntl
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection


def lock(name: str) -> None:
    """Takes a lock until the transaction ends. SQLite needs none: it has one writer at a time."""
    assert connection.in_atomic_block
    if connection.vendor == "postgresql":
        _ask("SELECT pg_advisory_xact_lock(%s)", _key(name))


@contextmanager
def exclusive(name: str, *, wait: bool = False) -> Iterator[bool]:
    """Yields whether this process got the lock. With `wait` it always does.

    It spans transactions and ends with the process, so a killed worker holds nothing up.
    """
    if connection.vendor == "postgresql":
        key = _key(name)
        query = "SELECT true, pg_advisory_lock(%s)" if wait else "SELECT pg_try_advisory_lock(%s)"
        got = _ask(query, key)
        try:
            yield got
        finally:
            # A connection that broke has taken the lock with it.
            with suppress(DatabaseError, InterfaceError):
                if got:
                    _ask("SELECT pg_advisory_unlock(%s)", key)
        return
    path = Path(settings.DATA_DIR) / "run" / "locks" / str(_key(name))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            got = False
        else:
            got = True
        yield got


def _key(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:7])


def _ask(query: str, key: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(query, [key])
        return bool(cursor.fetchone()[0])
