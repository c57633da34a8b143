"""Database triggers that keep rows from changing, for use in migrations.

SQLite drops a table's triggers when a migration rebuilds the table, so such a migration must add
them again. A test checks that each frozen table still refuses.
"""

from typing import Any

from django.db import migrations


def frozen(table: str, *, deletable: bool = False, unless: str = "") -> migrations.RunPython:
    """Returns a migration step that makes `table` refuse updates and, by default, deletes.

    `unless` is an SQL condition on OLD and NEW under which an update may pass.
    """
    events = ["UPDATE"] if deletable else ["UPDATE", "DELETE"]

    def remove(_: Any, editor: Any) -> None:
        on_table = f" ON {table}" if editor.connection.vendor == "postgresql" else ""
        for event in events:
            editor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{event.lower()}{on_table}")

    def create(apps: Any, editor: Any) -> None:
        remove(apps, editor)
        if editor.connection.vendor == "postgresql":
            editor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'frozen'; END $$"
            )
            action = "EXECUTE FUNCTION refuse_change()"
        else:
            action = "BEGIN SELECT RAISE(ABORT, 'frozen'); END"
        for event in events:
            when = f"WHEN (({unless}) IS NOT TRUE) " if unless and event == "UPDATE" else ""
            editor.execute(
                f"CREATE TRIGGER {table}_no_{event.lower()} BEFORE {event} ON {table} "
                f"FOR EACH ROW {when}{action}"
            )

    return migrations.RunPython(create, remove)
