"""Cash that was not paid is asked for again, for as long as deposits are open."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Manager

from core import clock
from market import sessions
from market.parameters import Parameters


def count_attempt(owed: Any) -> None:
    owed.attempts, owed.next_try = owed.attempts + 1, None
    owed.save(update_fields=["attempts", "next_try"])


def try_later(owed: Any) -> None:
    owed.next_try = clock.now() + timedelta(minutes=int(Parameters(clock.today())["retry_minutes"]))
    owed.save(update_fields=["next_try"])


def chase(rows: Manager[Any], ask: Callable[[Any], None], now: datetime) -> int:
    due = list(rows.filter(paid_at=None, next_try__lte=now).order_by("id"))
    if not (due and sessions.is_open(sessions.Session.DEPOSITS, now)):
        return 0
    for owed in due:
        ask(owed)
    return len(due)
