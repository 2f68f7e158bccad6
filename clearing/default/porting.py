"""Declares a default, and moves open positions to another member with Z records (arts. 1.4.2.4, 1.7.2.2, 4.6.2.2)."""

from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.members.services import set_firm_status
from accounts.models import Account, Member, User
from accounts.sas.checks import CLIENT_KINDS
from accounts.sas.suitability import check_suitable, contracts_held, person_of
from accounts.segments import AccountSegment, segment_of
from clearing import exchange
from clearing.default import dividends
from clearing.default.auctions.endings import check_not_auctioned, settle_on_withdrawal
from clearing.default.merging import move_holding
from clearing.default.models import Default, DefaultWithdrawal
from clearing.default.resources import accounts_of
from clearing.delays.closing import settle_in_cash
from clearing.delays.costs import Costs
from clearing.delays.models import Delay, DelayQuerySet
from clearing.netting.holds import is_a_session_unfinished
from clearing.trades.portfolios import SEGMENTS
from clearing.trades.product import netted_product
from core import audit, clock, jobs, locks, transfers
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import Purpose
from guarantees.limits.guard import within_limits
from guarantees.limits.letters import warn_applicants_of

ARTICLE = "1.7.2.2"


@four_eyes("default.declare", gettext_lazy("Declare a default"), Right.OPERATE, Default)
@transaction.atomic
def declare_default(*, actor: User | None, member: Member, reason: str) -> Default:
    """The member is blocked, with those it clears for. What they have still settles until it is moved."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    member.refresh_from_db()
    is_open = Default.objects.filter(member=member, closed_at=None).exists()
    if member.clearing_member_id or is_open or member.status == Member.Status.WITHDRAWN:
        message = _("Only a clearing member that is not yet in default is declared so.")
        raise Conflict("already_decided", message, ARTICLE)
    was_suspended = member.status == Member.Status.SUSPENDED
    default = Default.objects.create(member=member, reason=reason, declared_at=clock.now(), was_suspended=was_suspended)
    set_firm_status(actor=actor, firm=member, status=Member.Status.SUSPENDED)
    warn_applicants_of(member)
    member.default_stage = Member.DefaultStage.DECLARED
    member.save(update_fields=["default_stage"])
    exchange.tell(exchange.EXCHANGE, f"default:{default.pk}", member=member.code)
    audit.record(actor, "default.declared", default, member.code, reason=reason)
    _tell_every_member(default, gettext_noop("%(member)s has been declared in default."))
    return default


def _tell_every_member(default: Default, text: str) -> None:
    for each in Member.objects.all():
        notify(users_with(Right.SIGN, each), text, default.path, member=str(default.member))


@four_eyes("default.withdraw", gettext_lazy("Withdraw a default"), Right.OPERATE, DefaultWithdrawal)
@transaction.atomic
def withdraw_default(*, actor: User | None, default: Default, reason: str) -> DefaultWithdrawal:
    """The member is as it was before, and its letters count again. What was ported or settled in cash stays so."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    default.refresh_from_db()
    if default.closed_at:
        raise Conflict("already_decided", _("Only a default that has not been closed out can be withdrawn."), ARTICLE)
    withdrawal = DefaultWithdrawal(default=default, at=clock.now(), reason=reason)
    save_valid(withdrawal)
    settle_on_withdrawal(actor, default)
    default.closed_at = withdrawal.at
    default.save(update_fields=["closed_at"])
    member = default.member
    Member.objects.filter(pk=member.pk).update(default_stage="")
    if not default.was_suspended:
        set_firm_status(actor=actor, firm=member, status=Member.Status.ACTIVE)
    exchange.tell(exchange.EXCHANGE, f"default:{default.pk}:withdrawn", member=member.code, withdrawn=True)
    audit.record(actor, "default.withdrawn", default, member.code, reason=reason)
    _tell_every_member(default, gettext_noop("The declaration of default of %(member)s has been withdrawn."))
    return withdrawal


def in_default(clearer: Member) -> str:
    is_open = Member.objects.filter(pk=clearer.pk, default_stage=Member.DefaultStage.DECLARED).exists()
    return _("Nothing is released while a default is being managed.") if is_open else ""


def check_not_ended(default: Default) -> None:
    if Default.objects.get(pk=default.pk).closed_at:
        raise Conflict("already_decided", _("This has already been decided."))


def check_can_move(default: Default, today: date) -> None:
    check_not_ended(default)
    check_no_settlement_running(today)


def check_no_settlement_running(today: date, segment: AccountSegment | None = None) -> None:
    """The session of net settlement holds back only its own segment, if one is named."""
    is_in_session = jobs.has_run("netting", today) and not jobs.has_run("settlement_end", today)
    is_concerned = segment in (None, netted_product().segment)
    if transfers.unanswered() or (is_concerned and (is_in_session or is_a_session_unfinished())):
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
    check_can_move(default, clock.today())
    port_client(actor, accounts_of(default.member), account, target)


def port_client(actor: User | None, defaulters: QuerySet[Account], account: Account, target: Account) -> None:
    """From one of a defaulter's accounts to the same person's at a sound member (art. 1.4.2.5(2))."""
    account, target = (Account.objects.get(pk=each.pk) for each in (account, target))
    is_a_clients = defaulters.filter(pk=account.pk, kind__in=CLIENT_KINDS).exists()
    takes = Account.objects.taking_trades(account.book, clock.today()).filter(pk=target.pk, kind=account.kind).exists()
    if not (is_a_clients and takes and target.member.can_trade):
        message = _("Port a client's account to an active one of the same kind and segment, at an active member.")
        raise Refusal("invalid_account", message, "1.4.2.5", field="target")
    if target.member.leaves_on or target.member.clearer.leaves_on:
        raise Refusal("member_leaving", _("A member that is leaving takes on nothing new."), "1.2.4.1", field="target")
    if person_of(account.holder) != person_of(target.holder) or account.is_unknown_foreign != target.is_unknown_foreign:
        message = _("Both accounts must belong to the same person: the document, the name and the fund must match.")
        raise Refusal("other_holder", message, "1.4.2.5", field="target")
    check_suitable(target, contracts_held(account))
    check_not_auctioned(account.member.clearer, Account.objects.filter(Q(pk=account.pk) | Q(omnibus=account)))
    with within_limits("1.4.2.5"):
        move_positions(actor, account, target, [Purpose.POSITION, Purpose.CLIENT, Purpose.REPO])
    for code in (account.member.code, target.member.code):
        audit.record(actor, "account.ported", account, code, target=str(target))


def holding_positions(accounts: QuerySet[Account]) -> QuerySet[Account]:
    """With those that have a derivative's result to date, or a dividend to pay or receive."""
    holders = {each.account.pk for each in dividends.pending_in(accounts)}
    for segment in SEGMENTS.values():
        holders |= segment.portfolio.holders(accounts.filter(book__in=segment.books))
    return accounts.filter(pk__in=holders).order_by("id")


def check_no_delays(account: Account) -> None:
    if delays_of(account.member.clearer).filter(Q(seller__account=account) | Q(buyer__account=account)).exists():
        raise Refusal("delays_open", _("First settle the member's delays in cash."), ARTICLE)


def move_positions(actor: User | None, account: Account, target: Account, purposes: list[str]) -> None:
    check_no_delays(account)
    dividends.hand_over(account, target)
    SEGMENTS[segment_of(account.book).code].portfolio.move_account(actor, account, target)
    for holding in HOLDINGS.filter(account=account, purpose__in=purposes, quantity__gt=0):
        move_holding(holding, target, holding.quantity)
