"""Lets Django empty the test database after a test that commits."""

import pytest
from django.db import connection


@pytest.fixture(scope="module")
def flushable():
    """On SQLite a flush is DELETE, which frozen tables refuse, so their triggers step aside."""
    plain = connection.ops.sql_flush

    def around_triggers(*args, **kwargs):
        with connection.cursor() as cursor:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            triggers = dict(cursor.fetchall())
        drops = [f"DROP TRIGGER {name}" for name in triggers]
        return [*drops, *plain(*args, **kwargs), *triggers.values()]

    with pytest.MonkeyPatch.context() as patch:
        if connection.vendor == "sqlite":
            patch.setattr(connection.ops, "sql_flush", around_triggers)
        yield
