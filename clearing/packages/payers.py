"""What follows when a trade passes between a member and its agent. Callers hold `Lock.BOOKS`."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext_noop

from accounts.models import Agent, Member, User
from clearing.financing import escrow
from clearing.netting.models import Instruction
from clearing.trades.flows import flows_of
from clearing.trades.fractions import move_fractions, open_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record, Trade
from core.access import Right
from core.notifications import notify, users_with

PAYER_CHANGED = gettext_noop(
    "%(payer)s now settles trades of account %(accounts)s in place of %(former)s: it pays %(pays)s and receives "
    "%(receives)s, the first on %(day)s."
)
MOST_NAMED = 5


def follow_payers(trade: Trade) -> bool:
    """After a change of account or agent. Says whether something collected is on its way back."""
    fractions = open_fractions(trade)
    for leg in trade.legs.filter(status=Leg.Status.FAILED):
        if close_outdated(leg, fractions):  # the new payer is asked at once
            leg.status, leg.short_of = Leg.Status.SCHEDULED, ""
            leg.save(update_fields=["status", "short_of"])
    return escrow.keep_only(trade, trade.product_type.owed_ahead(trade, fractions))


def close_outdated(leg: Leg, fractions: Sequence[Fraction]) -> int:
    """Closes the instructions of a failed attempt that no longer say who settles, or how much."""
    by_holder = {(each.side, each.account_id): each for each in fractions}

    def is_outdated(instruction: Instruction) -> bool:
        fraction = by_holder.get((instruction.side, instruction.client_id or instruction.account_id))
        if fraction is None:
            return True
        flow = leg.trade.product_type.flow_of(leg, fraction)
        is_same = instruction.agent_id == fraction.agent_id and (instruction.quantity, instruction.cash) == flow
        return instruction.status == Instruction.Status.SENT and not is_same

    live = leg.instructions.exclude(status=Instruction.Status.CLOSED)
    outdated = [each.pk for each in live if is_outdated(each)]
    return live.filter(pk__in=outdated).update(status=Instruction.Status.CLOSED)


def follow_all(fractions: Iterable[Fraction]) -> bool:
    trades = {each.trade_id: each.trade for each in fractions if each.is_gross}
    going_back = [follow_payers(trade) for trade in trades.values()]
    return any(going_back)


def change_payer(fractions: Sequence[Fraction], agent: Agent, actor: User | None, *, to_agent: bool, path: str) -> None:
    """One member's fractions go under `agent`, or leave it, with a T record. Both firms learn what cash moves."""
    member, flows = fractions[0].account.member, flows_of(fractions)
    move_fractions(fractions, Record.Type.TRANSFER, actor, agent_id=agent.pk if to_agent else None)
    payer, former = (agent, member) if to_agent else (member, agent)
    codes = sorted({each.account.code for each in fractions})
    notify(
        both_firms(member, agent),
        PAYER_CHANGED,
        path,
        payer=payer.code,
        former=former.code,
        accounts=", ".join(codes[:MOST_NAMED]) + ("…" if len(codes) > MOST_NAMED else ""),
        pays=sum(each.pays for each in flows),
        receives=sum(each.receives for each in flows),
        day=str(min(each.day for each in flows)),
    )


def both_firms(member: Member, agent: Agent | None) -> list[User]:
    """Those who handle packages, and the member's signers, who find its cash."""
    readers = [*users_with(Right.PACKAGE, member), *users_with(Right.SIGN, member)]
    readers += users_with(Right.PACKAGE, agent) if agent else []
    return list(dict.fromkeys(readers))
