"""The margin of simultáneas beside that of as many repos: python -m benchmarks.bonds

Both take the same positions through their own rule, in processor time. Reading them from the database is one code for
both, and is left out. Exits with an error if simultáneas take more than twice as long, at a close or during the day.
"""

import argparse
import random
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from guarantees.bonds import tables
from guarantees.bonds.rules import BondBook, BondMarket, BondQuote
from guarantees.margin.book import MarginBook
from guarantees.margin.financing_rules import NET_OF_REPOS, FinancingBook, ReturnLeg
from guarantees.margin.rules import Quote, Terms

SEED = 3523
DAY = date(2026, 7, 15)
INSTRUMENTS = 24
MOST_TIMES_SLOWER = 2


def made_up_terms(chance: random.Random) -> Terms:
    """The bonds fill every shipped group, with all their offsets. The shares have none, which is their fastest case."""
    prices = [Decimal(chance.randrange(700_000, 1_100_000)) / 10**6 for _ in range(INSTRUMENTS)]
    codes = list(tables.GROUPS)
    bonds = {pk: BondQuote(price, codes[pk % len(codes)]) for pk, price in enumerate(prices)}
    return Terms(
        quotes={pk: Quote(price, Decimal("0.15")) for pk, price in enumerate(prices)},
        today=DAY,
        next_day=DAY + timedelta(days=1),
        curve=[(1, Decimal("0.09")), (30, Decimal("0.092")), (90, Decimal("0.095"))],
        haircut_weight=Decimal("0.75"),
        bonds=BondMarket(bonds, tables.GROUPS, tables.OFFSETS),
    )


def made_up_leg(chance: random.Random) -> ReturnLeg:
    quantity = chance.randint(1, 30) * 500_000_000
    traded, due = DAY - timedelta(days=chance.choice((0, 1, 5))), DAY + timedelta(days=chance.choice((0, 1, 2, 7, 40)))
    signed, final = chance.choice((-1, 1)) * quantity, quantity * chance.randint(85, 95) // 100
    return ReturnLeg(NET_OF_REPOS, chance.randrange(INSTRUMENTS), signed, final, traded, due)


def seconds_for(books: Sequence[MarginBook], terms: Terms) -> float:
    start = time.process_time()
    for book in books:
        book.margin(terms)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accounts", type=int, default=10_000)
    parser.add_argument("--trades", type=int, default=20)
    asked = parser.parse_args()
    if min(asked.accounts, asked.trades) < 1:
        parser.error("Counts start at 1.")
    chance = random.Random(SEED)
    terms = made_up_terms(chance)
    accounts = [[made_up_leg(chance) for _ in range(asked.trades)] for _ in range(asked.accounts)]
    print(f"{asked.accounts:,} accounts of {asked.trades} trades, in {INSTRUMENTS} instruments")
    ratios = []
    for moment, at in (("at a close", terms), ("during the day", replace(terms, intraday=True))):
        repos = seconds_for([FinancingBook(legs=legs) for legs in accounts], at)
        bonds = seconds_for([BondBook(legs=legs) for legs in accounts], at)
        ratios.append(bonds / repos)
        print(f"{moment}: simultáneas {bonds:.2f} s, repos {repos:.2f} s, {ratios[-1]:.2f} times as long")
    if max(ratios) > MOST_TIMES_SLOWER:
        sys.exit("The target was missed.")


if __name__ == "__main__":
    main()
