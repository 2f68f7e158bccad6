"""A gross trade settles with one instruction, and one pledge, for each account and side. So what meets is merged."""

from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django.db.models import F

from accounts.models import Account, User
from clearing.gross.models import RepoPledge
from clearing.netting.models import Instruction
from clearing.trades.fractions import move_fractions, replace_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record
from core import ledger
from core.ledger import Transfer
from guarantees.collateral.holdings import change_holding
from guarantees.collateral.models import Holding
from guarantees.models import PaidToDate
from guarantees.requests.execution import void_waiting_releases


def move_into(target: Account, fractions: Sequence[Fraction], actor: User | None) -> None:
    """With Z records. What is moved settles under its new member, and no longer under an agent."""
    changes = {"account": target, "agent_id": None, "marked_agent_id": None}
    move_fractions(fractions, Record.Type.PORTING, actor, target.member.code, **changes)
    merge_what_meets(target, fractions)


def merge_what_meets(target: Account, arrived: Sequence[Fraction]) -> None:
    for trade, side in sorted({(each.trade_id, each.side) for each in arrived if each.is_gross}):
        there = Fraction.objects.open().filter(account=target, trade=trade, side=side)
        if len(meeting := list(there.select_related("trade").order_by("id"))) > 1:
            _merge(meeting)


def _merge(fractions: Sequence[Fraction]) -> None:
    arrived = fractions[-1]
    for each in fractions:
        each.closed_by_id = arrived.opened_by_id
    returns = [each.return_amount for each in fractions if each.return_amount is not None]
    merged = arrived.successor(
        opened_by_id=arrived.opened_by_id,
        quantity=sum(each.quantity for each in fractions),
        amount=sum(each.amount for each in fractions),
        return_amount=sum(returns) if returns else None,
    )
    replace_fractions(fractions, [merged])
    account = arrived.account
    tried = Instruction.objects.filter(
        leg__in=Leg.objects.unfinished().filter(trade=arrived.trade_id),
        side=arrived.side,
        account=account.omnibus_id or account.pk,
        client=account.pk if account.omnibus_id else None,
    )
    tried.update(status=Instruction.Status.CLOSED)  # the next attempt instructs the whole quantity


def move_pledges(account: Account, target: Account) -> None:
    for pledge in RepoPledge.objects.filter(account=account, trade__in=Leg.objects.unfinished().values("trade")):
        if there := RepoPledge.objects.filter(account=target, trade=pledge.trade_id).first():
            there.quantity += pledge.still_pledged
            there.is_reviewed |= pledge.is_reviewed
            there.save(update_fields=["quantity", "is_reviewed"])
            pledge.delete()
        else:
            pledge.account = target
            pledge.save(update_fields=["account"])


def add_paid(target: Account, contract: int, amount: int) -> None:
    there = PaidToDate.objects.get_or_create(account=target, instrument_id=contract, defaults={"amount": 0})[0]
    PaidToDate.objects.filter(pk=there.pk).update(amount=F("amount") + amount)


def move_holding(holding: Holding, target: Account, quantity: int) -> None:
    void_waiting_releases(holding)
    place: dict[str, Any] = {"member": target.member, "account": target, "instrument": holding.instrument}
    arrival = Holding.objects.get_or_create(purpose=holding.purpose, **place)[0]
    key = f"port:{holding.pk}:{uuid4().hex}"  # a holding can be ported again after a new deposit
    ledger.post([Transfer(key, holding.asset, holding.ledger_account, arrival.ledger_account, quantity)])
    change_holding(holding, quantity=-quantity)
    change_holding(arrival, quantity=quantity)
