"""The margin of one derivatives account by MEFFCOM2 (art. 2.5.1.3), with the figures that explain it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from types import MappingProxyType
from typing import Any, NamedTuple

from guarantees.derivatives.scenarios import CENTRAL, COLUMNS, Contract, Group, GroupOffset, Market, MissingPrice
from guarantees.margin.rules import ZERO, floored

__all__ = [
    "Contract",
    "Explanation",
    "Group",
    "GroupMargin",
    "GroupOffset",
    "Market",
    "MissingPrice",
    "OffsetTaken",
    "explain_margin",
    "spread_order",
]

CENT = Decimal("0.01")
PLACES = 8  # of a peso: few enough that the terms of an explanation add up exactly
NO_RISES: Mapping[str, Decimal] = MappingProxyType({})


class GroupMargin(NamedTuple):
    """`columns` include time spreads; `spreads`, `spread_cost` and `delta` are those of the `worst` one."""

    group: str
    columns: tuple[Decimal, ...]
    worst: int
    spreads: Decimal
    spread_cost: Decimal
    margin: Decimal
    delta: Decimal
    price: Decimal
    fluctuation: Decimal
    credit: Decimal
    positions: Mapping[Any, int] = MappingProxyType({})  # those that the figures are of


class OffsetTaken(NamedTuple):
    a: str
    b: str
    spreads: Decimal
    credit_a: Decimal
    credit_b: Decimal


class Explanation(NamedTuple):
    """`total` is the groups' margins less their credits, plus `adjustment`; `required` floors and rounds it."""

    required: int
    total: Decimal
    groups: tuple[GroupMargin, ...]
    offsets: tuple[OffsetTaken, ...]
    adjustment: Decimal


def explain_margin(
    market: Market,
    positions: Mapping[Any, int],
    rises: Mapping[str, Decimal] = NO_RISES,
    adjustment: Decimal = ZERO,
    *,
    unallocated_sales: Mapping[Any, int] | None = None,
) -> Explanation:
    """`positions` are net, positive when bought. `adjustment` is positive when the account's forwards have lost.

    A daily account gives its sales too: its sides are independent, and no group offsets another (art. 1.4.1.11).
    """
    held: dict[str, dict[Hashable, int]] = defaultdict(dict)
    sales = unallocated_sales or {}
    for key, quantity in positions.items():
        if quantity or sales.get(key):
            held[market.contracts[key].group][key] = quantity
    if unallocated_sales is None:
        groups = {code: _group_margin(market, code, held[code], rises.get(code, ZERO)) for code in sorted(held)}
        offsets = tuple(_offsets(market.offsets, groups))
    else:
        groups = {code: _larger_side(market, code, held[code], sales, rises.get(code, ZERO)) for code in sorted(held)}
        offsets = ()
    for taken in offsets:
        for code, credit in ((taken.a, taken.credit_a), (taken.b, taken.credit_b)):
            groups[code] = groups[code]._replace(credit=groups[code].credit + credit)
    total = sum((group.margin - group.credit for group in groups.values()), ZERO) + adjustment
    return Explanation(floored(total), total, tuple(groups.values()), offsets, Decimal(adjustment))


def spread_order(expiries: int) -> Iterator[tuple[int, int]]:
    """Pairs of (later, earlier) expiries: neighbours first, and the farthest first among equals (step 3a)."""
    return ((far, far - gap) for gap in range(1, expiries) for far in range(expiries - 1, gap - 1, -1))


def _group_margin(market: Market, code: str, positions: Mapping[Hashable, int], rise: Decimal) -> GroupMargin:
    losses = [ZERO] * COLUMNS
    deltas: dict[date, list[Decimal]] = defaultdict(lambda: [ZERO] * COLUMNS)
    prices: dict[date, Decimal] = {}
    for key, quantity in positions.items():
        row, expiry = market.row(key, rise), market.contracts[key].expiry
        losses = [total + quantity * each for total, each in zip(losses, row.losses, strict=True)]
        deltas[expiry] = [total + quantity * each for total, each in zip(deltas[expiry], row.deltas, strict=True)]
        prices[expiry] = market.expiry_price(key)
    group, expiries = market.groups[code], sorted(deltas)
    by_column = list(zip(*(deltas[expiry] for expiry in expiries), strict=True))
    closes = [prices[expiry] for expiry in expiries]
    # Without options every column has the same deltas, and one pass does for all.
    spreads = {column: _time_spreads(column, closes, group) for column in set(by_column)}
    columns = tuple(round(loss + spreads[column][1], PLACES) for loss, column in zip(losses, by_column, strict=True))
    margin = max(columns)
    worst = columns.index(margin)
    price, fluctuation = market.offset_price(next(iter(positions))), group.fluctuation * (1 + rise)
    loss = margin - sum((columns[index] for index in CENTRAL), ZERO) / len(CENTRAL)
    cap = (loss / (fluctuation * price)).quantize(CENT, ROUND_HALF_UP) if fluctuation else ZERO
    delta = max(-cap, min(cap, sum(by_column[worst], ZERO)))
    count, cost = spreads[by_column[worst]]
    return GroupMargin(code, columns, worst, count, cost, margin, delta, price, fluctuation, ZERO, positions)


def _larger_side(
    market: Market, code: str, net: Mapping[Hashable, int], sales: Mapping[Hashable, int], rise: Decimal
) -> GroupMargin:
    """Never less than the net, which a bought future and a sold put make larger than either side (our reading)."""
    bought = {key: quantity + sales.get(key, 0) for key, quantity in net.items()}
    sold = {key: -sales.get(key, 0) for key in net}
    sides = ({key: quantity for key, quantity in side.items() if quantity} for side in (bought, sold, net))
    return max((_group_margin(market, code, side, rise) for side in sides if side), key=lambda group: group.margin)


def _time_spreads(deltas: Sequence[Decimal], closes: Sequence[Decimal], group: Group) -> tuple[Decimal, Decimal]:
    """How many deltas offset each other between expiries, and what that costs (step 3)."""
    left, count, cost = list(deltas), ZERO, ZERO
    for far, near in spread_order(len(left)):
        if left[far] * left[near] < 0:
            spreads = min(abs(left[far]), abs(left[near]))
            left[far] -= spreads.copy_sign(left[far])
            left[near] -= spreads.copy_sign(left[near])
            count += spreads
            cost += spreads * max(group.spread_minimum, abs(closes[far] - closes[near])) * group.spread_factor
    return count, cost


def _offsets(offsets: Sequence[GroupOffset], groups: Mapping[str, GroupMargin]) -> Iterator[OffsetTaken]:
    """Pairs of groups in order of priority; each uses up part of both deltas on offer (step 4)."""
    left = {code: group.delta for code, group in groups.items()}
    for a, b, delta_a, delta_b, credit in offsets:
        if a not in left or b not in left or left[a] * left[b] >= 0 or not credit:
            continue
        spreads = min(abs(left[a]) / delta_a, abs(left[b]) / delta_b)
        credits = []
        for code, delta in ((a, delta_a), (b, delta_b)):
            # The side that runs out gives all it has, so that a division leaves no crumb for the next pair.
            used = abs(left[code]) if abs(left[code]) / delta == spreads else spreads * delta
            left[code] -= used.copy_sign(left[code])
            credits.append(round(used * credit * groups[code].fluctuation * groups[code].price, PLACES))
        yield OffsetTaken(a, b, spreads, *credits)
