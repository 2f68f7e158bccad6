from dataclasses import replace
from datetime import time

import pytest
from django.core.exceptions import ImproperlyConfigured

from accounts.models import User
from clearing.models import Instruction
from core import clock, ledger
from core.clock import SimulatedClock
from core.jobs import JobRun
from market.models import SessionHours
from portal.demo.logins import PASSWORD, demo_token, ensure_logins
from portal.demo.time_travel import follow_target, request_jump
from portal.mode import require_matching_database
from portal.timetable.runner import run_due
from portal.timetable.simulation import advance_to
from portal.timetable.table import JOBS, next_cut_off
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, at_once, moment, refused, trade_cash


def test_after_an_outage_of_days_every_job_runs_once_and_in_order(house):
    house.trade()
    run_due()
    SimulatedClock.objects.update(now=moment(TUESDAY, "23:00"))
    assert run_due() and run_due()
    expected = [(day, job, "done", 1) for day in (WEDNESDAY, THURSDAY, FRIDAY, TUESDAY) for job in JOBS]
    assert list(JobRun.objects.values_list("business_date", "job", "state", "attempts")) == expected
    assert ledger.balances("securities:M01:T0101") == {"ECOPETROL": 100}


def test_a_failed_job_leaves_nothing_holds_back_the_rest_and_is_retried(house, monkeypatch):
    house.trade()
    house.go(FRIDAY, "11:00")
    netting = JOBS["netting"]

    def net_then_crash(day):
        netting.work(day)
        raise OSError("disk full")

    with monkeypatch.context() as fault:
        fault.setitem(JOBS, "netting", replace(netting, work=net_then_crash))
        assert not advance_to(moment(FRIDAY, "20:00"))
    assert not Instruction.objects.exists()
    assert "disk full" in house.browser("operator").get("/admin/core/jobrun/").text
    assert "has failed" in house.browser("operator").get("/").text
    assert house.browser().get("/healthz").json()["timetable"] == "failed"
    house.go(FRIDAY, "20:00")
    assert JobRun.objects.get(business_date=FRIDAY, job="netting").attempts == 2
    assert Instruction.objects.filter(status="settled").count() == 2


def test_a_job_left_running_by_a_dead_worker_is_taken_up(house):
    run_due()
    JobRun.objects.filter(job="netting").update(state="running", attempts=1)
    house.go(WEDNESDAY, "12:00")
    assert JobRun.objects.get(job="netting").state == "done"


def test_several_workers_at_once_settle_once(live_house):
    live_house.trade()
    run_due()
    SimulatedClock.objects.update(now=moment(FRIDAY, "23:00"))
    assert any(at_once(run_due, run_due, run_due))
    assert set(JobRun.objects.values_list("state", "attempts")) == {("done", 1)}
    assert trade_cash("M02") == 200_000


def test_jobs_follow_new_hours_and_keep_their_order(house):
    run_due()
    SessionHours.objects.create(session="cash_settlement", effective_from=WEDNESDAY, opens=time(13), closes=time(18))
    house.go(WEDNESDAY, "12:45")
    due = dict(JobRun.objects.filter(state="waiting").values_list("job", "due_at"))
    assert due["netting"] == due["client_delivery"] == moment(WEDNESDAY, "13:00")


def test_after_friday_the_next_cut_off_skips_the_holiday(house):
    assert next_cut_off(moment(FRIDAY, "22:00")).at.date() == TUESDAY


def test_the_banner_sets_a_target_and_the_worker_goes_there(house):
    visitor = house.browser()
    visitor.post("/demo/jump/", {"to": "day"})
    assert clock.now() == moment(WEDNESDAY, "10:00")
    assert "Running the day" in visitor.get("/demo/progress/").text
    follow_target()
    assert clock.now() == moment(THURSDAY, "10:30")
    assert visitor.get("/demo/progress/")["HX-Refresh"] == "true"


def test_production_has_neither_the_movable_clock_nor_demo_users(house, settings):
    ensure_logins()
    user, visitor = User.objects.get(username="operator"), house.browser()
    credentials = {"username": "operator", "password": PASSWORD}
    assert visitor.post("/login/", credentials).status_code == 302
    settings.DEMO = False
    assert clock.now() != moment(WEDNESDAY, "10:00")
    assert visitor.get("/").status_code == 302
    assert visitor.post("/login/", credentials).status_code == 200
    assert visitor.get("/api/v1/day/", headers={"Authorization": f"Bearer {demo_token(user)}"}).status_code == 401
    for act in (ensure_logins, lambda: request_jump(True), lambda: advance_to(moment(FRIDAY, "10:00"))):
        with refused("forbidden"):
            act()
    with pytest.raises(ImproperlyConfigured, match="holds a demo"):
        require_matching_database()


def test_the_demo_keeps_off_real_books(house):
    SimulatedClock.objects.all().delete()
    with pytest.raises(ImproperlyConfigured, match="no demo made"):
        require_matching_database()
