"""Named locks for work that has no single row to lock."""

import zlib

from django.db import connection


def lock(name: str) -> None:
    """Held until the transaction ends. On SQLite every transaction is the only writer anyway."""
    assert connection.in_atomic_block
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
