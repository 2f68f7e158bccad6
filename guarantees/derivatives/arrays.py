"""MEFFCOM2 (art. 2.5.1.3) for every account at once. `rules.explain_margin` is the same rule, for one."""

from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from guarantees.derivatives.rules import explain_margin, spread_order
from guarantees.derivatives.scenarios import CENTRAL, OPTIONS, ZERO, Market

Account = TypeVar("Account", bound=Hashable)
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

NOISE = 2e-15  # a generous bound on a float sum's error, as a part of the terms that went in


class _Risk(NamedTuple):
    """One group's figures, by account. `doubtful` marks a delta that floats cannot be trusted to round."""

    margin: Floats
    delta: Floats
    gross: Floats
    doubtful: NDArray[np.bool_]
    per_delta: float


def margins(
    market: Market,
    accounts: Sequence[Account],
    contracts: Sequence[Any],
    quantities: Sequence[int],
    rises: Mapping[Account, Mapping[str, Decimal]] | None = None,
    adjustments: Mapping[Account, Decimal] | None = None,
) -> dict[Account, int]:
    """The margin required of each account. The three sequences are the columns of one table; repeated rows net."""
    if not len(accounts) == len(contracts) == len(quantities):
        raise ValueError("Accounts, contracts and quantities must be equally long.")
    rises, adjustments = rises or {}, adjustments or {}
    names = list(dict.fromkeys([*accounts, *adjustments]))
    keys = sorted(set(contracts), key=lambda key: (market.contracts[key].group, market.contracts[key].expiry))
    owner, contract, quantity = _netted(_indices(accounts, names), _indices(contracts, keys), quantities, len(names))

    total = np.array([float(adjustments.get(name, 0)) for name in names])
    gross, exact = np.abs(total), np.array([bool(rises.get(name)) for name in names], dtype=bool)
    offsetting = {code for offset in market.offsets for code in (offset.a, offset.b)}
    on_offer: dict[str, tuple[Floats, float]] = {}
    codes = [market.contracts[key].group for key in keys]
    for code in dict.fromkeys(codes):
        first = codes.index(code)
        start, end = np.searchsorted(contract, (first, first + codes.count(code)))
        if start == end:
            continue
        held, local = np.unique(contract[start:end], return_inverse=True)
        own = [keys[index] for index in held]
        risk = _group_risk(market, own, owner[start:end], local, quantity[start:end], len(names))
        total += risk.margin
        gross += risk.gross
        if code in offsetting:
            on_offer[code] = (risk.delta, risk.per_delta)
            exact |= risk.doubtful
    total -= _credits(market, on_offer, len(names))

    # Floats cannot tell which way a total next to half a peso rounds, so the exact rule takes those accounts too.
    exact |= np.abs(total % 1 - 0.5) <= NOISE * gross
    result = dict(zip(names, map(int, np.rint(np.maximum(total, 0)).tolist()), strict=True))
    redone = np.flatnonzero(exact[owner])
    redone = redone[np.argsort(owner[redone])]
    bounds = np.searchsorted(owner[redone], np.arange(len(names) + 1))
    for index in np.flatnonzero(exact):
        name, rows = names[index], redone[bounds[index] : bounds[index + 1]]
        positions = {keys[contract[row]]: int(quantity[row]) for row in rows}
        result[name] = explain_margin(market, positions, rises.get(name, {}), adjustments.get(name, ZERO)).required
    return result


def _indices(values: Sequence[Hashable], distinct: Sequence[Hashable]) -> Integers:
    numbers = {value: number for number, value in enumerate(distinct)}
    return np.fromiter(map(numbers.__getitem__, values), np.int64, len(values))


def _netted(
    owner: Integers, contract: Integers, quantities: Sequence[int], accounts: int
) -> tuple[Integers, Integers, Floats]:
    """One row per open position, in order of contract."""
    pairs, pair = np.unique(contract * accounts + owner, return_inverse=True)
    net = _sums(pair, np.asarray(quantities, dtype=np.float64), len(pairs))
    contract, owner = np.divmod(pairs[net != 0], max(accounts, 1))
    return owner, contract, net[net != 0]


def _sums(bins: Integers, weights: Floats, size: int) -> Floats:
    return np.bincount(bins, weights, size).astype(np.float64, copy=False)


