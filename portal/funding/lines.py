"""A payment of the funding schedule, and a payer's day of them with its running need."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.refusals import Text


class Concept(models.TextChoices):
    NET_CASH = "net_cash", _("Net payment")
    GROSS_LEG = "gross_leg", _("Gross settlement")
    HELD_CASH = "held_cash", _("Cash held for a repo or loan")
    DAILY_SETTLEMENT = "daily_settlement", _("Daily settlement")
    MARGIN_CALL = "margin_call", _("Margin call")
    COLLATERAL = "collateral", _("Cash collateral")
    DELAY = "delay", _("Delay")
    DIVIDEND = "dividend", _("Dividend")
    LATE_CASH = "late_cash", _("Late cash")
    OTHER = "other", _("Other")


class State(models.TextChoices):
    PAID = "paid", _("Paid")
    OVERDUE = "overdue", _("Overdue")
    KNOWN = "known", _("Known")
    ESTIMATED = "estimated", _("Estimated")


BADGES = {State.PAID: "settled", State.OVERDUE: "overdue", State.KNOWN: "scheduled", State.ESTIMATED: ""}


class Part(NamedTuple):
    """One of the sums that a daily settlement nets."""

    concept: str
    label: Text
    amount: int


@dataclass(frozen=True)
class Line:
    """`amount` is positive when received. `due_at` is when it moved, or when it is next asked for or sent."""

    payer: str
    due_at: datetime
    concept: Concept
    amount: int
    state: State
    url: str = ""
    detail: Text = ""
    parts: tuple[Part, ...] = ()
    count: int = 1  # of the payments that it stands for
    running: int = 0  # the day's net, up to this line
    need: int = 0  # the cash to hold now, in order to meet this line and those before it

    @property
    def is_paid(self) -> bool:
        return self.state == State.PAID

    @property
    def badge(self) -> str:
        return BADGES[self.state]


@dataclass(frozen=True)
class Day:
    payer: str
    date: date
    lines: list[Line]

    @property
    def net(self) -> int:
        return sum(line.amount for line in self.lines)

    @property
    def moved(self) -> int:
        return sum(line.amount for line in self.lines if line.is_paid)

    @property
    def need(self) -> int:
        return self.lines[-1].need if self.lines else 0

    @property
    def needed_from(self) -> datetime | None:
        return next((line.due_at for line in self.lines if line.need), None)

    def condensed(self) -> "Day":
        """Like payments of one moment become one line, and those already paid one for each hour."""
        alike: dict[tuple, list[Line]] = defaultdict(list)
        for line in self.lines:
            when = line.due_at.hour if line.is_paid else line.due_at
            alike[when, line.concept, line.state, line.amount > 0].append(line)
        return day_of(self.payer, self.date, map(_as_one, alike.values()))


def _as_one(lines: list[Line]) -> Line:
    if len(lines) == 1:
        return lines[0]
    amount, count = sum(line.amount for line in lines), sum(line.count for line in lines)
    return replace(lines[-1], amount=amount, count=count, url="", detail="", parts=())


def day_of(payer: str, day: date, lines: Iterable[Line]) -> Day:
    """Of two lines at one moment the payment comes first, since the receipt cannot be counted on to fund it."""
    running = to_come = need = 0
    ordered = []
    for line in sorted(lines, key=lambda each: (not each.is_paid, each.due_at, each.amount > 0, each.concept)):
        running += line.amount
        to_come += 0 if line.is_paid else line.amount
        need = max(need, -to_come)
        ordered.append(replace(line, running=running, need=need))
    return Day(payer, day, ordered)
