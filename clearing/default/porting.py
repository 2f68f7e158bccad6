"""Declares a default, and moves open positions to another member with Z records (arts. 1.4.2.4, 1.7.2.2, 4.6.2.2)."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.members.services import set_firm_status
from accounts.models import Account, Member, User
from clearing import exchange
from clearing.default.models import Default
from clearing.default.plan import accounts_of
from clearing.delays.closing import settle_in_cash
from clearing.delays.costs import Costs
from clearing.delays.models import Delay, DelayQuerySet
from clearing.gross.models import RepoPledge
from clearing.packages.models import PackageItem
from clearing.trades.fractions import move_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record
from clearing.trades.unsettled import unsettled
from core import audit, clock, jobs, ledger, locks, transfers
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.ledger import Transfer
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal
from guarantees.collateral.holdings import HOLDINGS, change_holding
from guarantees.collateral.models import Holding, Purpose
from guarantees.models import PaidToDate
from guarantees.requests.execution import void_waiting_releases

ARTICLE = "1.7.2.2"


@four_eyes("default.declare", gettext_lazy("Declare a default"), Right.OPERATE, Default)
@transaction.atomic
def declare_default(*, actor: User | None, member: Member, reason: str) -> Default:
    """The member is blocked, with those it clears for. What they have still settles until it is moved."""
    require(actor, Right.OPERATE)
    set_firm_status(actor=actor, firm=member, status=Member.Status.SUSPENDED)
    if member.clearing_member_id or Default.objects.filter(member=member, closed_at=None).exists():
        raise Conflict(
            "already_decided", _("Only a clearing member that is not yet in default is declared so."), ARTICLE
        )
    default = Default.objects.create(member=member, reason=reason, declared_at=clock.now())
    exchange.tell(exchange.EXCHANGE, f"default:{default.pk}", member=member.code)
    audit.record(actor, "default.declared", default, member.code, reason=reason)
    for each in Member.objects.all():
        text = gettext_noop("%(member)s has been declared in default.")
        notify(users_with(Right.SIGN, each), text, default.path, member=str(member))
    return default


def in_default(clearer: Member) -> str:
    is_open = Default.objects.filter(member=clearer, closed_at=None).exists()
    return _("Nothing is released while a default is being managed.") if is_open else ""


def check_can_move(default: Default, today: date) -> None:
    if Default.objects.get(pk=default.pk).closed_at:
        raise Conflict("already_decided", _("This has already been decided."))
    if transfers.unanswered() or (jobs.has_run("netting", today) and not jobs.has_run("settlement_end", today)):
        raise Refusal("settlement_running", _("Positions are not moved while a settlement is under way."), ARTICLE)


@four_eyes("default.delays", gettext_lazy("Settle a defaulter's delays in cash"), Right.OPERATE)
@transaction.atomic
def end_delays(*, actor: User | None, default: Default) -> None:
    """Pairs are fixed, so they cannot be moved with the positions."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    check_can_move(default, today := clock.today())
    audit.record(actor, "default.delays_ended", default, count=settle_in_cash(delays_of(default.member), Costs(today)))


def delays_of(member: Member) -> DelayQuerySet:
    accounts = accounts_of(member)
    return (
        Delay.objects.open().ending_in_cash().filter(Q(seller__account__in=accounts) | Q(buyer__account__in=accounts))
    )


@four_eyes("default.port", gettext_lazy("Port a client's positions and collateral"), Right.OPERATE)
@transaction.atomic
def port_account(*, actor: User | None, default: Default, account: Account, target: Account) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    check_can_move(default, today := clock.today())
    clients = accounts_of(default.member).filter(kind__in=["isa", "isa_gross", "osa_client"])
    takes = Account.objects.taking_trades(account.book, today).filter(pk=target.pk, kind=account.kind).exists()
    if not (clients.filter(pk=account.pk).exists() and takes and target.member.can_trade):
        message = _("Port a client's account to an active one of the same kind and segment, at an active member.")
        raise Refusal("invalid_account", message, "1.4.2.5", field="target")
    holders = {each.holder and (each.holder.document_type, each.holder.document_number) for each in (account, target)}
    if len(holders) > 1:
        raise Refusal("other_holder", _("Both accounts must belong to the same person."), "1.4.2.5", field="target")
    move_positions(actor, account, target, [Purpose.POSITION, Purpose.CLIENT, Purpose.REPO])
    for code in (account.member.code, target.member.code):
        audit.record(actor, "account.ported", account, code, target=str(target))


def move_positions(actor: User | None, account: Account, target: Account, purposes: list[str]) -> None:
    if delays_of(account.member.clearer).filter(Q(seller__account=account) | Q(buyer__account=account)).exists():
        raise Refusal("delays_open", _("First settle the member's delays in cash."), ARTICLE)
    own = Fraction.objects.open().filter(unsettled(clock.today()), account=account, trade__status="accepted")
    fractions = list(own.select_related("trade"))
    move_fractions(
        fractions, Record.Type.PORTING, actor, target.member.code, account=target, agent_id=None, marked_agent_id=None
    )
    PackageItem.objects.filter(account=account, trade__in=[each.trade_id for each in fractions]).update(is_active=False)
    for paid in PaidToDate.objects.filter(account=account):
        sum_there = PaidToDate.objects.get_or_create(
            account=target, instrument=paid.instrument, defaults={"amount": 0}
        )[0]
        PaidToDate.objects.filter(pk=sum_there.pk).update(amount=sum_there.amount + paid.amount)
        paid.delete()
    RepoPledge.objects.filter(account=account, trade__in=Leg.objects.unfinished().values("trade")).update(
        account=target
    )
    for holding in HOLDINGS.filter(account=account, purpose__in=purposes, quantity__gt=0):
        void_waiting_releases(holding)
        place: dict[str, Any] = {
            "member": target.member,
            "account": target,
            "purpose": holding.purpose,
            "instrument": holding.instrument,
        }
        arrival = Holding.objects.get_or_create(**place)[0]
        key = f"port:{holding.pk}:{clock.now():%Y%m%d%H%M%S}"
        ledger.post([Transfer(key, holding.asset, holding.ledger_account, arrival.ledger_account, holding.quantity)])
        change_holding(holding, quantity=-holding.quantity)
        change_holding(arrival, quantity=holding.quantity)
