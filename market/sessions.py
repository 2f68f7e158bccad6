"""Closures and session hours."""

from dataclasses import dataclass
from datetime import date, datetime, time

from django.db import models
from django.utils.translation import gettext_lazy as _

from core import clock, formats
from core.database import append_only
from core.refusals import Refusal
from market.calendar import Calendar


class Session(models.TextChoices):
    DAILY_SETTLEMENT = "daily_settlement", _("Daily settlement")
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
    CLOSE = "close", _("Close")


class Closure(models.Model):
    day = models.DateField(_("date"), unique=True)
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = _("closure")
        verbose_name_plural = _("calendar closures")

    def __str__(self) -> str:
        return str(self.day)


class SessionHours(models.Model):
    session = models.CharField(_("session"), max_length=40, choices=Session)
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


@dataclass(frozen=True)
class Window:
    """Includes its opening instant and excludes its closing one."""

    session: Session
    opens: time
    closes: time

    def __contains__(self, hour: time) -> bool:
        return self.opens <= hour < self.closes


def calendar() -> Calendar:
    return Calendar(frozenset(Closure.objects.values_list("day", flat=True)))


def windows(day: date) -> dict[Session, Window]:
    """The hours in force on `day`. Of two rows with one effective date, the later corrects the earlier."""
    rows = SessionHours.objects.filter(effective_from__lte=day).order_by("effective_from", "id")
    return {Session(row.session): Window(Session(row.session), row.opens, row.closes) for row in rows}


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
