"""The home page answers: what needs me now?"""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Count, F, Q, Sum
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts.models import Alert, Holder, Member, Position, User
from accounts.screening.outcomes import edition
from clearing.allocation.views import own_members
from clearing.models import Fraction, Payment, Trade
from clearing.netting.views import instructions_behind
from core import clock, formats, jobs
from core.access import Open, Right
from core.jobs import JobRun
from core.models import Approval
from core.web.pages import Page
from market import sessions
from market.sessions import Session
from portal.timetable.table import JOBS, cut_offs


class Task(NamedTuple):
    text: str
    url: str
    urgent: bool = False


class HomePage(Page):
    access = Open.TO_USERS
    template_name = "home.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user, now = self.actor, clock.now()
        day = sessions.calendar().on_or_after(now.date())
        trades = Trade.objects.visible_to(user).filter(date=day)
        figures = trades.aggregate(
            accepted=Count("id", filter=Q(status="accepted")),
            rejected=Count("id", filter=Q(status="rejected")),
            traded=Sum("amount", filter=Q(status="accepted"), default=0),
        )
        states = dict(JobRun.objects.filter(business_date=day).values_list("job", "state"))
        tasks = [*_job_tasks(user), *_allocation_tasks(user, day), *_payment_tasks(user), *_people_tasks(user)]
        if rejected := figures["rejected"]:
            text = ngettext("%(count)s trade was rejected today.", "%(count)s trades were rejected today.", rejected)
            tasks.append(
                Task(text % {"count": formats.number(rejected)}, f"{reverse('trades')}?date={day}&status=rejected")
            )
        return {
            "day": day,
            "tasks": sorted(tasks, key=lambda task: not task.urgent),
            "trades": figures,
            "cash": _cash_ladder(user, day) if user.may(Right.READ_FIRM) else [],
            "timetable": [
                (each, states.get(each.job, "waiting") if each.job else "done" if each.at <= now else "waiting")
                for each in cut_offs(day)
            ],
        }


def _job_tasks(user: User) -> Iterator[Task]:
    if user.may(Right.OPERATE) and (run := jobs.unfinished().first()) and run.error:
        text = _("The job “%(job)s” has failed and holds back the day.") % {"job": JOBS[run.job].label}
        yield Task(text, reverse("admin:core_jobrun_changelist"), urgent=True)


def _allocation_tasks(user: User, day: date) -> Iterator[Task]:
    if not user.may(Right.ALLOCATE):
        return
    waiting = Fraction.objects.unallocated(own_members(user)).values_list("settlement_date").annotate(Count("id"))
    for due, count in waiting.order_by("settlement_date"):
        deadline = clock.at(due, sessions.windows(due)[Session.CASH_ALLOCATION_DUE].closes)
        text = ngettext(
            "%(count)s trade must be allocated before %(deadline)s.",
            "%(count)s trades must be allocated before %(deadline)s.",
            count,
        ) % {"count": formats.number(count), "deadline": formats.moment(deadline)}
        yield Task(text, f"{reverse('allocation')}?settlement_date={due}", urgent=due <= day)


def _payment_tasks(user: User) -> Iterator[Task]:
    if user.member_id and user.may(Right.READ_FIRM):
        for payment in Payment.objects.filter(member=user.member_id, amount__lt=0, paid_at=None):
            opens = sessions.windows(payment.business_date)[Session.PAYMENT].opens
            facts = {"amount": formats.pesos(-payment.amount), "hour": f"{opens:%H:%M}"}
            text = _("Have %(amount)s ready for the net payment at %(hour)s.") % facts
            yield Task(text, instructions_behind(payment), urgent=True)


def _people_tasks(user: User) -> Iterator[Task]:
    if count := Approval.objects.awaiting(user).count():
        text = ngettext("%(count)s request awaits your approval.", "%(count)s requests await your approval.", count)
        yield Task(text % {"count": count}, f"{reverse('approvals')}?status=pending")
    if user.may(Right.MANAGE_ACCOUNTS) and (
        count := Holder.objects.filter(member=user.member, screening="unconfirmed").count()
    ):
        text = ngettext(
            "%(count)s listed holder awaits your decision.", "%(count)s listed holders await your decision.", count
        )
        yield Task(text % {"count": count}, f"{reverse('holders')}?screening=unconfirmed")
    if user.may(Right.OPERATE):
        if not edition():
            yield Task(_("No list is loaded, so no holder is being screened."), reverse("watch-lists"), urgent=True)
        if count := Alert.objects.filter(status=Alert.Status.REVIEW).count():
            text = ngettext("%(count)s similar name awaits review.", "%(count)s similar names await review.", count)
            yield Task(text % {"count": count}, reverse("reviews"))


def _cash_ladder(user: User, day: date) -> list[dict[str, Any]]:
    """Each member's net cash by settlement date: netted for today, expected from open positions after it."""
    names = dict(Member.objects.visible_to(user).values_list("code", "name"))
    rows = {}
    expected = Position.objects.visible_to(user).filter(settlement_date__gte=day)
    for due, member, cash in expected.values_list("settlement_date", "account__member__code").annotate(
        cash=Sum(F("sell_amount") - F("buy_amount"))
    ):
        url = f"{reverse('positions')}?member={member}&settlement_date={due}"
        rows[due, member] = {"cash": cash, "url": url, "state": "expected", "label": _("Expected")}
    for payment in Payment.objects.visible_to(user).filter(business_date=day).select_related("member"):
        state, label = ("settled", _("Paid")) if payment.paid_at else ("sent", _("Netted"))
        row = {"cash": payment.amount, "url": instructions_behind(payment), "state": state, "label": label}
        rows[day, payment.member.code] = row
    return [{"date": due, "member": code, "name": names[code], **rows[due, code]} for due, code in sorted(rows)]
