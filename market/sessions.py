"""Closures and session hours."""

from dataclasses import dataclass
from datetime import date, datetime, time
from functools import lru_cache
from itertools import starmap

from django.db import models
from django.utils.translation import gettext_lazy as _

from core import clock, formats
from core.database import append_only, query
from core.recall import until_changed
from core.refusals import Refusal, Text
from market.calendar import Calendar


class Session(models.TextChoices):
    DAILY_SETTLEMENT = "daily_settlement", _("Daily settlement")
    LATE_DAILY_SETTLEMENT = "late_daily_settlement", _("Daily settlement in delay")
    INVESTMENT = "investment", _("Cash collateral: from the day's balances to the last bid")
    DEPOSITS = "deposits", _("Collateral deposits")
    RELEASES = "releases", _("Release requests")
    INVESTED_RELEASES = "invested_releases", _("Same-day release of invested cash")
    ACCOUNT_CREATION = "account_creation", _("Account creation")
    CASH_ACCEPTANCE = "cash_acceptance", _("Acceptance of cash trades")
    CASH_ALLOCATION = "cash_allocation", _("Allocation of cash trades")
    CASH_ALLOCATION_DUE = "cash_allocation_due", _("Allocation of cash trades due today")
    CASH_SETTLEMENT = "cash_settlement", _("Settlement of cash trades")
    CLIENT_DELIVERY = "client_delivery", _("Stage 1: clients deliver to their omnibus account")
    DELIVERY = "delivery", _("Stage 2: accounts deliver to the clearing house")
    PAYMENT = "payment", _("Stage 3: members pay the clearing house")
    DISTRIBUTION = "distribution", _("Stage 4: the clearing house delivers and pays")
    PARTIAL = "partial", _("Stage 5: partial deliveries")
    LATE_DELIVERY = "late_delivery", _("Deliveries in delay")
    BUY_IN = "buy_in", _("Buy-ins; cash settlement follows")
    CASH_EARLY = "cash_early", _("Early settlement of cash trades")
    CASH_AGENTS = "cash_agents", _("Agents: cash trades")
    CASH_AGENTS_DUE = "cash_agents_due", _("Agents: cash trades due today")
    REPO_ACCEPTANCE = "repo_acceptance", _("Acceptance of repos")
    MIML = "miml", _("MIML check")
    REPO_CORRECTION = "repo_correction", _("Correction of repos")
    REPO_AGENTS = "repo_agents", _("Agents: repos")
    REPO_SETTLEMENT = "repo_settlement", _("Settlement of repos")
    REPO_RETURN = "repo_return", _("Repos' return legs; excluded ones go at its end")
    TTV_ACCEPTANCE = "ttv_acceptance", _("Acceptance of loans")
    TTV_CORRECTION = "ttv_correction", _("Correction of loans")
    TTV_AGENTS = "ttv_agents", _("Agents: loans")
    TTV_SETTLEMENT = "ttv_settlement", _("Settlement of loans")
    DERIVATIVES = "derivatives", _("Acceptance and transfer of derivatives")
    FORWARDS = "forwards", _("Acceptance of NDFs and OIS IBR")
    OIS_FORMATION = "ois_formation", _("Acceptance of OIS IBR Formación")
    ELECTRICITY = "electricity", _("Acceptance of electricity futures")
    SWAPS = "swaps", _("Acceptance and transfer of swaps")
    CLOSE = "close", _("Close")


def session_choices() -> list[tuple[str, Text]]:
    return list(Session.choices)


class Closure(models.Model):
    day = models.DateField(_("date"), unique=True)
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("closure")
        verbose_name_plural = _("calendar closures")

    def __str__(self) -> str:
        return str(self.day)


class SessionHours(models.Model):
    session = models.CharField(_("session"), max_length=40, choices=session_choices)
    effective_from = models.DateField(_("in force from"))
    opens = models.TimeField(_("opens"))
    closes = models.TimeField(_("closes"))
    source = models.CharField(_("source"), max_length=200)

    class Meta:
        verbose_name = _("session hours")
        verbose_name_plural = _("session hours")
        triggers = append_only()
        constraints = [
            models.CheckConstraint(
                condition=models.Q(opens__lt=models.F("closes")),
                name="session_opens_first",
                violation_error_message=_("A session must open before it closes."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.session} {self.effective_from}"


class LaterClosing(models.Model):
    """A session's closing time on one day, after an extension."""

    day = models.DateField(db_index=True)
    session = models.CharField(max_length=40, choices=session_choices)
    closes = models.TimeField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.session} {self.day}"


@dataclass(frozen=True)
class Window:
    """Includes its opening instant and excludes its closing one."""

    session: Session
    opens: time
    closes: time

    def __contains__(self, hour: time) -> bool:
        return self.opens <= hour < self.closes


@until_changed
def calendar() -> Calendar:
    return Calendar(frozenset(day for (day,) in query("SELECT day FROM market_closure")))


@until_changed
def windows(day: date) -> dict[Session, Window]:
    """The hours in force on `day`. Of two rows with one effective date, the later corrects the earlier."""
    rows = query(
        """SELECT DISTINCT ON (session) session, opens, greatest(closes, (
                   SELECT max(closes) FROM market_laterclosing l WHERE l.day = %(day)s AND l.session = h.session))
           FROM market_sessionhours h WHERE effective_from <= %(day)s ORDER BY session, effective_from DESC, id DESC""",
        {"day": day},
    )
    return {window.session: window for window in starmap(_window, rows)}


@lru_cache(maxsize=1024)
def _window(session: str, opens: time, closes: time) -> Window:
    return Window(Session(session), opens, closes)


def closing_of(session: Session, day: date) -> datetime:
    return clock.at(day, windows(day)[session].closes)


def is_open(session: Session, moment: datetime) -> bool:
    return calendar().is_business_day(moment.date()) and moment.time() in windows(moment.date())[session]


def next_opening(session: Session, moment: datetime) -> datetime:
    days = calendar()
    day = days.on_or_after(moment.date())
    if clock.at(day, windows(day)[session].opens) <= moment:
        day = days.add(day, 1)
    return clock.at(day, windows(day)[session].opens)


def now_or_next_opening(session: Session, moment: datetime) -> datetime:
    return moment if is_open(session, moment) else next_opening(session, moment)


def require_open(session: Session, moment: datetime, article: str) -> None:
    if not is_open(session, moment):
        facts = {"session": session.label, "opening": formats.moment(next_opening(session, moment))}
        raise Refusal(
            "outside_session", _("The session “%(session)s” is closed. It opens %(opening)s.") % facts, article
        )
