"""Who must bid for how much, who wins, and who bears each lot's loss (art. 5.8.3.5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from core.money import share_out

LEAST_COEFFICIENT, MOST_COEFFICIENT = Decimal("1.2"), Decimal(3)


def by_risk(amount: int, risks: Sequence[int]) -> list[int]:
    """Evenly, where nothing has any risk."""
    return share_out(amount, risks if any(risks) else [1] * len(risks))


def minimum_units(units: int, coefficient: Decimal, risks: Mapping[str, int]) -> dict[str, int]:
    """For each member that must bid, by its risk in what is like the lot: one unit at least, and all at most (1)."""
    weights = risks if any(risks.values()) else dict.fromkeys(risks, 1)
    whole = sum(weights.values())
    return {who: max(1, min(units, ceil(units * coefficient * risk / whole))) for who, risk in weights.items()}


class Offer(NamedTuple):
    who: str
    price: int  # of a unit; negative when the clearing house pays
    units: int


def winners(units: int, offers: Sequence[Offer]) -> list[Offer]:
    """Best price first, each at its own; `offers` come oldest first, which breaks ties. None, if too few (3, 4)."""
    won = []
    for offer in sorted(offers, key=lambda each: -each.price):
        if taken := min(units, offer.units):
            won.append(offer._replace(units=taken))
            units -= taken
    return [] if units else won


def account_losses(price: int, values: Sequence[int], risks: Sequence[int]) -> list[int]:
    """Each account keeps the value of its own part, and bears the lot's discount by its risk (our reading)."""
    discounts = by_risk(sum(values) - price, risks)
    return [discount - value for discount, value in zip(discounts, values, strict=True)]


class WholeShares:
    """Shares one quantity after another by units. What does not divide goes to whoever is furthest behind."""

    def __init__(self, units: Sequence[int]) -> None:
        self.units = units
        self.given = [0] * len(units)

    def of(self, quantity: int) -> list[int]:
        whole, total = sum(self.units), sum(self.given) + quantity
        shares = [quantity * units // whole for units in self.units]
        for _odd in range(quantity - sum(shares)):
            behind = [
                total * units - (given + share) * whole
                for units, given, share in zip(self.units, self.given, shares, strict=True)
            ]
            shares[behind.index(max(behind))] += 1
        self.given = [given + share for given, share in zip(self.given, shares, strict=True)]
        return shares


class LotRisk(NamedTuple):
    risk: int
    alike: Mapping[str, int]  # each other member's risk in what is like the lot


class Levels(NamedTuple):
    """The defaulter's resources, the clearing house's, and each other member's contribution."""

    first: int
    second: int
    third: Mapping[str, int]


def assign(levels: Levels, lots: Sequence[LotRisk]) -> list[Levels]:
    """By lot (2). A member that holds nothing like any lot has its contribution split as the lots' risks are."""
    risks = [lot.risk for lot in lots]
    third = {}
    for who, amount in levels.third.items():
        alike = [lot.alike.get(who, 0) for lot in lots]
        third[who] = by_risk(amount, alike if any(alike) else risks)
    first, second = by_risk(levels.first, risks), by_risk(levels.second, risks)
    return [Levels(first[n], second[n], {who: parts[n] for who, parts in third.items()}) for n in range(len(lots))]


@dataclass
class LotBorne:
    """What each level paid of one lot's loss, with what other lots passed on. Their gains count as level 1."""

    loss: int
    assigned: Levels
    first: int = 0
    second: int = 0
    third: dict[str, int] = field(default_factory=dict)

    @property
    def pending(self) -> int:
        return max(0, self.loss) - self.first - self.second - sum(self.third.values())

    def take_from_members(self, amounts: Mapping[str, int]) -> None:
        taken = min(self.pending, sum(amounts.values()))
        shares = share_out(taken, list(amounts.values())) if taken else [0] * len(amounts)
        for who, share in zip(amounts, shares, strict=True):
            self.third[who] = self.third.get(who, 0) + share


class Sharing(NamedTuple):
    lots: list[LotBorne]
    pooled: dict[str, int]  # what each member paid once the lots were no longer told apart

    def paid_by(self, who: str) -> int:
        return self.pooled.get(who, 0) + sum(lot.third.get(who, 0) for lot in self.lots)


def share_losses(levels: Levels, lots: Sequence[LotRisk], losses: Sequence[int]) -> Sharing:
    """Each level is used up in every lot before the next is touched (6). What is left goes on down the waterfall."""
    borne = [LotBorne(loss, assigned) for loss, assigned in zip(losses, assign(levels, lots), strict=True)]
    risks = [lot.risk for lot in lots]
    first = _cover(borne, [each.assigned.first + max(0, -each.loss) for each in borne], risks)
    for each, amount in zip(borne, first, strict=True):
        each.first = amount
    second = _cover(borne, [each.assigned.second for each in borne], risks)
    for each, amount in zip(borne, second, strict=True):
        each.second = amount
        each.take_from_members(each.assigned.third)
    _assign_again(_left_over(levels, borne), lots, borne)
    left = _left_over(levels, borne)
    pool = LotBorne(sum(each.pending for each in borne), Levels(0, 0, left))
    pool.take_from_members(left)
    return Sharing(borne, pool.third)


def _cover(lots: Sequence[LotBorne], assigned: Sequence[int], risks: Sequence[int]) -> list[int]:
    """What a lot does not need goes, by risk, to those that still have a loss (6a–c)."""
    needs = [lot.pending for lot in lots]
    used = [min(need, amount) for need, amount in zip(needs, assigned, strict=True)]
    while (spare := sum(assigned) - sum(used)) and (short := [n for n, need in enumerate(needs) if used[n] < need]):
        for n, more in zip(short, by_risk(spare, [risks[n] for n in short]), strict=True):
            used[n] = min(needs[n], used[n] + more)
    return used


def _left_over(levels: Levels, lots: Sequence[LotBorne]) -> dict[str, int]:
    return {who: amount - sum(lot.third[who] for lot in lots) for who, amount in levels.third.items()}


def _assign_again(left: Mapping[str, int], lots: Sequence[LotRisk], borne: Sequence[LotBorne]) -> None:
    """Each member's remainder goes to the lots that still lose, by its own risk in them (6e, i and ii)."""
    short = [n for n, each in enumerate(borne) if each.pending]
    again: dict[int, dict[str, int]] = {n: {} for n in short}
    for who, amount in left.items():
        alike = [lots[n].alike.get(who, 0) for n in short]
        if any(alike):
            for n, part in zip(short, share_out(amount, alike), strict=True):
                again[n][who] = part
    for n in short:
        borne[n].take_from_members(again[n])