def _group_risk(
    market: Market, keys: Sequence[Hashable], owner: Integers, contract: Integers, quantity: Floats, accounts: int
) -> _Risk:
    """Steps 2, 3 and 4b. Matrices have one line for each of the article's columns."""
    rows = [market.row(key) for key in keys]
    losses = np.array([row.losses for row in rows], dtype=np.float64).T.copy()
    deltas = np.array([row.deltas for row in rows], dtype=np.float64).T.copy()
    if not any(market.contracts[key].kind in OPTIONS for key in keys):
        deltas = deltas[:1]
    columns = np.array([_sums(owner, line[contract] * quantity, accounts) for line in losses])
    cost, net = _time_spreads(market, keys, deltas, owner, contract, quantity, accounts)
    columns += cost
    gross = _sums(owner, np.abs(losses).max(axis=0)[contract] * np.abs(quantity), accounts) + cost.max(axis=0)

    margin = columns.max(axis=0)
    tied = columns >= margin - NOISE * gross
    net = np.broadcast_to(net, columns.shape)
    delta = net[tied.argmax(axis=0), np.arange(accounts)]
    per_delta = float(market.groups[market.contracts[keys[0]].group].fluctuation * market.offset_price(keys[0]))
    scale = 100 / per_delta if per_delta else 0.0
    cents = (margin - columns[CENTRAL, :].mean(axis=0)) * scale + 0.5
    cap = np.floor(cents) / 100
    doubtful = (np.abs(cents - np.rint(cents)) < NOISE * gross * scale) & (cap < np.abs(delta) + 0.01)
    return _Risk(margin, np.clip(delta, -cap, cap), gross, doubtful, per_delta)


def _time_spreads(
    market: Market,
    keys: Sequence[Hashable],
    deltas: Floats,
    owner: Integers,
    contract: Integers,
    quantity: Floats,
    accounts: int,
) -> tuple[Floats, Floats]:
    """The cost of each account's time spreads, and its net delta, in each column.

    Accounts are lined up by how many expiries they hold, most first. Those with an n-th expiry are then a leading
    slice, and each pair of the article's order is one operation on two slices.
    """
    group = market.groups[market.contracts[keys[0]].group]
    prices = {market.contracts[key].expiry: float(market.expiry_price(key)) for key in keys}
    expiry = _indices([market.contracts[key].expiry for key in keys], list(prices))[contract]
    holds = np.zeros((len(prices), accounts), dtype=bool)
    holds[expiry, owner] = True
    rank = holds.cumsum(axis=0)[expiry, owner] - 1
    counts = holds.sum(axis=0)
    place = np.argsort(np.argsort(-counts, kind="stable"))
    widths = [int((counts > number).sum()) for number in range(counts.max())]
    starts = np.cumsum([0, *widths])
    slot = starts[rank] + place[owner]

    left = np.stack([_sums(slot, line[contract] * quantity, starts[-1]) for line in deltas], axis=1)
    close = np.empty(starts[-1])
    close[slot] = np.array(list(prices.values()))[expiry]
    cost, net = np.zeros((2, accounts, len(deltas)))
    for start, width in zip(starts[:-1], widths, strict=True):
        net[:width] += left[start : start + width]
    for far, near in spread_order(len(widths)):
        width = widths[far]
        later, earlier = slice(starts[far], starts[far] + width), slice(starts[near], starts[near] + width)
        # The later delta, cut to lie between zero and the opposite of the earlier one: zero when signs agree.
        opposite = -left[earlier]
        used = np.minimum(np.maximum(left[later], np.minimum(opposite, 0)), np.maximum(opposite, 0))
        left[later] -= used
        left[earlier] += used
        gap = np.maximum(float(group.spread_minimum), np.abs(close[later] - close[earlier]))
        cost[:width] += np.abs(used) * gap[:, None]
    return cost[place].T * float(group.spread_factor), net[place].T


def _credits(market: Market, on_offer: Mapping[str, tuple[Floats, float]], accounts: int) -> Floats:
    """Steps 4c to 4f. Uses up the deltas in `on_offer`."""
    credits = np.zeros(accounts)
    for a, b, delta_a, delta_b, credit in market.offsets:
        if a not in on_offer or b not in on_offer or not credit:
            continue
        left_a, left_b = on_offer[a][0], on_offer[b][0]
        spreads = np.minimum(np.abs(left_a) / float(delta_a), np.abs(left_b) / float(delta_b)) * (left_a * left_b < 0)
        for (left, per_delta), delta in ((on_offer[a], delta_a), (on_offer[b], delta_b)):
            used = spreads * float(delta)
            left -= np.copysign(used, left)
            credits += used * float(credit) * per_delta
    return credits
