"""Runs whatever is due, in order. Any number of processes may call it at any time."""

from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from clearing import continuous, exchange
from clearing.arrears import debts
from clearing.corporate import dividends
from clearing.daily import services as daily
from clearing.delays import closing as delays
from clearing.delivery import confirmations
from clearing.depository import files, simulator, undelivered
from clearing.financing import escrow
from clearing.foreign import services as foreign
from clearing.link import tick as link
from core import clock, jobs, locks, messages, transfers
from core.database import query
from core.jobs import JobRun
from core.lookout import Lookout
from guarantees.requests import execution
from guarantees.watch import follow_calls_now
from market import sessions
from portal.control import reruns
from portal.control.running_again import work_on_closes
from portal.timetable import sharing
from portal.timetable.graph import holding_back
from portal.timetable.retrying import Troubles
from portal.timetable.scopes import CALLS, COLLATERAL, CONTINUOUS, LINK
from portal.timetable.table import GRAPH, JOBS, job_times

LISTENING = (confirmations, daily, execution, escrow, delays, debts, dividends, foreign)
LISTENERS = {purpose: listener for module in LISTENING for purpose, listener in module.LISTENERS.items()}
RERUNS = Lookout({"waiting": reruns.WAITING})


def _execute_order(order: messages.Message) -> None:
    if folder := files.folder():
        files.send_order(folder, order)
    else:
        simulator.execute_order(order)


HANDLERS: dict[str, messages.Handler] = {
    exchange.EXCHANGE: simulator.take_note,
    exchange.DEPOSITORY: simulator.take_note,
    transfers.ORDER: _execute_order,
    transfers.CONFIRMATION: partial(undelivered.book_confirmation, LISTENERS),
    **link.HANDLERS,
}


def run_due() -> bool:
    """Whether every job that is due has now ended. One that fails holds back only those that need it."""
    with locks.if_free(locks.Lock.TIMETABLE) as taken:
        if not taken:
            return False
        now = clock.now()
        _plan(now.date())
        folder = files.folder()
        is_read = bool(folder and link.listen(folder))
        messages.relay(HANDLERS)
        troubles = Troubles()
        while troubles.retry_units():
            messages.relay(HANDLERS)
        if RERUNS.sighted():
            work_on_closes()
        finished = _run_jobs(now)
        while folder and troubles.alone(LINK, partial(link.follow, folder, is_read=is_read)):
            messages.relay(HANDLERS)
            finished = _run_jobs(now)
        steps = {COLLATERAL: execution.execute_due_requests, CONTINUOUS: continuous.move_on}
        while sum(troubles.alone(scope, step) for scope, step in steps.items()):  # an answer may free the next step
            messages.relay(HANDLERS)
        troubles.alone(CALLS, follow_calls_now)
        return finished and not troubles.failed


def _run_jobs(now: datetime) -> bool:
    left: list[JobRun] = []
    for run in jobs.unfinished():
        if run.due_at > now:
            break
        if holding_back(GRAPH[run.job], run, left, now) or not _execute(run):
            left.append(run)
    return not left


def _execute(run: JobRun) -> bool:
    job = JOBS[run.job]
    is_done = jobs.execute(run, job.work, partial(sharing.lead, job.parts) if job.parts else None)
    if is_done:
        messages.relay(HANDLERS)
    return is_done


class Planned(NamedTuple):
    pk: int
    business_date: date
    job: str
    sequence: int
    due_at: datetime
    state: str


def _plan(today: date) -> None:
    """Give each job a row on every business day since the last one planned, and follow changes of hours."""
    rows = query(
        """SELECT id, business_date, job, sequence, due_at, state FROM core_jobrun
           WHERE business_date = (SELECT max(business_date) FROM core_jobrun)"""
    )
    latest = list(map(Planned._make, rows))
    for day in sessions.calendar().business_days(latest[0].business_date if latest else today, today):
        planned = {run.job: run for run in latest if run.business_date == day}
        if planned and all(run.state == JobRun.State.DONE for run in planned.values()):
            continue
        times = list(enumerate(job_times(day), 1))
        JobRun.objects.bulk_create(
            JobRun(business_date=day, job=each.job, sequence=sequence, due_at=each.at)
            for sequence, each in times
            if each.job not in planned
        )
        for sequence, each in times:
            if (run := planned.get(each.job)) and (run.due_at, run.sequence) != (each.at, sequence):
                jobs.unfinished().filter(pk=run.pk).update(due_at=each.at, sequence=sequence)
