"""How often swaps lost more, over the next five rows of the curve, than the margin that the rows before them gave."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from guarantees.swaps import rules
from guarantees.swaps.flows import Ladder, Stake, flows_of
from guarantees.swaps.rules import Scenarios
from market.calendar import Calendar
from market.curves.history import Points
from market.rates.compounding import Fixings
from market.rates.schedule import SPOT_DAYS, add_months, usual_months
from market.rates.swap import Terms
from portal.offline.swaps import CONFIDENCE, HORIZON, LEAST_SCENARIOS, MOST_SCENARIOS, Holder

NOTIONAL = 10**9
TERMS = {"3M": 3, "1Y": 12, "2Y": 24, "5Y": 60, "10Y": 120, "15Y": 180}


class Portfolios(NamedTuple):
    """Their flows keep the same terms in days on every date. `amounts` takes that date's discount factors."""

    names: list[str]
    terms: np.ndarray
    amounts: Callable[[np.ndarray], np.ndarray]


class Outcome(NamedTuple):
    portfolio: str
    first: date
    last: date
    tests: int
    breaches: int
    breach_rate: Decimal
    last_margin: int
    worst_excess: int | None  # of a loss over its margin
    worst_on: date | None


def usual_swaps(day: date) -> Portfolios:
    """Each side of a new swap of each term, at that date's par rate."""
    calendar = Calendar()
    start = calendar.add(day, SPOT_DAYS)
    each_twice = [(months, Decimal(rate)) for rate in (0, 1) for months in TERMS.values()]
    stakes = [
        Stake(row, NOTIONAL, Terms(day, NOTIONAL, rate, start, add_months(start, months), usual_months(months)))
        for row, (months, rate) in enumerate(each_twice)
    ]
    ladder = Ladder.of(flows_of(stakes, calendar.add(day, 1), Fixings({}, calendar)), len(stakes))
    floating, at_full_rate = np.split(ladder.amounts, 2)
    annuity = floating - at_full_rate

    def at_par(discounts: np.ndarray) -> np.ndarray:
        payers = floating - (floating @ discounts / (annuity @ discounts))[:, None] * annuity
        return np.vstack([payers, -payers])

    names = [f"{side} {term}" for side in ("payer", "receiver") for term in TERMS]
    return Portfolios(names, ladder.ordinals - day.toordinal(), at_par)


def held_swaps(ladders: Mapping[Holder, Ladder], day: date) -> Portfolios:
    ordinals = np.unique(np.concatenate([ladder.ordinals for ladder in ladders.values()]))
    amounts = np.zeros((len(ladders), len(ordinals)))
    for row, ladder in enumerate(ladders.values()):
        amounts[row, np.searchsorted(ordinals, ladder.ordinals)] = ladder.amounts[0]
    names = ["/".join(filter(None, holder)) for holder in ladders]
    return Portfolios(names, ordinals - day.toordinal(), lambda _discounts: amounts)


def back_test(history: Sequence[Points], portfolios: Portfolios, first: date | None) -> list[Outcome]:
    """Each move that ends from `first` on is set against the margin of the day on which it began."""
    every, moves = rules.historical(history[-1].day, history, HORIZON)
    days = every.curve.days
    ends, margins, losses = [], [], []
    for place in range(LEAST_SCENARIOS + HORIZON - 1, len(moves)):
        if first and moves[place].until < first:
            continue
        today = history[place]
        known = every.shifts[:, : place - HORIZON + 1][:, -MOST_SCENARIOS:]
        curve = Points(today.day, days, list(today.rates_at(days)))
        scenarios = Scenarios(today.day, curve, np.column_stack([known, every.shifts[:, place]]))
        ordinals = portfolios.terms + today.day.toordinal()
        found = scenarios.losses(Ladder(ordinals, portfolios.amounts(scenarios.discounts(ordinals))))
        rank = rules.rank_of(known.shape[1], CONFIDENCE)
        ends.append(moves[place].until)
        margins.append([rules.value_at_risk(row[:-1], rank) for row in found])
        losses.append([rules.pesos(row[-1]) for row in found])
    if not ends:
        return []
    excesses = (np.array(losses) - np.array(margins)).T
    return [_outcome(*each, ends) for each in zip(portfolios.names, excesses, margins[-1], strict=True)]


def _outcome(name: str, excesses: np.ndarray, last_margin: int, ends: Sequence[date]) -> Outcome:
    breaches, worst = int((excesses > 0).sum()), int(excesses.argmax())
    return Outcome(
        portfolio=name,
        first=ends[0],
        last=ends[-1],
        tests=len(ends),
        breaches=breaches,
        breach_rate=round(Decimal(breaches) / len(ends), 6),
        last_margin=last_margin,
        worst_excess=int(excesses[worst]) if breaches else None,
        worst_on=ends[worst] if breaches else None,
    )
