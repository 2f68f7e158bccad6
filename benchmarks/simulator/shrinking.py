"""Cuts a failing history down to a short one that fails in the same way."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from benchmarks.simulator.history import Step
from benchmarks.simulator.play import Outcome

TRADE_ID = re.compile(r'"(T\d{1,3})"')


def shrink(failed: Outcome, replay: Callable[[Sequence[Step]], Outcome], most_replays: int) -> Outcome:
    """Leaves out one group of steps after another, and keeps each cut after which it still fails."""
    assert failed.violation
    kind, best = failed.violation.kind, failed
    tried: set[tuple[str, ...]] = set()
    is_shorter = True
    while is_shorter:
        is_shorter = False
        for cut in _cuts(best):
            rest = [step for step in best.steps if step not in cut]
            text = tuple(map(str, rest))
            if len(rest) == len(best.steps) or text in tried:
                continue
            if len(tried) == most_replays:
                return best
            tried.add(text)
            outcome = replay(rest)
            if outcome.violation and outcome.violation.kind == kind:
                best, is_shorter = outcome, True
    return best


def _trades_of(step: Step) -> set[str]:
    return set(TRADE_ID.findall(json.dumps(step.terms)))


def _cuts(failed: Outcome) -> Iterator[list[Step]]:
    """The boldest first, since each replay costs seconds."""
    steps = failed.steps
    yield failed.refused
    trades = sorted({trade for step in steps for trade in _trades_of(step)}, key=lambda trade: int(trade[1:]))
    size = len(trades)
    while size := size // 2:
        for first in range(0, len(trades), size):
            yield [step for step in steps if _trades_of(step) & set(trades[first : first + size])]
    for name, _count in Counter(step.act for step in steps).most_common():
        yield [step for step in steps if step.act == name]
    for step in reversed(steps):
        yield [step]
