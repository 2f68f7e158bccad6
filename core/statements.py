"""Statements on their way to the database: who hears of them, and the writes that travel together."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import connection

Hearer = Callable[[str], None]

_hearers: ContextVar[tuple[Hearer, ...]] = ContextVar("hearers", default=())
_gathered: ContextVar[list[str] | None] = ContextVar("gathered_writes", default=None)


@contextmanager
def hearing(hearer: Hearer) -> Iterator[None]:
    """`hearer` gets the text of every statement, also of a COPY and of a write that is gathered."""

    def tell(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        hearer(sql)
        return execute(sql, *rest)

    token = _hearers.set((*_hearers.get(), hearer))
    try:
        with connection.execute_wrapper(tell):
            yield
    finally:
        _hearers.reset(token)


def announce(sql: str) -> None:
    """For a statement that does not go through Django's cursor now."""
    for hearer in _hearers.get():
        hearer(sql)


@contextmanager
def gathering_writes() -> Iterator[None]:
    """Within a transaction, each `write` waits until any other statement is about to run, or the block ends."""
    assert connection.in_atomic_block
    send_gathered()
    waiting: list[str] = []

    def send_them_first(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if sql.startswith("ROLLBACK"):
            waiting.clear()  # they all came after the savepoint
        send_gathered()
        return execute(sql, *rest)

    token = _gathered.set(waiting)
    try:
        with connection.execute_wrapper(send_them_first):
            yield
            send_gathered()
    finally:
        _gathered.reset(token)


def is_gathering() -> bool:
    return _gathered.get() is not None


def send_gathered() -> None:
    if waiting := _gathered.get():
        together = ";\n".join(waiting)
        waiting.clear()
        with connection.cursor() as cursor:
            cursor.execute(together)


def write(sql: str, params: Sequence[Any] = ()) -> None:
    """A statement whose result nobody reads."""
    waiting = _gathered.get()
    if waiting is None:
        with connection.cursor() as cursor:
            cursor.execute(sql, params)
    else:
        announce(sql)
        waiting.append(connection.ops.compose_sql(sql, params))  # type: ignore[attr-defined]
