"""Draws a history from a seed, one step at a time, since each step's terms depend on the books."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Protocol

from benchmarks.simulator.acts import ACTS
from benchmarks.simulator.acts.base import Act, Chance, NothingToActOn
from benchmarks.simulator.history import Step
from benchmarks.simulator.openings import opening_of
from benchmarks.simulator.world import AGENT, FIRST_DAY, MEMBERS
from core import clock
from market import sessions
from portal.timetable.table import next_cut_off

PRODUCTS = ("cash", "repos", "loans", "derivatives", "swaps")
LAST_DAYS = (2, 6, 6, 7, 8)  # calendar days after the first; from three to six business days
MEAN_GAP, LONGEST_FOLLOW_UP = 170, 12  # minutes
TRADES = ("cash_trade", "repo", "loan", "simultanea", "derivative", "swap")
FEWEST_TRADES = 3  # they come first, so that the other acts have something to act on
FOLLOWS_UP = 0.82
MORNING, NIGHT = time(7, 58), time(16, 0)
OPENING_HOUR = time(9, 0)
TRIES = 12
MINUTE = timedelta(minutes=1)


class House(Protocol):
    was_done: bool  # the last step

    def go_to(self, target: datetime) -> None: ...


def draw_steps(seed: int, house: House) -> Iterator[Step]:
    """The caller plays each step before it asks for the next."""
    chance = Chance(seed)
    acts = _acts_of_a_history(chance)
    end = clock.at(FIRST_DAY + timedelta(days=chance.choice(LAST_DAYS)), time.max)
    moment = clock.at(FIRST_DAY, MORNING)
    trades = [act for act in acts if act.name in TRADES]
    likely = trades
    if opening := opening_of(seed, chance):
        moment = clock.at(FIRST_DAY, OPENING_HOUR)
        for number, (name, terms) in enumerate(opening.steps, 1):
            moment += MINUTE
            if opening.last_step_at and number == len(opening.steps):
                moment = clock.at(FIRST_DAY, opening.last_step_at)
            yield Step(moment, name, terms)
        likely = [ACTS[name] for name in opening.leads_to.split()]
    while (moment := _next_moment(chance, moment, is_soon=bool(likely))) < end:
        house.go_to(moment)
        with clock.held_at(moment):
            step = _draw(chance, moment, likely, acts)
        if step:
            yield step
        if chance.random() > FOLLOWS_UP:
            likely = trades if chance.trades < FEWEST_TRADES else []
        elif step and house.was_done:
            likely = [ACTS[name] for name in ACTS[step.act].leads_to if ACTS[name] in acts]
        elif chance.one_in(3):  # otherwise, what was refused is tried another way
            likely = []


def _acts_of_a_history(chance: Chance) -> list[Act]:
    """Leaving themes out lets the others go deep."""
    others = sorted({act.theme for act in ACTS.values()} - set(PRODUCTS))
    themes = {*chance.sample(PRODUCTS, chance.choice([1, 2, 2, 2, 4])), *chance.sample(others, chance.randint(5, 8))}
    return [act for act in ACTS.values() if act.theme in themes]


def _next_moment(chance: Chance, last: datetime, *, is_soon: bool) -> datetime:
    if is_soon:
        return last + MINUTE * chance.randint(1, LONGEST_FOLLOW_UP)
    moment = last + MINUTE * (1 + int(chance.expovariate(1 / MEAN_GAP)))
    if chance.one_in(8):  # at a cut-off, or just short of it
        return max(last, next_cut_off(moment).at - MINUTE * chance.randint(0, 1))
    calendar = sessions.calendar()
    is_in_hours = calendar.is_business_day(moment.date()) and MORNING <= moment.time() < NIGHT
    if is_in_hours or chance.one_in(3):
        return moment
    day = calendar.on_or_after(moment.date() + timedelta(days=moment.time() >= NIGHT))
    return clock.at(day, MORNING) + MINUTE * chance.randint(0, 90)


def _draw(chance: Chance, moment: datetime, likely: list[Act], acts: list[Act]) -> Step | None:
    candidates = [*chance.sample(likely, len(likely)), *chance.choices(acts, [act.weight for act in acts], k=TRIES)]
    for act in candidates:
        try:
            terms = act.draw(chance)
        except NothingToActOn:
            continue
        if "by" in terms and chance.one_in(25):  # someone whose business it may not be
            terms["by"] = chance.choice([*MEMBERS, AGENT])
        return Step(moment, act.name, terms)
    return None
