"""A heavy job's parts, which any number of workers share out and commit one by one.

What is left is read from the books themselves, so a part that a dying worker rolled back is simply left again.
"""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction

from core import locks
from core.memory import collector_paused


class Parts(NamedTuple):
    """`left` gives the ids of the clearing members still to do. `work` writes only that one's rows."""

    left: Callable[[date], Sequence[int]]
    work: Callable[[date, int], object]


def do_free_parts(parts: Parts, day: date) -> int:
    """Does those that nobody else is doing, and says how many. The caller holds `locks.books_still`."""
    return sum(_do(parts, day, key, wait=False) for key in parts.left(day))


def finish_parts(parts: Parts, day: date) -> None:
    """Then waits for the others' parts, and takes over any that they drop."""
    do_free_parts(parts, day)
    for key in parts.left(day):
        _do(parts, day, key, wait=True)


def _do(parts: Parts, day: date, key: int, *, wait: bool) -> bool:
    with transaction.atomic(), collector_paused():
        is_mine = locks.claim_part(key, wait=wait) and key in parts.left(day)
        if is_mine:
            parts.work(day, key)
        return is_mine
