"""The schedule in brief, for Home and for the daily statement."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.urls import reverse

from accounts.models import Member, User
from core import formats
from market import sessions
from portal.funding.lines import Day
from portal.funding.schedule import coming_days, payers_seen_by, schedule_of

DAYS_AT_HOME, LINES_AT_HOME, PAYERS_AT_HOME = 3, 5, 5


def by_need(schedule: Mapping[str, list[Day]]) -> list[list[Day]]:
    """The payers that have anything, and first those that need most, soonest."""
    busy = [days for days in schedule.values() if any(day.lines for day in days)]
    return sorted(busy, key=lambda days: [-day.need for day in days])


def at_home(user: User) -> dict[str, Any]:
    """A firm's own next payments; for an operator, who needs most."""
    dates = coming_days(DAYS_AT_HOME - 1)
    if not user.firm:
        return {"dates": dates, "overview": by_need(schedule_of(payers_seen_by(user), dates))[:PAYERS_AT_HOME]}
    days = schedule_of([user.firm], dates)[user.firm.code]
    coming = [
        replace(line, url=line.url or f"{reverse('funding')}?date={day.date}")
        for day in days
        for line in day.condensed().lines
        if not line.is_paid
    ]
    return {"days": days, "lines": coming[:LINES_AT_HOME], "more": len(coming[LINES_AT_HOME:])}


def for_statements(members: Sequence[Member], day: date) -> dict[str, dict[str, Any]]:
    """By member, as plain data of a bounded size: what moved on `day`, and what the next business day asks."""
    schedule = schedule_of(members, [day, sessions.calendar().add(day, 1)])
    return {code: _stated(*days) for code, days in schedule.items()}


def _stated(today: Day, following: Day) -> dict[str, Any]:
    paid: Counter[str] = Counter()
    for line in today.lines:
        if line.is_paid:
            paid[line.concept.value] += line.amount
    coming = [line for day in (today, following) for line in day.condensed().lines if not line.is_paid]
    return {
        "net_cash": today.moved,
        "moved": [{"concept": concept, "amount": amount} for concept, amount in paid.items()],
        "coming": [
            {
                "date": line.due_at.date(),
                "due_at": formats.moment(line.due_at),
                "concept": line.concept.value,
                "state": line.state.value,
                "count": line.count,
                "amount": line.amount,
                "need": line.need,
            }
            for line in coming
        ],
    }
