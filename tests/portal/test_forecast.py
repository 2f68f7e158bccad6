"""The simulator's check of the funding schedule catches a payment that the schedule leaves out."""

import pytest

from benchmarks.simulator.funding import Forecast
from benchmarks.simulator.history import Violation
from core import clock
from portal.funding import gross, schedule
from tests.house import WEDNESDAY


def test_a_reading_taken_after_an_act_is_held_to_the_ledger(house, monkeypatch):
    house.repo()
    never_out = clock.now()
    right = Forecast(WEDNESDAY)
    with monkeypatch.context() as faulty:
        faulty.setattr(schedule, "SOURCES", [each for each in schedule.SOURCES if each != gross.gross_legs])
        wrong = Forecast(WEDNESDAY)
    house.go(WEDNESDAY, "18:30")
    right.check_so_far(never_out)
    assert right.check(never_out)
    for check in (wrong.check_so_far, wrong.check):
        with pytest.raises(Violation, match=r"M01 was told 0 .* and -1,500,000"):
            check(never_out)
