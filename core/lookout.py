"""Most ticks find nothing to do, and building a query costs more than running it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.db.models import QuerySet

from core.database import query

Key = TypeVar("Key")


class Lookout(Generic[Key]):
    """Tells which of some fixed querysets have a row, in one query that is built once."""

    def __init__(self, watched: Mapping[Key, QuerySet[Any]]) -> None:
        self._watched = watched

    @cached_property
    def _compiled(self) -> dict[Key, tuple[str, tuple[Any, ...]]]:
        return {key: rows.order_by().values("pk").query.sql_with_params() for key, rows in self._watched.items()}

    def sighted(self) -> set[Key]:
        tests = ", ".join(f"EXISTS ({sql})" for sql, _params in self._compiled.values())
        [found] = query(f"SELECT {tests}", [param for _sql, params in self._compiled.values() for param in params])
        return {key for key, has_rows in zip(self._compiled, found, strict=True) if has_rows}
