"""Whose payments are wanted, until when, and at what moment the timetable will next do each thing."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Literal, NamedTuple

from django.db.models import Q

from accounts.models import Agent, Member
from core import clock
from core.jobs import JobRun
from market import sessions
from market.parameters import Parameters
from market.sessions import Session, Window


class Run(NamedTuple):
    """A job of the timetable. That table imports the statements, which import this; a test holds the two together."""

    job: str
    session: Session
    edge: Literal["opens", "closes"] = "opens"


DAILY_SETTLEMENT = Run("daily_settlement", Session.DAILY_SETTLEMENT)
DIVIDENDS = Run("corporate_actions", Session.DEPOSITS)
NETTING = Run("netting", Session.CASH_SETTLEMENT)
PAYMENT = Run("payment", Session.PAYMENT)
DISTRIBUTION = Run("distribution", Session.DISTRIBUTION)
CASH_SETTLEMENTS = Run("cash_settlements", Session.BUY_IN, "closes")
FEES = Run("fees", Session.CLOSE)
MARGIN = Run("margin", Session.CLOSE)
LATE_DELIVERIES = (
    Run("late_delivery", Session.LATE_DELIVERY),
    Run("delivery", Session.DELIVERY),
    Run("last_delivery", Session.PARTIAL),
)


class Outlook:
    def __init__(self, payers: Iterable[Member | Agent], last_day: date) -> None:
        firms = list(payers)
        self.members = {firm.pk: firm.code for firm in firms if isinstance(firm, Member)}
        self.agents = {firm.pk: firm.code for firm in firms if isinstance(firm, Agent)}
        self.last_day, self.now, self.calendar = last_day, clock.now(), sessions.calendar()
        self.today = self.now.date()
        self._windows: dict[date, dict[Session, Window]] = {}

    def windows(self, day: date) -> dict[Session, Window]:
        if day not in self._windows:
            self._windows[day] = sessions.windows(day)
        return self._windows[day]

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.today)

    @cached_property
    def _done_today(self) -> set[str]:
        done = JobRun.objects.filter(business_date=self.today, state=JobRun.State.DONE)
        return set(done.values_list("job", flat=True))

    def hour_of(self, run: Run, day: date) -> datetime:
        return clock.at(day, getattr(self.windows(day)[run.session], run.edge))

    def day_of_next(self, run: Run, since: date = date.min) -> date:
        first = self.today + timedelta(days=1) if run.job in self._done_today else self.today
        return self.calendar.on_or_after(max(first, since))

    def next(self, run: Run, since: date = date.min) -> datetime:
        return self.hour_of(run, self.day_of_next(run, since))

    def when_open(self, session: Session, since: datetime | None, until: Session | None = None) -> datetime:
        """The first moment, from now and from `since`, between the opening of `session` and the closing of `until`."""
        moment = max(self.now, (since or self.now).astimezone(clock.BOGOTA))
        day = self.calendar.on_or_after(moment.date())
        if moment >= clock.at(day, self.windows(day)[until or session].closes):
            day = self.calendar.add(day, 1)
        return max(moment, clock.at(day, self.windows(day)[session].opens))

    def today_at_least(self, moment: datetime) -> datetime:
        """What an earlier day left unpaid is due at the start of this one."""
        return max(moment.astimezone(clock.BOGOTA), clock.at(self.calendar.on_or_after(self.today), time.min))

    def paid_by_them(self, party: str = "") -> Q:
        """The fractions or instructions, at the path `party`, that one of the payers may have to pay for."""
        return (
            Q(**{f"{party}agent__in": self.agents})
            | Q(**{f"{party}account__member__in": self.members})
            | Q(**{f"{party}account__member__clearing_member__in": self.members})
        )
