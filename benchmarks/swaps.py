"""The margin of a large book of swaps, beside QuantLib on a sample of the same swaps and scenarios. No database.

python -m benchmarks.swaps
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # QuantLib has one thread too

import random
import resource
import time
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

import click
import numpy as np

from benchmarks.quantlib_swaps import QuantLibBook
from guarantees.swaps import rules
from guarantees.swaps.flows import Ladder, Stake, flows_of
from market.calendar import Calendar
from market.curves.history import Points
from market.rates.compounding import Fixings
from market.rates.schedule import add_months, usual_months
from market.rates.swap import Terms

DAY = date(2026, 7, 8)
POINTS = [30, 90, 180, 365, 730, 1_095, 1_825, 2_555, 3_650, 5_475]
TERMS_IN_MONTHS = (1, 3, 6, 9, 12, 18, 24, 36, 48, 60, 84, 120, 144, 180)
HORIZON, CONFIDENCE = 5, Decimal("0.995")
ACCOUNTS_AT_A_TIME = 1_000  # as the close takes them


def made_up_history(scenarios: int) -> list[Points]:
    chance = np.random.default_rng(1)
    rows = scenarios + HORIZON
    steps = chance.normal(0, 0.0005, (rows, 1)) + chance.normal(0, 0.0002, (rows, len(POINTS)))
    walk = np.cumsum(steps, axis=0)
    rates = np.linspace(0.09, 0.11, len(POINTS)) + walk - walk[-1]
    return [Points(DAY - timedelta(days=rows - 1 - row), POINTS, list(rates[row])) for row in range(rows)]


def made_up_book(swaps: int, accounts: int) -> list[list[Stake]]:
    """By account. Each swap is at any point of its life, so few share their dates."""
    chance = random.Random(1)
    book: list[list[Stake]] = [[] for _account in range(accounts)]
    for number in range(swaps):
        months, notional = chance.choice(TERMS_IN_MONTHS), chance.randint(1, 50) * 10**9
        start = DAY + timedelta(days=2 - chance.randint(0, months * 30 - 12))
        terms = Terms(
            DAY, notional, Decimal(chance.randint(700, 1_200)) / 10_000, start, add_months(start, months), None
        )
        account = number % accounts
        stake = Stake(account % ACCOUNTS_AT_A_TIME, chance.choice([1, -1]) * notional, terms)
        book[account].append(stake._replace(terms=terms._replace(months=usual_months(months))))
    return book


def margins(book: Sequence[Sequence[Stake]], history: Sequence[Points], rates: dict[date, Decimal]) -> list[int]:
    """From the swaps' terms and the curve's history, with nothing kept from before."""
    calendar = Calendar()
    fixings = Fixings(rates, calendar)
    scenarios, _moves = rules.historical(DAY, history, HORIZON)
    rank, found = rules.rank_of(len(scenarios), CONFIDENCE), []
    for first in range(0, len(book), ACCOUNTS_AT_A_TIME):
        accounts = book[first : first + ACCOUNTS_AT_A_TIME]
        flows = flows_of([stake for stakes in accounts for stake in stakes], calendar.add(DAY, 1), fixings)
        found += [rules.value_at_risk(losses, rank) for losses in scenarios.losses(Ladder.of(flows, len(accounts)))]
    return found


@click.command()
@click.option("--swaps", default=100_000, type=click.IntRange(1), show_default=True)
@click.option("--accounts", default=2_000, type=click.IntRange(1), show_default=True)
@click.option("--scenarios", default=2_520, type=click.IntRange(1), show_default=True)
@click.option("--sample", default=2, type=click.IntRange(1), show_default=True, help="Accounts that QuantLib margins.")
def main(swaps: int, accounts: int, scenarios: int, sample: int) -> None:
    accounts = min(accounts, swaps)
    book, history = made_up_book(swaps, accounts), made_up_history(scenarios)
    rates = dict.fromkeys(Calendar().business_days(DAY - timedelta(days=600), DAY), Decimal("0.0875"))
    began = time.process_time()
    ours = margins(book, history, rates)
    seconds = time.process_time() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    moved, _moves = rules.historical(DAY, history, HORIZON)
    sampled = [stake._replace(owner=row) for row, stakes in enumerate(book[:sample]) for stake in stakes]
    theirs = QuantLibBook(DAY, POINTS, rates)
    began = time.process_time()
    theirs.add(sampled)
    losses = theirs.losses(history[-1].rates, moved.shifts)
    their_seconds = time.process_time() - began
    rank = rules.rank_of(scenarios, CONFIDENCE)
    difference = max(abs(rules.value_at_risk(row, rank) - own) for row, own in zip(losses, ours, strict=False))
    scaled = their_seconds * swaps / len(sampled)

    click.echo(f"{swaps:,} swaps in {accounts:,} accounts, {scenarios:,} scenarios. CPU time, on one thread.")
    click.echo(f"crcc-portal, all of them: {seconds:,.2f} s, and at most {megabytes:,.0f} MB in the process.")
    click.echo(
        f"QuantLib, a sample of {len(sampled):,} swaps: {their_seconds:,.1f} s, or {scaled:,.0f} s scaled to all."
    )
    click.echo(f"Ratio, to the scaled time: {scaled / seconds:,.0f}.")
    click.echo(f"Largest difference in the sample's margins: {difference:,} pesos.")
    if difference > 1:
        raise click.ClickException("The margins differ.")


if __name__ == "__main__":
    main()
