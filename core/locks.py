"""Database-wide locks. Take them in the order of `Lock`, so that no two services wait for each other."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

from django.db import OperationalError, connection, transaction
from django.utils.translation import gettext as _
from psycopg.errors import LockNotAvailable

from core.refusals import Unavailable

NAMESPACE = 0x43524343
WEBHOOKS_NAMESPACE, PARTS_NAMESPACE = NAMESPACE + 1, NAMESPACE + 2
WAIT = "30s"
SHORT_WAIT = "1s"
# A web process lets only some of its threads wait long, so that the others keep answering.
_long_waits: threading.Semaphore | None = None


class Lock(IntEnum):
    TIMETABLE = 1
    RESCREENING = 2
    ACCOUNTS = 3
    BOOKS = 4


def take(lock: Lock) -> None:
    """Hold `lock` until the transaction ends."""
    _wait_for(f"pg_advisory_xact_lock({NAMESPACE}, {lock:d})")


def limit_long_waits(threads: int) -> None:
    global _long_waits
    _long_waits = threading.Semaphore(threads)


@contextmanager
def _patience() -> Iterator[str]:
    turns = _long_waits
    has_turn = turns is None or turns.acquire(blocking=False)
    try:
        yield WAIT if has_turn else SHORT_WAIT
    finally:
        if turns and has_turn:
            turns.release()


def _wait_for(taking: str) -> None:
    assert connection.in_atomic_block
    with _patience() as wait, connection.cursor() as cursor:
        try:
            cursor.execute(f"SET LOCAL lock_timeout = '{wait}'; SELECT {taking}; SET LOCAL lock_timeout = '{WAIT}'")
        except OperationalError as error:
            if isinstance(error.__cause__, LockNotAvailable):
                raise Unavailable("busy", _("The clearing house is busy. Nothing was changed; try again.")) from error
            raise


def try_to_take(lock: Lock) -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s, %s)", [NAMESPACE, int(lock)])
        return cursor.fetchone()[0]


@contextmanager
def if_free(lock: Lock) -> Iterator[bool]:
    """Hold `lock` across transactions unless someone has it. A process that dies lets go with its connection."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s)", [NAMESPACE, int(lock)])
        taken = cursor.fetchone()[0]
    try:
        yield taken
    finally:
        if taken and not connection.needs_rollback:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [NAMESPACE, int(lock)])


@contextmanager
def books_still() -> Iterator[None]:
    """Keeps writers off the books across transactions. Any number of readers may hold it together."""
    with transaction.atomic():
        _wait_for(f"pg_advisory_lock_shared({NAMESPACE}, {Lock.BOOKS:d})")
    try:
        yield
    finally:
        if not connection.needs_rollback:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock_shared(%s, %s)", [NAMESPACE, int(Lock.BOOKS)])


def claim_part(key: int, *, wait: bool) -> bool:
    """Hold one part of the running job until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}advisory_xact_lock(%s, %s)", [PARTS_NAMESPACE, key])
        return wait or cursor.fetchone()[0]
