"""Writing many rows at once. `bulk_create` spends most of its time on building objects and SQL."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, models

from common.fields import ExactField

Values = Mapping[str, Any]
Item = TypeVar("Item")


def insert(model: type[models.Model], rows: Iterable[Values], *, with_ids: bool = False) -> None:
    """Inserts rows that map attribute names to values. A missing name gets its default."""
    fields = [field for field in model._meta.concrete_fields if with_ids or not field.primary_key]
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(str(f.column)) for f in fields)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in _prepared(fields, rows):
                    copy.write_row(row)
        else:
            marks = ", ".join(["%s"] * len(fields))
            cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", _prepared(fields, rows))


def update(model: type[models.Model], names: Sequence[str], rows: Iterable[Values]) -> None:
    """Updates the fields `names`. Each of `rows` finds its database row by its `id`."""
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    fields = [by_name[name] for name in names]
    quote = connection.ops.quote_name
    settings = ", ".join(f"{quote(str(field.column))} = %s" for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(model._meta.db_table)} SET {settings} WHERE id = %s",
            _prepared([*fields, by_name["id"]], rows),
        )


def analyze(*tables: type[models.Model]) -> None:
    """Updates the query planner's statistics. Until then it takes a new full table for empty."""
    with connection.cursor() as cursor:
        for model in tables:
            cursor.execute(f"ANALYZE {connection.ops.quote_name(model._meta.db_table)}")


def _prepared(
    fields: Sequence["models.Field[Any, Any]"], rows: Iterable[Values]
) -> list[list[Any]]:
    defaults = [(field.attname, field.get_default()) for field in fields]
    converters = [(n, convert) for n, field in enumerate(fields) if (convert := _converter(field))]
    prepared = []
    for row in rows:
        values = [row.get(name, default) for name, default in defaults]
        for position, convert in converters:
            values[position] = convert(values[position])
        prepared.append(values)
    return prepared


def _converter(field: "models.Field[Any, Any]") -> Callable[[Any], Any] | None:
    match field:
        case models.JSONField():
            return lambda value: None if value is None and field.null else json.dumps(value)
        case models.DateTimeField():
            return cache(connection.ops.adapt_datetimefield_value)
        case models.DateField():
            return connection.ops.adapt_datefield_value
        case models.UUIDField() | models.DecimalField():
            return lambda value: field.get_db_prep_save(value, connection)
        case ExactField():
            return field.get_prep_value
    return None


def batches(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
