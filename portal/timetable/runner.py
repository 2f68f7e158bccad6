"""Runs whatever is due, in order. Any number of processes may call it at any time."""

from datetime import date, datetime
from functools import partial

from clearing import continuous, exchange
from clearing.arrears import debts
from clearing.corporate import dividends
from clearing.daily import services as daily
from clearing.delays import closing as delays
from clearing.delivery import confirmations
from clearing.depository import files, simulator
from clearing.financing import escrow
from core import clock, jobs, locks, messages, transfers
from core.jobs import JobRun
from guarantees.requests import execution
from guarantees.watch import follow_calls_now
from market import sessions
from portal.timetable import sharing
from portal.timetable.retrying import retry_incidents
from portal.timetable.table import JOBS, job_times

LISTENING = (confirmations, daily, execution, escrow, delays, debts, dividends)
LISTENERS = {purpose: listener for module in LISTENING for purpose, listener in module.LISTENERS.items()}


def _execute_order(order: messages.Message) -> None:
    if folder := files.folder():
        files.send_order(folder, order)
    else:
        simulator.execute_order(order)


HANDLERS: dict[str, messages.Handler] = {
    exchange.EXCHANGE: simulator.take_note,
    exchange.DEPOSITORY: simulator.take_note,
    transfers.ORDER: _execute_order,
    transfers.CONFIRMATION: partial(transfers.book_confirmation, LISTENERS),
}


def run_due() -> bool:
    """Whether everything due is now done. A failed job holds back those after it."""
    with locks.if_free(locks.Lock.TIMETABLE) as taken:
        if not taken:
            return False
        now = clock.now()
        _plan(now.date())
        if folder := files.folder():
            files.collect_answers(folder)
        messages.relay(HANDLERS)
        retry_incidents()
        finished = _run_jobs(now)
        while execution.execute_due_requests() + continuous.move_on():  # each answer may free the next step
            messages.relay(HANDLERS)
        follow_calls_now()
        return finished


def _run_jobs(now: datetime) -> bool:
    while (run := jobs.unfinished().first()) and run.due_at <= now:
        job = JOBS[run.job]
        if not jobs.execute(run, job.work, partial(sharing.lead, job.parts) if job.parts else None):
            return False
        messages.relay(HANDLERS)
    return True


def _plan(today: date) -> None:
    """Give each job a row on every business day since the last one planned, and follow changes of hours."""
    last_planned = JobRun.objects.values_list("business_date", flat=True).last()
    for day in sessions.calendar().business_days(last_planned or today, today):
        planned = {run.job: run for run in JobRun.objects.filter(business_date=day)}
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
