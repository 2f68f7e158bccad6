"""A close is run again by the worker: once, whole, in sight, and before the daily settlement pays."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing.models import DailySettlement
from core.models import Incident, JobRun
from portal.control import running_again
from portal.control.closes import watch_close
from portal.control.models import CloseRun, Rerun
from portal.control.repair import run_close_again
from portal.timetable.runner import run_due
from tests.clearing.test_derivatives import paid
from tests.house import THURSDAY, WEDNESDAY, at_once, refused
from tests.portal.test_bad_days import tick_at
from tests.portal.test_repair import ask, close_at_ten_times_the_price, shown

WRONG, RIGHT = -1_805_000_000, -500_000  # 50,000 × (4,000 − 40,100), and × (4,000 − 4,010)


class Killed(BaseException):
    pass


def corrected(house):
    house.user("operator")
    close_at_ten_times_the_price(house)
    house.close_at("USDF", 4_010)
    return house


def variation():
    return paid("variation", WEDNESDAY)["M02"]


def fail_at_the_reports(patch, error):
    def fail(*_arguments):
        raise error

    patch.setattr(running_again, "reissue_reports", fail)


def test_no_web_request_computes_the_close_and_nobody_approves_it_unseen(house):
    corrected(house)
    approver = house.api("operator.2")
    with CaptureQueriesContext(connection) as in_requests:
        approval = ask(house, "again", day=WEDNESDAY)
        decision = f"/api/v1/approvals/{approval.pk}/decision/"
        assert approver.post(decision, {"approve": True}).json()["error"]["code"] == "figures_not_ready"
        assert 'hx-trigger="every 2s"' in house.browser("operator.2").get(f"/approvals/{approval.pk}/").text
    watch_close()
    run_due()
    assert shown(approval)["Margin of M02"] == "$ 126,315,000 → $ 12,631,500" and variation() == WRONG
    house.close_at("USDF", 4_010)  # the figures no longer stand on the last prices
    assert approver.post(decision, {"approve": True}).status_code == 409
    watch_close()
    run_due()
    with CaptureQueriesContext(connection) as in_the_approval:
        assert approver.post(decision, {"approve": True}).status_code == 200
    assert not [each for each in (*in_requests, *in_the_approval) if "guarantees_accountclose" in each["sql"]]
    assert variation() == WRONG and "It waits for a worker." in house.browser("operator").get("/closes/").text
    with refused("close_running"):
        run_close_again(actor=None, day=WEDNESDAY, reason="Twice")
    run_due()
    assert variation() == RIGHT and house.inbox("operator")[-1] == "The close of 2026-07-08 has been run again."
    assert approver.get("/api/v1/close-reruns/").json()["results"][0]["state"] == "done"


def test_its_steps_are_seen_and_a_killed_worker_leaves_nothing(live_house, monkeypatch):
    api, seen = corrected(live_house).api("operator"), []
    run_close_again(actor=None, day=WEDNESDAY, reason="A typing error")

    def progress():
        [[rerun]] = at_once(lambda: api.get("/api/v1/close-reruns/").json()["results"])
        return rerun["state"], rerun["step"]

    def look_then_die(*_arguments):
        seen.append(progress())
        raise Killed

    with monkeypatch.context() as fault, pytest.raises(Killed):
        fault.setattr(running_again, "reissue_reports", look_then_die)
        run_due()
    assert seen == [("waiting", len(running_again.STEPS))]
    assert (progress(), variation()) == (("waiting", 0), WRONG)
    at_once(run_due, run_due)
    assert (variation(), CloseRun.objects.filter(kind="again").count()) == (RIGHT, 1)


def test_the_daily_settlement_waits_for_a_worker_that_was_down(house, monkeypatch):
    corrected(house)
    run_close_again(actor=None, day=WEDNESDAY, reason="A typing error")
    with monkeypatch.context() as fault:
        fail_at_the_reports(fault, OSError("disk full"))
        assert not tick_at(THURSDAY, "07:10")
    assert not DailySettlement.objects.exists()
    assert JobRun.objects.get(state="failed").job == "daily_settlement"
    assert run_due() and variation() == RIGHT and not Incident.objects.open().exists()
    assert DailySettlement.objects.get(member__code="M02").charges.filter(concept="variation").count() == 2


def test_one_that_keeps_failing_gives_way_to_the_daily_settlement(house, monkeypatch):
    corrected(house)
    run_close_again(actor=None, day=WEDNESDAY, reason="A typing error")
    fail_at_the_reports(monkeypatch, ValueError("a made-up fault"))
    run_due()
    assert "a made-up fault" in Incident.objects.open().get(scope="close_again").cause
    assert tick_at(THURSDAY, "07:00")
    assert (Rerun.objects.get().state, variation()) == ("failed", WRONG)
    assert DailySettlement.objects.filter(paid_at__isnull=False).exists()
    assert any("It is paid as it was: adjust it." in text for text in house.inbox("operator"))
    assert "a made-up fault" in house.browser("operator").get("/closes/").text
