"""The database as lines of JSON, the same for SQLite and PostgreSQL."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import IO, Any
from uuid import UUID

from django.apps import apps
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from common.storage import bulk

Model = type[models.Model]
Migration = tuple[str, str]
# Django makes these anew, or they are of no use after a restore.
_LEFT_OUT = (
    "contenttypes.",
    "sessions.",
    "axes.",
    "auth.permission",
    "common.datafolder",
    "common.signoflife",
)
_BATCH = 5000
NEWER_DATABASE = "Die Datenbank stammt von einer neueren Version des Programms."


def applied_migrations() -> list[Migration]:
    return sorted(MigrationExecutor(connection).recorder.applied_migrations())


def unknown_migrations(migrations: list[Migration]) -> list[Migration]:
    return sorted(set(migrations) - set(MigrationExecutor(connection).loader.graph.nodes))


def models_at(migrations: list[Migration]) -> dict[str, Model]:
    """Returns the models as of these migrations, so that old backups need no special code."""
    state = MigrationExecutor(connection).loader.project_state(migrations)
    return {
        label: model
        for model in state.apps.get_models(include_auto_created=True)
        if not (label := model._meta.label_lower).startswith(_LEFT_OUT)
        and not label.endswith("_permissions")
    }


@contextmanager
def snapshot() -> Iterator[None]:
    """Lets all reads in the block see the same moment, without holding up any writer."""
    begin = (
        "BEGIN ISOLATION LEVEL REPEATABLE READ" if connection.vendor == "postgresql" else "BEGIN"
    )
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump(model: Model, file: IO[bytes]) -> int:
    """Writes the column names, then a line per row. Returns the number of rows."""
    names = [field.attname for field in model._meta.concrete_fields]
    file.write(_line(names))
    count = 0
    for row in model._base_manager.order_by("pk").values_list(*names).iterator():
        file.write(_line(row))
        count += 1
    return count


def load(model: Model, file: IO[bytes]) -> None:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    columns = [fields[name] for name in json.loads(file.readline())]
    while lines := list(islice(file, _BATCH)):
        rows = [
            {f.attname: f.to_python(v) for f, v in zip(columns, json.loads(line), strict=True)}
            for line in lines
        ]
        bulk.insert(model, rows, with_ids=True)


def count_on(model: Model, used: int) -> None:
    """Makes new rows get ids above those present, and above `used`."""
    table = model._meta.db_table
    last = max(used, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)
    if not last:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])


def holds_data() -> bool:
    present = set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        for model in apps.get_models():
            table = model._meta.db_table
            if table in present and not model._meta.label_lower.startswith(_LEFT_OUT):
                cursor.execute(f"SELECT 1 FROM {connection.ops.quote_name(table)} LIMIT 1")
                if cursor.fetchone():
                    return True
    return False


@contextmanager
def rebuilt(migrations: list[Migration]) -> Iterator[dict[str, Model]]:
    """Replaces all tables with empty ones as of these migrations. An error undoes that."""
    # SQLite changes a schema only with its foreign keys off, and cannot switch them off later.
    with connection.constraint_checks_disabled(), transaction.atomic():
        _drop_tables()
        _migrate_to(migrations)
        if connection.vendor == "postgresql":
            # A migration that adds a foreign key makes it immediate for its transaction.
            with connection.cursor() as cursor:
                cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        yield models_at(migrations)
        connection.check_constraints()


def bring_up_to_date() -> None:
    """Applies the remaining migrations inside the transaction of `rebuilt`."""
    if connection.vendor == "postgresql":
        # PostgreSQL alters no table whose rows still wait for their checks.
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    executor = MigrationExecutor(connection)
    executor.migrate(executor.loader.graph.leaf_nodes())


def _drop_tables() -> None:
    ours = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in ours | {"django_migrations"}:
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(table)}{cascade}")


def _migrate_to(migrations: list[Migration]) -> None:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    last = [
        one
        for one in migrations
        if not any(c.key in migrations for c in graph.node_map[one].children)
    ]
    executor.migrate(last)


def _line(row: Any) -> bytes:
    return json.dumps(row, ensure_ascii=False, default=_as_text).encode() + b"\n"


def _as_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, UUID):
        return str(value)
    raise TypeError(type(value))
