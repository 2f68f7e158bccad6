"""Derivatives margin beside `marginism`, on the same portfolios: python -m benchmarks.derivatives

Exits with an error unless ours is at least five times faster, in under 2 GB, and agrees with the exact rule.
"""

import argparse
import random
import resource
import statistics
import sys
import time
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from itertools import product
from typing import Any

import marginism
from marginism.model import SpreadLeg

from guarantees.derivatives.arrays import margins
from guarantees.derivatives.rules import Contract, Group, GroupOffset, Market, explain_margin, spread_order
from guarantees.derivatives.scenarios import OPTIONS

SEED = 2513
DAY = date(2026, 7, 15)
GROUPS = 10
EXPIRIES = [DAY + timedelta(days) for days in (30, 120, 210, 400)]
STRIKES = ("0.9", "0.95", "1", "1.05", "1.1")
CHECKED_ACCOUNTS = 500
# SPAN has sixteen scenarios: these of our 22 columns fill them.
SPAN_COLUMNS = (16, 5, 18, 7, 14, 3, 19, 8, 13, 2, 21, 10, 11, 0, 20, 1)

Portfolio = dict[str, int]


def made_up_market(chance: random.Random) -> Market:
    """Every group has options, which is our slowest case: each column then has its own time spreads."""
    contracts, groups = {}, {}
    for code in (f"G{number}" for number in range(GROUPS)):
        price, size = Decimal(chance.randrange(1_000, 40_000)), Decimal(1_000)
        groups[code] = Group(
            Decimal(chance.randrange(60, 200)) / 1000, Decimal("1.2"), price / 50, Decimal("0.4"), price
        )
        for expiry in EXPIRIES:
            close = round(price * (1 + Decimal((expiry - DAY).days) / 4_000), 2)
            contracts[f"{code}-{expiry}"] = Contract("future", code, size, expiry, None, close, None)
            for kind, strike in product(OPTIONS, STRIKES):
                option = Contract(kind, code, size, expiry, price * Decimal(strike), None, Decimal("0.3"))
                contracts[f"{code}-{expiry}-{kind}-{strike}"] = option
    offsets = [GroupOffset("G0", code, Decimal(55), Decimal(100), Decimal("0.5")) for code in list(groups)[1:]]
    return Market(DAY, Decimal("0.09"), contracts, groups, offsets)


def span_calculator(market: Market) -> Any:
    """The same contracts and calendar spreads, with scenario arrays ready-made as a SPAN file brings them."""
    commodities = {}
    for code, group in market.groups.items():
        commodities[code] = marginism.CombinedCommodity(code, underlying_price=float(group.underlying_price or 0))
        for priority, pair in enumerate(spread_order(len(EXPIRIES))):
            legs = [SpreadLeg(code, f"{EXPIRIES[n]:%Y%m%d}", side, 1.0) for n, side in zip(pair, "AB", strict=True)]
            commodities[code].spreads.append(marginism.CalendarSpread(priority, "F", float(group.spread_minimum), legs))
    for number, (key, each) in enumerate(market.contracts.items()):
        row, value = market.row(key), market.value(key)
        held = value if each.kind in OPTIONS else 0
        losses = [float(row.losses[column] / each.multiplier + held) for column in SPAN_COLUMNS]
        delta = float(row.deltas[5] / each.multiplier)
        terms = (number, f"{each.expiry:%Y%m%d}", float(value), delta, 0.3, 1.0, marginism.RiskArray(losses, delta))
        if each.strike:
            option = marginism.OptionContract(each.group, 1, "OOP", *terms, each.kind[0].upper(), float(each.strike))
            commodities[each.group].options.append(option)
        else:
            commodities[each.group].futures.append(marginism.FuturesContract(each.group, 1, "FUT", *terms))
    return marginism.SpanCalculator(marginism.SpanFile(business_date=f"{DAY:%Y%m%d}", commodities=commodities))


def span_positions(market: Market, portfolio: Portfolio) -> list[Any]:
    kinds = {"future": "FUT", "call": "CE", "put": "PE"}
    held = ((market.contracts[key], quantity) for key, quantity in portfolio.items())
    return [
        marginism.Position(
            each.group, kinds[each.kind], quantity * float(each.multiplier), each.expiry, float(each.strike or 0)
        )
        for each, quantity in held
    ]


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def theirs(market: Market, portfolios: list[Portfolio]) -> float:
    """Only `calculate` is on the clock: not its scenario arrays, nor building its position objects."""
    calculator, seconds = span_calculator(market), 0.0
    for portfolio in portfolios:
        elapsed, result = timed(calculator.calculate, span_positions(market, portfolio))
        if result.unmatched:
            sys.exit(f"marginism did not find {result.unmatched[0]}.")
        seconds += elapsed
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accounts", type=int, default=10_000)
    parser.add_argument("--positions", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=3)
    asked = parser.parse_args()
    chance = random.Random(SEED)
    market = made_up_market(chance)
    keys = list(market.contracts)
    if min(asked.accounts, asked.rounds, asked.positions) < 1 or asked.positions > len(keys):
        parser.error(f"Counts start at 1, and there are {len(keys)} contracts to hold.")
    portfolios = [
        {key: chance.choice((-1, 1)) * chance.randint(1, 200) for key in chance.sample(keys, asked.positions)}
        for _ in range(asked.accounts)
    ]
    accounts = [account for account, portfolio in enumerate(portfolios) for _ in portfolio]
    contracts = [key for portfolio in portfolios for key in portfolio]
    quantities = [quantity for portfolio in portfolios for quantity in portfolio.values()]

    print(f"{asked.accounts:,} accounts of {asked.positions} positions, in {len(keys)} contracts and {GROUPS} groups")
    ratios = []
    for number in range(1, asked.rounds + 1):
        # A new market has no rows yet, so that pricing every option is on our clock.
        ours, required = timed(margins, market.moved({}), accounts, contracts, quantities)
        other = theirs(market, portfolios)
        ratios.append(other / ours)
        print(f"round {number}: ours {ours:.2f} s, marginism {other:.2f} s, {ratios[-1]:.1f} times faster")
    exact = [timed(explain_margin, market, portfolio) for portfolio in portfolios[:CHECKED_ACCOUNTS]]
    wrong = sum(result.required != required[account] for account, (_seconds, result) in enumerate(exact))
    print(f"{wrong} of {len(exact)} accounts differ from the exact rule")
    print(f"one account, explained: {statistics.median(seconds for seconds, _result in exact) * 1000:.1f} ms")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"peak memory of the whole run: {peak / 1e6:.0f} MB")
    if wrong or statistics.median(ratios) < 5 or peak >= 2e9:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
