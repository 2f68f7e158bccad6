"""Records the transfers that are due, with Z records, and closes their accounts of origin (art. 1.4.2.5)."""

from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext_noop

from accounts.models import Account
from accounts.sas.life_cycle import set_account_status
from accounts.segments import is_standard
from clearing.default.porting import move_positions
from clearing.position_transfers.checks import (
    ARTICLE,
    check_source,
    contracts_moved,
    obstacle_to,
    positions_moved,
    usable_target,
)
from clearing.position_transfers.models import PositionTransfer
from clearing.position_transfers.services import announce, signers
from clearing.trades.fractions import move_fractions
from clearing.trades.models import Fraction, Record
from core import clock, locks
from core.access import Right
from core.money import PESO
from core.notifications import notify, users_with
from core.refusals import Refusal
from guarantees.collateral.models import Holding, Purpose
from guarantees.limits.guard import within_limits
from guarantees.limits.restrictions import OverLimit
from guarantees.models import PaidToDate
from market import sessions
from market.models import Instrument
from market.sessions import Session

DAYS_TO_RECORD = 5  # business days from the verification (art. 1.4.2.5(5))
Cause, Status, Obstacle = PositionTransfer.Cause, PositionTransfer.Status, PositionTransfer.Obstacle


def record_due_transfers(now: datetime) -> int:
    """At every tick, holding `Lock.BOOKS`. One that cannot be recorded says why, and is tried again."""
    # A linked cash account can close only after the account that links it.
    waiting = list(PositionTransfer.objects.open().order_by(F("source__cash_account").asc(nulls_last=True), "id"))
    if not waiting:
        return 0
    today, recorded = now.date(), 0
    for transfer in waiting:
        if today > _last_day(transfer):
            transfer.status = Status.LAPSED
            transfer.save(update_fields=["status"])
            announce(None, transfer)
        elif transfer.due_on and transfer.due_on <= today and _books_are_open(now):
            # Others take this lock before the books', so waiting for it here could deadlock.
            recorded += locks.try_to_take(locks.Lock.ACCOUNTS) and _try_to_record(transfer, today)
    return recorded


def _last_day(transfer: PositionTransfer) -> date:
    if transfer.cause == Cause.DELIVERY:
        return transfer.requested_at.astimezone(clock.BOGOTA).date()
    return sessions.calendar().add(transfer.due_on, DAYS_TO_RECORD - 1) if transfer.due_on else date.max


def _books_are_open(now: datetime) -> bool:
    """From the end of the daily settlement, which pays what the account of origin owed, until the close."""
    windows = sessions.windows(now.date())
    is_in_hours = windows[Session.DAILY_SETTLEMENT].closes <= now.time() < windows[Session.CLOSE].opens
    return is_in_hours and sessions.calendar().is_business_day(now.date())


def _try_to_record(transfer: PositionTransfer, today: date) -> bool:
    try:
        obstacle = obstacle_to(transfer, today)
        if not obstacle:
            _record(transfer, today)
            return True
    except Refusal as refusal:
        obstacle = Obstacle.LIMIT if isinstance(refusal, OverLimit) else Obstacle.ACCOUNTS
    if obstacle != transfer.obstacle:
        transfer.obstacle = obstacle
        transfer.save(update_fields=["obstacle"])
        text = gettext_noop("The transfer of positions %(transfer)s cannot be recorded yet.")
        notify([*signers(transfer), *users_with(Right.OPERATE, None)], text, transfer.path, transfer=str(transfer))
    return False


@transaction.atomic
def _record(transfer: PositionTransfer, today: date) -> None:
    assert transfer.target
    check_source(transfer, today)
    source, target = transfer.source, usable_target(transfer, transfer.target.code, today)
    is_whole = transfer.cause != Cause.DELIVERY
    # What is posted for a client in an omnibus account is of another nature than what an account of its own holds.
    takes_collateral = is_whole and bool(source.omnibus_id) == bool(target.omnibus_id)
    purposes: list[str] = [Purpose.POSITION, Purpose.CLIENT, Purpose.REPO] if takes_collateral else []
    certificate = {
        "source": _party(source),
        "target": _party(target),
        "positions": positions_moved(transfer, today),
        "collateral": _collateral(source, purposes),
    }
    with within_limits(ARTICLE):
        if is_whole:
            move_positions(None, source, target, purposes)
        else:
            _move_contracts(source, target, contracts_moved(transfer, today))
    transfer.certificate = certificate | {"source_status": _retire(source) if is_whole else source.status}
    transfer.status, transfer.obstacle, transfer.done_at = Status.DONE, "", clock.now()
    transfer.save(update_fields=["status", "obstacle", "done_at", "certificate"])
    announce(None, transfer)


def _move_contracts(source: Account, target: Account, contracts: list[Instrument]) -> None:
    """What has been paid so far moves too, so the receiver's variation starts from the previous close."""
    fractions = Fraction.objects.open().filter(account=source, trade__instrument__in=contracts).select_related("trade")
    move_fractions(list(fractions), Record.Type.PORTING, None, target.member.code, account=target)
    for paid in PaidToDate.objects.filter(account=source, instrument__in=contracts):
        there = PaidToDate.objects.get_or_create(account=target, instrument=paid.instrument, defaults={"amount": 0})[0]
        PaidToDate.objects.filter(pk=there.pk).update(amount=F("amount") + paid.amount)
        paid.delete()


def _retire(source: Account) -> str:
    """One that cannot close yet takes no new trade. A standard account stays open as long as its member."""
    if is_standard(source.code):
        return source.status
    try:
        set_account_status(actor=None, account=source, status=Account.Status.CLOSED)
    except Refusal:
        set_account_status(actor=None, account=source, status=Account.Status.SUSPENDED)
        return Account.Status.SUSPENDED
    return Account.Status.CLOSED


def _party(account: Account) -> dict[str, str]:
    return {
        "member": str(account.member),
        "account": account.code,
        "holder": str(account.holder or account.member.name),
    }


def _collateral(source: Account, purposes: list[str]) -> list[dict[str, Any]]:
    holdings = Holding.objects.filter(account=source, purpose__in=purposes, quantity__gt=0).order_by("id")
    return [{"asset": each.asset, "is_cash": each.asset == PESO, "quantity": each.quantity} for each in holdings]
