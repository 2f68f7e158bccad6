"""Checked and bulk writes, and the triggers with which the database guards its records."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import pgtrigger
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor
from django.db.models.expressions import RawSQL

from core import statements
from core.refusals import Refusal

# For keys in tables written by the million. Checking each row would cost more than writing it, and a
# trigger already forbids deleting what they point at.
BULK_KEY: dict[str, Any] = {"on_delete": models.DO_NOTHING, "db_constraint": False, "db_index": False}


def append_only() -> list[pgtrigger.Trigger]:
    return [pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)]


def never_deleted() -> pgtrigger.Trigger:
    return pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete)


def only_changes(*fields: str) -> list[pgtrigger.Trigger]:
    """Rows are never deleted, and only `fields` may be updated."""
    return [never_deleted(), pgtrigger.ReadOnly(name="fixed_terms", exclude=list(fields))]


def _target(model: type[models.Model], columns: Sequence[str]) -> str:
    names = ", ".join(f'"{column}"' for column in columns)
    return f"{model._meta.db_table} ({names})"


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """One INSERT, which can be gathered with other writes."""
    if rows:
        one_row = f"({', '.join(['%s'] * len(columns))})"
        sql = f"INSERT INTO {_target(model, columns)} VALUES {', '.join([one_row] * len(rows))}"
        statements.write(sql, [cell for row in rows for cell in row])


def copy_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert with COPY. `rows` must not query the database while it is consumed."""
    if statements.is_gathering():  # a COPY cannot travel with others
        insert_rows(model, columns, list(rows))
        return
    sql = f"COPY {_target(model, columns)} FROM STDIN"
    statements.announce(sql)
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(sql) as copy:
        for row in rows:
            copy.write_row(row)


def reserve_ids(model: type[models.Model], count: int) -> list[int]:
    """Primary keys for rows that are about to be copied together with rows that point at them."""
    [(ids,)] = query(
        """SELECT ARRAY(SELECT nextval(sequence) FROM generate_series(1, %s))
           FROM (SELECT pg_get_serial_sequence(%s, 'id')::regclass AS sequence OFFSET 0) s""",
        [count, model._meta.db_table],
    )
    return ids


def query(sql: str, params: Sequence[Any] | dict[str, Any] = ()) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall() if cursor.description else []


def check_valid(instance: models.Model, *, fields_only: bool = False) -> None:
    """Turn the model's own validation into a refusal. `fields_only` makes no query, for rows checked in bulk."""
    try:
        if fields_only:
            instance.clean_fields(exclude=[field.name for field in instance._meta.fields if field.is_relation])
        else:
            instance.full_clean()
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Refusal("invalid", messages[0], field="" if field == NON_FIELD_ERRORS else field) from error


def save_valid(instance: models.Model) -> None:
    check_valid(instance)
    instance.save()


def array(values: Iterable[int | date]) -> str:
    """An array literal, many times faster to send than a list adapted item by item."""
    return "{" + ",".join(map(str, values)) + "}"


def in_array(ids: Iterable[int]) -> RawSQL:
    """For `__in` with very many ids: one parameter in place of one each."""
    return RawSQL("SELECT unnest(%s::bigint[])", [array(ids)])


def is_migrated(app: str | None = None) -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes(app))
