"""Who goes short, and what a delay costs (arts. 4.4.3.20, 4.4.3.34, 4.4.3.36, 4.6.1.x, 4.6.3.1)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from clearing.trades.rules import value_at_price_of
from core.money import round_pesos
from core.moved import forward


def pairs(sellers: Sequence[int], buyers: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Matches what sellers owe with what buyers lack, in order: the two indexes and the quantity."""
    lacking, buyer = list(buyers), 0
    for seller, owed in enumerate(sellers):
        while owed:
            quantity = min(owed, lacking[buyer])
            if quantity:
                yield seller, buyer, quantity
            owed, lacking[buyer] = owed - quantity, lacking[buyer] - quantity
            buyer += not lacking[buyer]


class Failure(NamedTuple):
    """What one instruction did not deliver of a share, and to which members."""

    member: int
    owed_to: Mapping[int, int]

    @property
    def quantity(self) -> int:
        return sum(self.owed_to.values())


class Short(NamedTuple):
    member: int
    quantity: int


def failures_in_pool(sellers: Sequence[Short], buyers: Sequence[Short]) -> list[Failure]:
    """Whom each seller left waiting. A net settlement names no counterparty, and its pairs are only for the money.

    So the missing shares are traced from the members that owe more than they await, through those that do not.
    """
    owed: Counter[int] = Counter()
    awaited: Counter[int] = Counter()
    for totals, side in ((owed, sellers), (awaited, buyers)):
        for member, quantity in side:
            totals[member] += quantity
    between = {member for member in owed if awaited[member] >= owed[member]}
    order = sorted(range(len(sellers)), key=lambda index: sellers[index].member in between)
    waiting = sorted(buyers, key=lambda buyer: buyer.member not in between)
    owed_to: list[Counter[int]] = [Counter() for _seller in sellers]
    for s, b, quantity in pairs([sellers[index].quantity for index in order], [each.quantity for each in waiting]):
        owed_to[order[s]][waiting[b].member] += quantity
    return [Failure(seller.member, left) for seller, left in zip(sellers, owed_to, strict=True)]


def awaited_by_sellers(failures: Sequence[Failure], earlier: Mapping[int, int]) -> list[int]:
    """For each failure of one day, the shares that its member was itself waiting for (art. 4.6.1.3(4)).

    One that was waiting for all it owes is excused, and those shares excuse no other. `earlier` is what each member
    awaits from older delays. Every chain starts with a seller at fault, so those who wait only for one another, or for
    themselves, are not excused.
    """
    waiting = Counter(earlier)
    undecided = dict(enumerate(failures))
    awaited = [0] * len(failures)
    while undecided:
        passed_on: Counter[int] = Counter()
        for index in _next_to_decide(undecided, waiting):
            failure = undecided.pop(index)
            awaited[index] = max(0, waiting[failure.member])
            if awaited[index] >= failure.quantity:
                waiting[failure.member] -= failure.quantity
            passed_on.update(failure.owed_to)
        waiting.update(passed_on)
    return awaited


def _next_to_decide(undecided: Mapping[int, Failure], waiting: Counter[int]) -> list[int]:
    """The first that is excused; else those that no other failure could excuse; else a circle."""
    for index, failure in undecided.items():
        if waiting[failure.member] >= failure.quantity:
            return [index]
    at_most = waiting.copy()
    for failure in undecided.values():
        at_most.update(failure.owed_to)
    at_fault = [
        index
        for index, failure in undecided.items()
        if at_most[failure.member] - failure.owed_to.get(failure.member, 0) < failure.quantity
    ]
    return at_fault or _first_circle(undecided)


def _first_circle(undecided: Mapping[int, Failure]) -> list[int]:
    """The failures of members that wait for one another, and for nobody else."""
    debtors: dict[int, set[int]] = defaultdict(set)
    for failure in undecided.values():
        for buyer in failure.owed_to:
            debtors[buyer].add(failure.member)

    def upstream(member: int) -> set[int]:
        found = {member}
        while more := {debtor for each in found for debtor in debtors[each]} - found:
            found |= more
        return found

    circle = min((upstream(member) for member in sorted({each.member for each in undecided.values()})), key=len)
    return [index for index, failure in undecided.items() if failure.member in circle]


def refund(pending: int, *instructions: tuple[int, int]) -> int:
    """Stage 6: at the lesser price of the pair's instructions, each given as its quantity and cash."""
    return round_pesos(min(value_at_price_of(pending, *each) for each in instructions))


def raised_close(close: Decimal, fluctuation: Decimal, cap: Decimal) -> Decimal:
    return close * (1 + min(cap, fluctuation))


forward(
    __name__,
    {
        "clearing.arrears.rules": "YEAR MEASURE_DAYS OCCASIONS_FOR_A_MEASURE interest friday_of_next_week",
        "clearing.trades.rules": "value_at_price_of",
        "clearing.released": "penalty_rate",
    },
)
