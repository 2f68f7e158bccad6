"""The quick run of the business simulator, and that it fails, shrinks and replays as it should."""

import click
import pytest

from benchmarks.simulator.__main__ import read_seeds
from benchmarks.simulator.faults import FAULTS
from benchmarks.simulator.history import Violation, read_history, write_history
from benchmarks.simulator.play import DONE, Outcome, staged
from benchmarks.simulator.run import Run, describe
from benchmarks.simulator.shrinking import shrink

CROSS = """
# A cross needs no margin, but taking one side out of it does: far more than M03's limit.
2026-06-24 09:00 cash_trade {"trade": "T1", "symbol": "ISA", "buyer": "M01/", "seller": "M02/", "quantity": 5, "price": "20000"}
2026-06-24 09:05 cash_trade {"trade": "T2", "symbol": "ISA", "buyer": "M03/P1401", "seller": "M03/P1401", "quantity": 900000, "price": "20000"}
2026-06-24 09:10 annul {"trade": "T9"}
2026-06-24 09:15 allocate {"by": "M03", "trade": "T2", "side": "buy", "parts": {"T0001": 900000}}
"""  # noqa: E501


def test_the_quick_run_holds_every_invariant(db):
    said = []
    run = Run(said.append, days=10)
    run.play([6, 3, 5])
    assert not run.totals.failures, "\n".join(said)
    assert run.totals.days >= 10 and run.totals.count(DONE) >= 10


def test_a_fault_is_caught_and_shrunk_to_a_history_that_replays(db):
    steps = read_history(CROSS)
    with staged() as stage, FAULTS["correction-skips-limit"]():
        failed = stage.replay(steps)
        assert failed.violation.kind == "No allocate takes a limit past 100%"
        printed = describe(shrink(failed, stage.replay, most_replays=10))
        assert read_history(printed) == [steps[1], steps[3]]
        assert stage.replay(read_history(printed)).violation.kind == failed.violation.kind


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_still_has_its_place_in_the_code(name):
    with FAULTS[name]() as replacement:
        assert replacement is not None


def test_shrinking_keeps_only_cuts_that_fail_alike_and_stops_at_its_budget():
    steps = read_history("".join(f'2026-06-24 09:0{n} annul {{"trade": "T{n}"}}\n' for n in range(8)))
    replays = []

    def replay(rest):
        replays.append(rest)
        kind = "ours" if steps[2] in rest and steps[6] in rest else "another"
        return Outcome(steps=list(rest), violation=Violation(kind))

    failed = Outcome(steps=steps, violation=Violation("ours"))
    assert shrink(failed, replay, most_replays=3).violation.kind == "ours" and len(replays) == 3
    assert shrink(failed, replay, most_replays=99).steps == [steps[2], steps[6]]


def test_histories_and_seeds_are_read_or_refused_with_the_cause():
    steps = read_history(CROSS)
    assert len(steps) == 4 and read_history(write_history(steps)) == steps
    with pytest.raises(ValueError, match="Line 2 is earlier"):
        read_history(write_history([steps[1], steps[0]]))
    with pytest.raises(ValueError, match="Line 1 is not a date"):
        read_history("2026-06-24 09:00 annul T1")
    assert read_seeds("7, 20-22") == [7, 20, 21, 22]
    with pytest.raises(click.BadParameter):
        read_seeds("9-3")
