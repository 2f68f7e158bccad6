"""Spares a long run the reads whose answer cannot have changed. A replay, and `--plain`, take no shortcut.

A day costs mostly the building of its queries, however small the house. The simulator is its database's only client,
so it can watch every write: reference data is read again only after one, and so is a table that was empty.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

from django.db import connection
from django.db.models import QuerySet

from benchmarks.simulator.history import Violation
from core.database import query
from core.recall import WRITTEN
from core.statements import hearing
from guarantees.basis import Basis
from market import sessions
from market.parameters import Parameters

READ = re.compile(r'\b(?:FROM|JOIN)\s+"?(\w+)')


def _empty_among(tables: Iterable[str]) -> set[str]:
    asking = (f"SELECT '{table}' WHERE NOT EXISTS (SELECT FROM {table})" for table in tables)
    return {table for (table,) in query(" UNION ALL ".join(asking))}


class Shortcuts:
    def __init__(self) -> None:
        self.answers: dict[tuple, Any] = {}
        self.sources: set[str] = set()  # the tables that the answers come from
        self.depth = 0  # of remembered calls under way
        # Triggers write the running totals and the marks of change, unseen.
        tables = [
            name for name in connection.introspection.django_table_names() if not name.endswith(("tally", "mark"))
        ]
        self.empty = _empty_among(tables)

    def watch(self, sql: str) -> None:
        written = set(WRITTEN.findall(sql))
        self.empty -= written
        if self.depth:
            self.sources.update(READ.findall(sql))
        if written & self.sources or sql.startswith("ROLLBACK"):
            self.answers.clear()

    def remembered(self, read: Callable[..., Any]) -> Callable[..., Any]:
        def answer(*args: Any, **options: Any) -> Any:
            key = (read, *args, *options.items())
            if key not in self.answers:
                self.depth += 1
                try:
                    self.answers[key] = read(*args, **options)
                finally:
                    self.depth -= 1
            return self.answers[key]

        return answer

    def remembered_fields(self, kind: type[Any]) -> Callable[..., None]:
        """In place of `__init__`. Each instance still works out its own cached properties."""
        initialise = kind.__init__

        @self.remembered
        def fields(*args: Any, **options: Any) -> dict[str, Any]:
            first = object.__new__(kind)
            initialise(first, *args, **options)
            return vars(first)

        return lambda instance, *args, **options: vars(instance).update(fields(*args, **options))

    def is_empty(self, rows: QuerySet) -> bool:
        table = rows.model._meta.db_table
        if self.depth:
            self.sources.add(table)
        return table in self.empty and not rows.query.combinator


@contextmanager
def taking_shortcuts() -> Iterator[None]:
    known = Shortcuts()
    fetch_all, exists = QuerySet._fetch_all, QuerySet.exists

    def fetch_unless_empty(rows: QuerySet) -> None:
        if rows._result_cache is None and known.is_empty(rows):
            rows._result_cache = []
        fetch_all(rows)

    with ExitStack() as stack:
        stack.enter_context(hearing(known.watch))
        for owner, name, replacement in (
            (QuerySet, "_fetch_all", fetch_unless_empty),
            (QuerySet, "exists", lambda rows: not known.is_empty(rows) and exists(rows)),
            (sessions, "calendar", known.remembered(sessions.calendar)),
            (sessions, "windows", known.remembered(sessions.windows)),
            (Parameters, "__init__", known.remembered_fields(Parameters)),
            (Basis, "__init__", known.remembered_fields(Basis)),
        ):
            stack.enter_context(patch.object(owner, name, replacement))
        yield
    if unseen := known.empty - _empty_among(known.empty):
        raise Violation("The simulator sees every write", ", ".join(sorted(unseen)))
