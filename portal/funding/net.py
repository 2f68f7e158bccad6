"""The net payment of cash trades: estimated from the running totals, and known once it is netted (art. 4.4.1.2)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from django.db.models import Max, Q
from django.urls import reverse

from accounts.models import Position, PositionTally
from clearing.models import Payment
from clearing.netting.dues import netted
from clearing.netting.rules import cash_by_payer
from clearing.netting.views import instructions_behind
from clearing.trades.pools import in_pools, unnetted_pools
from core import clock
from market.sessions import Session
from portal.funding.lines import Concept, Line, State
from portal.funding.outlook import DISTRIBUTION, NETTING, PAYMENT, Outlook, Run


def _run_for(amount: int) -> Run:
    return PAYMENT if amount < 0 else DISTRIBUTION


def net_payments(outlook: Outlook) -> Iterator[Line]:
    theirs = Q(member__in=outlook.members) | Q(agent__in=outlook.agents)
    for payment in Payment.objects.filter(theirs, paid_at=None).exclude(amount=0).select_related("member", "agent"):
        day = payment.business_date
        is_late = payment.amount < 0 and outlook.now >= clock.at(day, outlook.windows(day)[Session.PAYMENT].closes)
        due_at = outlook.today_at_least(outlook.hour_of(_run_for(payment.amount), day))
        state = State.OVERDUE if is_late else State.KNOWN
        yield Line(payment.payer.code, due_at, Concept.NET_CASH, payment.amount, state, instructions_behind(payment))


def coming_net_payments(outlook: Outlook) -> Iterator[Line]:
    """A trade stays under its member until an agent has admitted it."""
    last_netted = Payment.objects.aggregate(last=Max("business_date"))["last"] or date.min
    theirs = Q(agent_key=0, member__in=outlook.members) | Q(agent_key__in=outlook.agents)
    tallies = PositionTally.objects.filter(
        theirs, is_net=True, settlement_date__gt=last_netted, settlement_date__lte=outlook.last_day
    )
    cash: Counter[tuple[str, date]] = Counter()
    for tally in tallies.exclude(cash=0):
        payer = outlook.agents[tally.agent_key] if tally.agent_key else outlook.members[tally.member_id]
        cash[payer, outlook.day_of_next(NETTING, tally.settlement_date)] += int(tally.cash)
    if held := [pool for pool in unnetted_pools() if pool.due <= last_netted]:
        for (member_id, agent_id), amount in cash_by_payer(netted(Position.objects.filter(in_pools(held)))).items():
            if code := outlook.agents.get(agent_id or 0) or outlook.members.get(member_id or 0):
                cash[code, outlook.day_of_next(NETTING)] += amount
    for (payer, day), amount in cash.items():
        of_member = f"&member={payer}" if payer in outlook.members.values() else ""
        url = f"{reverse('positions')}?settlement_date={day}{of_member}"
        yield Line(payer, outlook.hour_of(_run_for(amount), day), Concept.NET_CASH, amount, State.ESTIMATED, url)
