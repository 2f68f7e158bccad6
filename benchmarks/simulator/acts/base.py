"""An act is a call of one real service, with a way to draw its terms from the books as they stand."""

import random
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple, TypeVar

from benchmarks.simulator.world import MEMBERS
from core import clock
from core.refusals import Refusal
from market import sessions

Item = TypeVar("Item")
Terms = dict[str, Any]
# It may return why the house turned down, and stored, what it was sent.
Doing = Callable[..., str | None]
TAKES_THE_NEWEST = 0.6


class NothingToActOn(Exception):
    """This act cannot be drawn now."""


def _passes(check: Callable[[Item], object], row: Item) -> bool:
    try:
        check(row)
    except Refusal:
        return False
    return True


class Chance(random.Random):
    """One history's dice. Its `members` and `share` come up most, so that its acts run into each other."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.members = self.sample(list(MEMBERS), 3)
        self.share = self.choice(["ECOPETROL", "ECOPETROL", "ISA"])
        self.trades = 0

    def one_in(self, times: int) -> bool:
        return self.randrange(times) == 0

    def recent(self, rows: Iterable[Item]) -> Item:
        """One of `rows`, which come oldest first."""
        listed = list(rows)
        if not listed:
            raise NothingToActOn
        return listed[-1] if self.random() < TAKES_THE_NEWEST else self.choice(listed)

    def fitting(self, rows: Iterable[Item], check: Callable[[Item], object]) -> Item:
        """Mostly one that `check` does not refuse, since a refused act leads nowhere."""
        listed = list(rows)
        return self.recent(listed if self.one_in(6) else [row for row in listed if _passes(check, row)])

    def member(self) -> str:
        return self.choice(list(MEMBERS) if self.one_in(6) else self.members)

    def symbol(self) -> str:
        return self.choice(["ECOPETROL", "ISA"]) if self.one_in(5) else self.share

    def day(self, ahead: Sequence[int]) -> date:
        """So many business days from today."""
        calendar = sessions.calendar()
        return calendar.add(calendar.on_or_after(clock.today()), self.choice(ahead))

    def trade_id(self) -> str:
        self.trades += 1
        return f"T{self.trades}"


class Act(NamedTuple):
    name: str
    do: Doing
    draw: Callable[[Chance], Terms]
    theme: str  # each history plays only some themes
    weight: float
    leads_to: Sequence[str]  # what is likely to be drawn next
    keeps_limits: bool  # it may take no limit past 100%


ACTS: dict[str, Act] = {}


def act(
    draw: Callable[[Chance], Terms], theme: str, weight: float, leads_to: str = "", *, keeps_limits: bool = False
) -> Callable[[Doing], Doing]:
    def register(do: Doing) -> Doing:
        ACTS[do.__name__] = Act(do.__name__, do, draw, theme, weight, leads_to.split(), keeps_limits)
        return do

    return register
