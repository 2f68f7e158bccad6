"""The corporate events that derivatives' margin depends on. `clearing`, which keeps them, adds its reader."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

HISTORY_FOR_A_HEDGE = timedelta(days=420)


class ShareEvent(NamedTuple):
    """`cash` is a dividend's pesos a share. Without it, the event changes the number of shares."""

    share: int
    ex_date: date
    due_on: date
    cash: Decimal | None


# Each gives the events that stand, with an ex-date from the given day on.
READERS: list[Callable[[date], Iterable[ShareEvent]]] = []


def share_events(day: date) -> list[ShareEvent]:
    return [event for read in READERS for event in read(day - HISTORY_FOR_A_HEDGE)]
