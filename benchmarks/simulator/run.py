"""Plays many seeds, goes on after a failure, and sums up."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from textwrap import indent

from django.db import connection

from benchmarks.simulator.history import MOMENT, write_history
from benchmarks.simulator.play import DONE, REFUSED, Outcome, Stage, staged
from benchmarks.simulator.shrinking import shrink
from core.database import query

SEEDS_BETWEEN_VACUUMS = 12


@dataclass
class Totals:
    seeds: list[int] = field(default_factory=list)
    days: int = 0
    funded_days: int = 0
    acts: Counter[tuple[str, str]] = field(default_factory=Counter)
    failures: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))  # seeds, by kind

    def add(self, seed: int, outcome: Outcome) -> None:
        self.seeds.append(seed)
        self.days += outcome.days
        self.funded_days += outcome.funded_days
        self.acts += outcome.acts
        if outcome.violation:
            self.failures[outcome.violation.kind].append(seed)

    def count(self, ending: str) -> int:
        return sum(count for (_act, ended), count in self.acts.items() if ended == ending)

    def lines(self) -> Iterator[str]:
        yield f"{'Act':<20}{'done':>8}{'refused':>9}"
        for act in sorted({act for act, _ending in self.acts}):
            yield f"{act:<20}{self.acts[act, DONE]:>8,}{self.acts[act, REFUSED]:>9,}"
        yield f"{'All':<20}{self.count(DONE):>8,}{self.count(REFUSED):>9,}"
        yield f"Histories: {len(self.seeds):,}. Business days: {self.days:,}."
        yield f"Days whose whole funding schedule was checked: {self.funded_days:,}."
        for kind, seeds in self.failures.items():
            yield f"FAILED  {kind}: seeds {','.join(map(str, seeds))}"
        if not self.failures:
            yield "Every invariant held."


def describe(outcome: Outcome) -> str:
    """As a history that can be replayed, with the failure in comments."""
    failure = indent(f"At {outcome.ended_at:{MOMENT}}: {outcome.violation}".rstrip(), "# ", lambda _line: True)
    return f"{write_history(outcome.steps)}{failure}"


@dataclass
class Run:
    say: Callable[[str], None]
    days: int | None = None  # after which it stops
    most_replays: int = 0  # to shrink the first failure of each kind
    stops_at_failure: bool = False
    is_plain: bool = False
    is_verbose: bool = False
    totals: Totals = field(default_factory=Totals)

    def play(self, seeds: Sequence[int]) -> None:
        for first in range(0, len(seeds), SEEDS_BETWEEN_VACUUMS):
            if not connection.in_atomic_block:
                query("VACUUM")  # what was rolled back would slow the next histories
            with staged() as stage:
                for seed in seeds[first : first + SEEDS_BETWEEN_VACUUMS]:
                    self._play_seed(stage, seed)
                    if (self.totals.failures and self.stops_at_failure) or (
                        self.days and self.totals.days >= self.days
                    ):
                        return

    def _play_seed(self, stage: Stage, seed: int) -> None:
        outcome = stage.play_seed(seed, is_plain=self.is_plain)
        violation = outcome.violation
        is_new = violation is not None and violation.kind not in self.totals.failures
        self.totals.add(seed, outcome)
        if self.is_verbose:
            self.say("\n".join(outcome.log))
        ending = f"FAILED {violation.kind}" if violation else "ok"
        self.say(f"Seed {seed}: {outcome.days} days, {outcome.acts.total()} acts: {ending}")
        if violation:
            self.say(describe(shrink(outcome, stage.replay, self.most_replays if is_new else 0)))
