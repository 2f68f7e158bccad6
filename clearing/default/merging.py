"""A gross trade settles with one instruction, and one pledge, for each account and side. So what meets is merged."""

from collections.abc import Sequence

from accounts.models import Account, User
from clearing.gross.models import RepoPledge
from clearing.netting.models import Instruction
from clearing.trades.fractions import move_fractions, replace_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record


def move_into(target: Account, fractions: Sequence[Fraction], actor: User | None) -> None:
    """With Z records. What is moved settles under its new member, and no longer under an agent."""
    changes = {"account": target, "agent_id": None, "marked_agent_id": None}
    move_fractions(fractions, Record.Type.PORTING, actor, target.member.code, **changes)
    for trade, side in sorted({(each.trade_id, each.side) for each in fractions if each.is_gross}):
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
