"""Which of a client's instructions each trade answers (art. 4.4.6.18). An instruction serves once."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

MOST_DIFFERENCES = 2  # with more, it is another trade
NEIGHBOURS = 25  # instructions tried on each side of a trade's quantity, so that the work stays bounded


class Terms(NamedTuple):
    """`final_amount` is a repo's final amount or a loan's premium, and zero for any other trade."""

    member: str
    account: str
    product: str
    side: str
    symbol: str
    trade_date: date
    settlement_date: date
    quantity: int
    amount: int
    final_amount: int

    @property
    def without_size(self) -> "Terms":
        return self._replace(quantity=0, amount=0, final_amount=0)


class Difference(NamedTuple):
    field: str
    traded: Any
    instructed: Any


class Match(NamedTuple):
    instruction: int
    trades: tuple[int, ...]  # several, where one order was filled in parts
    differences: tuple[Difference, ...] = ()


def match(trades: Mapping[int, Terms], instructions: Mapping[int, Terms]) -> list[Match]:
    """Equal terms first, in the order given; then trades that add up to one instruction; then the nearest."""
    left, free = dict(trades), dict(instructions)
    matches = _take_equal([(trade,) for trade in left], left, free)
    matches += _take_equal(_blocks(left), left, free)
    matches += _take_nearest(left, free, same_quantity=True)
    matches += _take_equal(_blocks(left), left, free)  # those may have stood in the way of a total
    while near := _take_nearest(left, free):
        matches += near
    return matches


def _blocks(trades: Mapping[int, Terms]) -> list[tuple[int, ...]]:
    alike = defaultdict(list)
    for trade, terms in trades.items():
        alike[terms.without_size].append(trade)
    return [tuple(block) for block in alike.values() if len(block) > 1]


def _total(block: Sequence[int], trades: Mapping[int, Terms]) -> Terms:
    parts = [trades[each] for each in block]
    return parts[0]._replace(
        quantity=sum(each.quantity for each in parts),
        amount=sum(each.amount for each in parts),
        final_amount=sum(each.final_amount for each in parts),
    )


def _take(found: Match, trades: dict[int, Terms], instructions: dict[int, Terms]) -> Match:
    del instructions[found.instruction]
    for trade in found.trades:
        del trades[trade]
    return found


def _take_equal(
    blocks: Sequence[tuple[int, ...]], trades: dict[int, Terms], instructions: dict[int, Terms]
) -> list[Match]:
    by_terms = defaultdict(list)
    for instruction, terms in reversed(instructions.items()):
        by_terms[terms].append(instruction)
    matches = []
    for block in blocks:
        if equal := by_terms.get(_total(block, trades)):
            matches.append(_take(Match(equal.pop(), block), trades, instructions))
    return matches


def differences(traded: Terms, instructed: Terms) -> tuple[Difference, ...]:
    pairs = zip(Terms._fields, traded, instructed, strict=True)
    return tuple(Difference(name, ours, theirs) for name, ours, theirs in pairs if ours != theirs)


def _distance(found: Sequence[Difference]) -> int:
    """Another quantity brings other amounts with it, so they count as one difference. Another share counts as two."""
    names = {each.field for each in found}
    counted = names - {"amount", "final_amount"} if "quantity" in names else names
    return len(counted) + ("symbol" in names)


def _take_nearest(
    trades: dict[int, Terms], instructions: dict[int, Terms], *, same_quantity: bool = False
) -> list[Match]:
    """Within one account: another client's instruction says nothing about this client's trade."""
    of_account = defaultdict(list)
    for instruction, terms in sorted(instructions.items(), key=lambda pair: pair[1].quantity):
        of_account[terms.member, terms.account].append(instruction)
    near = []
    for block in [*_blocks(trades), *((trade,) for trade in trades)]:
        total = _total(block, trades)
        own = of_account[total.member, total.account]
        middle = bisect_left(own, total.quantity, key=lambda each: instructions[each].quantity)
        for instruction in own[max(0, middle - NEIGHBOURS) : middle + NEIGHBOURS]:
            found = differences(total, instructions[instruction])
            distance, gap = _distance(found), abs(total.quantity - instructions[instruction].quantity)
            if distance <= MOST_DIFFERENCES and not (same_quantity and gap):
                near.append((distance, gap, Match(instruction, block, found)))
    matches = []
    for _far, _gap, each in sorted(near, key=lambda candidate: candidate[:2]):
        if each.instruction in instructions and all(trade in trades for trade in each.trades):
            matches.append(_take(each, trades, instructions))
    return matches
