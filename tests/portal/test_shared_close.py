"""Workers share the close by clearing member, and store what one alone would."""

import threading
from dataclasses import replace

from django.db import transaction

from accounts.webhooks.sending import SENDER_LOCK
from clearing.models import Charge
from core import locks
from core.clock import SimulatedClock
from core.database import query
from core.jobs import JobRun
from guarantees.models import AccountClose, MemberClose
from portal.reports.models import Report, Statement
from portal.timetable import sharing
from portal.timetable.runner import run_due
from portal.timetable.table import JOBS
from tests.house import WEDNESDAY, at_once, moment

# 400 pesos of margin a share, on each side.
MARGINS = {"M01": 40_000, "M02": 40_000, "M03": 20_000, "M04": 20_000}


def reach_the_close(house):
    house.trade("M01/T0101", "M02/T0101", 100)
    house.trade("M04/T0101", "M03/T0101", 50)
    house.go(WEDNESDAY, "18:59")
    SimulatedClock.objects.update(now=moment(WEDNESDAY, "19:00"))


def margin_parts_by(work, monkeypatch):
    job = JOBS["margin"]
    monkeypatch.setitem(JOBS, "margin", replace(job, parts=job.parts._replace(work=work)))
    return job.parts.work


def assert_closed_once():
    assert dict(MemberClose.objects.values_list("member__code", "required")) == MARGINS
    debits = Charge.objects.filter(concept="position_guarantee").values_list("member__code", "amount")
    assert sorted(debits) == [(code, -margin) for code, margin in MARGINS.items()]
    assert MemberClose.objects.get(member__code="M01").limits["lri_use"] == 60_000
    assert {each.member.code: each.figures["guarantees"]["required"] for each in Statement.objects.all()} == MARGINS
    assert [
        [row[2] for row in each.stored_rows()] for each in Report.objects.filter(kind="margin").order_by("member")
    ] == [[margin] for margin in MARGINS.values()]


def test_two_workers_do_parts_at_the_same_time_while_writers_wait(live_house, monkeypatch):
    reach_the_close(live_house)
    started, both_at_work, workers, writer_got_in = threading.Event(), threading.Barrier(2), set(), []

    def meet_then_work(day, clearer):
        if threading.get_ident() not in workers:
            workers.add(threading.get_ident())
            started.set()
            both_at_work.wait(60)
        usual(day, clearer)

    def second_worker():
        assert started.wait(60)
        with transaction.atomic():
            writer_got_in.append(locks.try_to_take(locks.Lock.BOOKS))
        return sharing.lend_a_hand()

    usual = margin_parts_by(meet_then_work, monkeypatch)
    finished, lent = at_once(run_due, second_worker)
    assert (finished, lent >= 1, writer_got_in) == (True, True, [False])
    assert_closed_once()


def test_a_part_that_fails_leaves_nothing_and_those_before_it_are_not_repeated(house, monkeypatch):
    reach_the_close(house)
    attempted = []

    def crash_once_in_the_second(day, clearer):
        attempted.append(clearer)
        usual(day, clearer)
        if len(attempted) == 2:
            raise OSError("disk full")

    usual = margin_parts_by(crash_once_in_the_second, monkeypatch)
    assert not run_due()
    assert JobRun.objects.get(job="margin").error == "OSError: disk full"
    assert set(AccountClose.objects.values_list("account__member__code", flat=True)) == {"M01", "M04"}
    assert run_due()
    assert attempted == [house.members[code].pk for code in ("M01", "M02", "M02", "M03")]
    assert_closed_once()


def test_a_job_does_by_itself_the_parts_that_nobody_did(house, monkeypatch):
    reach_the_close(house)
    for name in ("margin", "close", "reports"):
        monkeypatch.setitem(JOBS, name, replace(JOBS[name], parts=None))
    assert run_due()
    assert_closed_once()


def test_no_hand_is_lent_to_a_job_whose_turn_has_not_come(house):
    reach_the_close(house)
    assert sharing.lend_a_hand() == 0
    assert not MemberClose.objects.exists()


def test_sending_a_webhook_holds_up_no_part(live_house):
    def claim_the_first():
        with transaction.atomic():
            return locks.claim_part(1, wait=False)

    with transaction.atomic():
        query("SELECT pg_advisory_xact_lock(%s, %s)", SENDER_LOCK)
        assert at_once(claim_the_first) == [True]
