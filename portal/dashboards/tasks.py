"""What needs the user now."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts.models import Alert, Holder, User, WatchList
from accounts.screening.firms import listed_firms
from accounts.screening.mandatory import missing_notice
from accounts.screening.outcomes import edition, missing_lists
from clearing.allocation.accounts import own_members
from clearing.arrears.occasions import proposed_measures
from clearing.default.auctions.reading import lots_awaiting
from clearing.models import Debt, Delay, EarlySettlement, Extension, Fraction, GiveUp, Leg, Package, Payment, Trade
from clearing.netting.views import instructions_behind
from clearing.packages.contents import candidates
from clearing.position_transfers.models import PositionTransfer
from clearing.swaps.models import SwapRequest
from core import formats, jobs
from core.access import Right
from core.models import Approval, Incident
from guarantees.models import CollateralRequest, MarginCall
from market import sessions
from market.sessions import Session
from portal.timetable.table import JOBS


class Task(NamedTuple):
    text: str
    url: str
    urgent: bool = False


def tasks_for(user: User, day: date) -> list[Task]:
    tasks = [
        *_job_tasks(user),
        *_guarantee_tasks(user),
        *_auction_tasks(user),
        *_allocation_tasks(user, day),
        *_workflow_tasks(user, day),
        *_delay_tasks(user, day),
        *_payment_tasks(user),
        *_people_tasks(user),
    ]
    return sorted(tasks, key=lambda task: not task.urgent)


def _guarantee_tasks(user: User) -> Iterator[Task]:
    if not user.may(Right.READ_FIRM):
        return
    for call in MarginCall.objects.visible_to(user).filter(met_at=None).select_related("member"):
        facts = {
            "member": call.member.code,
            "amount": formats.pesos(call.amount),
            "deadline": formats.moment(call.deadline),
        }
        yield Task(_("Margin call: %(member)s must post %(amount)s by %(deadline)s.") % facts, call.path, urgent=True)
    waiting = CollateralRequest.objects.filter(
        status="pending", kind="release", member__clearing_member=user.member_id or 0
    )
    for request in waiting.select_related("member") if user.may(Right.SIGN) else ():
        text = _("%(member)s asks to release collateral and needs your approval.") % {"member": request.member}
        yield Task(text, request.path)


def _auction_tasks(user: User) -> Iterator[Task]:
    for lot in lots_awaiting(user):
        text = _("%(lot)s: your firm must bid by %(deadline)s.") if user.member_id else _("%(lot)s awaits its award.")
        facts = {"lot": lot, "deadline": formats.moment(lot.auction.deadline)}
        yield Task(text % facts, lot.auction.path, urgent=not lot.auction.is_drill)


def _job_tasks(user: User) -> Iterator[Task]:
    if not user.may(Right.OPERATE):
        return
    for run in jobs.unfinished().exclude(error=""):
        text = _("The job “%(job)s” has failed and holds back those that need it.") % {"job": JOBS[run.job].label}
        yield Task(text, reverse("admin:core_jobrun_changelist"), urgent=True)
    if count := Incident.objects.open().exclude(scope__in=JOBS, unit="").count():
        text = ngettext("%(count)s incident is unresolved.", "%(count)s incidents are unresolved.", count)
        yield Task(text % {"count": count}, reverse("admin:index"), urgent=True)


def _allocation_tasks(user: User, day: date) -> Iterator[Task]:
    if not user.may(Right.ALLOCATE):
        return
    unallocated = Fraction.objects.unallocated(own_members(user))
    if unallocated.filter(account__book="derivatives").exists():
        yield Task(_("Derivatives wait to be allocated today."), reverse("allocation"), urgent=True)
    for give_up in GiveUp.objects.awaiting(user).filter(fraction__closed_by=None):
        yield Task(
            _("The give-up of trade %(trade)s awaits your answer.") % {"trade": give_up.fraction}, reverse("give-ups")
        )
    waiting = unallocated.filter(account__book="cash").values_list("settlement_date").annotate(Count("id"))
    for due, count in waiting.order_by("settlement_date"):
        deadline = sessions.closing_of(Session.CASH_ALLOCATION_DUE, sessions.calendar().on_or_after(due))
        text = ngettext(
            "%(count)s trade must be allocated before %(deadline)s.",
            "%(count)s trades must be allocated before %(deadline)s.",
            count,
        ) % {"count": formats.number(count), "deadline": formats.moment(deadline)}
        yield Task(text, f"{reverse('allocation')}?settlement_date={due}", urgent=due <= day)


def _workflow_tasks(user: User, day: date) -> Iterator[Task]:
    for transfer in PositionTransfer.objects.awaiting(user):
        text = _("The transfer of positions %(transfer)s awaits your answer.")
        yield Task(text % {"transfer": transfer}, transfer.path)
    if user.may(Right.PACKAGE) and user.agent:
        offered = Package.objects.filter(agent=user.agent, state__in="TP", items__is_active=True)
        if count := offered.distinct().count():
            text = ngettext("%(count)s package awaits admission.", "%(count)s packages await admission.", count)
            yield Task(text % {"count": count}, reverse("packages"))
    elif user.may(Right.PACKAGE) and (count := candidates(user.member).filter(marked_agent__isnull=False).count()):
        text = ngettext("%(count)s trade must go to its agent.", "%(count)s trades must go to their agent.", count)
        yield Task(text % {"count": formats.number(count)}, reverse("new-package"))
    if user.may(Right.MAINTAIN):
        for request in EarlySettlement.objects.awaiting(user).select_related("trade"):
            text = _("The counterparty asks to settle trade %(trade)s early, on %(day)s.")
            yield Task(text % {"trade": request.trade, "day": request.new_date}, request.path, urgent=True)
        for asked in SwapRequest.objects.awaiting(user).select_related("swap"):
            text = _("A request about the swap %(trade)s awaits your answer.")
            yield Task(text % {"trade": asked.swap}, asked.path, urgent=True)
        if count := Trade.objects.visible_to(user).filter(status=Trade.Status.WAITING).count():
            text = ngettext(
                "%(count)s repo or loan waits for acceptance.", "%(count)s repos or loans wait for acceptance.", count
            )
            yield Task(text % {"count": count}, reverse("miml"), urgent=True)
        for leg in Leg.objects.filter(status=Leg.Status.EXCLUDED, due_on__lte=day, trade__seller=user.firm_code):
            text = _("The return leg of %(trade)s is excluded until you send it.") % {"trade": leg.trade}
            yield Task(text, f"{reverse('legs')}?status={leg.status}", urgent=True)
    if user.may(Right.OPERATE):
        for extension in Extension.objects.filter(status=Extension.Status.PENDING, day=day):
            yield Task(
                _("%(member)s asks for extended hours.") % {"member": extension.member}, reverse("extensions"), True
            )


def _delay_tasks(user: User, day: date) -> Iterator[Task]:
    if user.may(Right.READ_BOOKS) and (count := Delay.objects.visible_to(user).open().count()):
        text = ngettext("%(count)s delivery is in delay.", "%(count)s deliveries are in delay.", count)
        yield Task(text % {"count": count}, f"{reverse('delays')}?status=open", urgent=True)
    for debt in Debt.objects.visible_to(user).filter(paid_at=None) if user.may(Right.READ_FIRM) else ():
        facts = {"member": debt.member.code, "amount": formats.pesos(debt.amount)}
        yield Task(_("%(member)s owes %(amount)s of late cash.") % facts, reverse("late-cash"), urgent=True)
    for measure in proposed_measures(day) if user.may(Right.OPERATE) else ():
        yield Task(
            _("A preventive measure is proposed for %(member)s.") % {"member": measure.member}, reverse("late-cash")
        )


def _payment_tasks(user: User) -> Iterator[Task]:
    if user.firm and user.may(Right.READ_BOOKS):
        for payment in Payment.objects.filter(member=user.member_id, agent=user.agent_id, amount__lt=0, paid_at=None):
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
        elif missing := missing_lists():
            yield Task(missing_notice(missing), reverse("watch-lists"))
        for each in WatchList.objects.visible_to(user).filter(is_active=True):
            yield from (Task(f"{each}: {warning}", reverse("watch-lists")) for warning in each.warnings())
        for firm in listed_firms():
            yield Task(_("%(firm)s is on a restrictive list.") % {"firm": firm}, reverse("firm-screening"), urgent=True)
        if count := Alert.objects.filter(status=Alert.Status.REVIEW).count():
            text = ngettext("%(count)s similar name awaits review.", "%(count)s similar names await review.", count)
            yield Task(text % {"count": count}, reverse("reviews"))
