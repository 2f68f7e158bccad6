"""Pairs the sellers that failed with the buyers left short, and tells who failed only through another's fault."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet

from clearing.delays import book, rules
from clearing.delays.models import Delay
from clearing.netting.models import Instruction
from clearing.trades.legs import Leg
from core.money import PESO


class Pool(NamedTuple):
    """The instructions that meet one another, in order of member and account."""

    sellers: list[Instruction]
    buyers: list[Instruction]


def pair_up(unfinished: QuerySet[Instruction], day: date) -> list[Delay]:
    """The new delays, unsaved."""
    pools = _pools(unfinished)
    if not pools:
        return []
    awaited = _awaited_by([*pools, *_pools(_failing_legs().exclude(pk__in=unfinished))])
    delays = []
    for sellers, buyers in pools:
        for s, b, quantity in rules.pairs([each.pending for each in sellers], [each.pending for each in buyers]):
            seller = sellers[s]
            delay = Delay(seller=seller, buyer=buyers[b], began_on=day, quantity=quantity, pending=quantity)
            delay.refund = book.refund_of(delay, quantity)
            delay.awaited = awaited[seller.pk]
            delay.is_knock_on = awaited[seller.pk] >= seller.pending
            delays.append(delay)
    return delays


def _pools(unfinished: QuerySet[Instruction]) -> list[Pool]:
    """An omnibus account answers for its clients in a net settlement; in a gross one each stands alone."""
    pools: dict[tuple, Pool] = defaultdict(lambda: Pool([], []))
    parties = unfinished.filter(Q(client=None) | Q(leg__isnull=False))
    named = parties.select_related("member", "account__member", "instrument")
    for each in named.order_by("member__code", "account__code", "id"):
        pool = pools[each.instrument_id, each.trade_date, each.settlement_date, each.leg_id]
        (pool.sellers if each.quantity < 0 else pool.buyers).append(each)
    return list(pools.values())


def _failing_legs() -> QuerySet[Instruction]:
    """They lack their shares now, though their own session may end later. A repo's opening shares go to a pledge."""
    has_failed = Q(status=Leg.Status.FAILED) | Q(status=Leg.Status.SENT, attempts__gt=1)
    legs = Leg.objects.filter(has_failed).exclude(short_of=PESO).exclude(kind=Leg.Kind.OPENING)
    return Instruction.objects.filter(leg__in=legs, status=Instruction.Status.SENT)


def _awaited_by(pools: Sequence[Pool]) -> dict[int, int]:
    """By the id of each seller's instruction."""
    failures: dict[int, dict[int, rules.Failure]] = defaultdict(dict)
    for sellers, buyers in pools:
        for seller, failure in zip(sellers, rules.failures_in_pool(_short(sellers), _short(buyers)), strict=True):
            failures[seller.instrument_id][seller.pk] = failure
    earlier = _awaited_from_open_delays()
    awaited: dict[int, int] = {}
    for share, by_seller in failures.items():
        answers = rules.awaited_by_sellers(list(by_seller.values()), earlier.get(share, {}))
        awaited.update(zip(by_seller, answers, strict=True))
    return awaited


def _short(instructions: Sequence[Instruction]) -> list[rules.Short]:
    return [rules.Short(each.member_id, each.pending) for each in instructions]


def _awaited_from_open_delays() -> dict[int, Counter[int]]:
    """By share and member, less what already excuses a delay of that member's own."""
    awaited: dict[int, Counter[int]] = defaultdict(Counter)
    facts = ("seller__instrument", "seller__member", "buyer__member", "pending", "is_knock_on")
    for share, seller, buyer, pending, is_knock_on in Delay.objects.open().values_list(*facts):
        if is_knock_on or seller != buyer:
            awaited[share][buyer] += pending
        if is_knock_on:
            awaited[share][seller] -= pending
    return {share: +members for share, members in awaited.items()}
