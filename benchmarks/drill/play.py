"""Plays a script against a cluster: it sends the requests, keeps a hand on the clock, and strikes the blows."""

import random
import time
from bisect import bisect
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.db import connections

from benchmarks.drill import watch
from benchmarks.drill.books import Touched
from benchmarks.drill.client import PATIENCE, Answer, Client
from benchmarks.drill.cluster import WORKERS, Cluster
from benchmarks.drill.depository import Depository
from benchmarks.drill.desk import Desk
from benchmarks.drill.faults import JOB, REQUEST, Blow, Plan, Tally
from benchmarks.drill.mistakes import Mistakes
from benchmarks.drill.requests import Request
from benchmarks.drill.script import Script
from market.parameters import Parameters
from portal.demo.time_travel import follow_target

PAUSE, TICK_AGAIN = 0.03, 1.0  # seconds
MOST_AFTER_A_REQUEST, MOST_AFTER_A_SIGN = 0.03, 0.01  # seconds until the blow
KILLS_A_JOB = (Blow.WORKER_PROCESS, Blow.WORKER, Blow.POSTGRES)


class Player:
    def __init__(self, cluster: Cluster, folder: Path, script: Script, plan: Plan, seed: int) -> None:
        self.cluster, self.script, self.plan, self.chance = cluster, script, plan, random.Random(seed)
        self.client, self.watch = Client(cluster.port, script.tokens), watch.Watch()
        self.watch.database.execute(watch.PROBES)
        self.tally, self.touched, self.desk = Tally(), Touched(), Desk(script.days)
        self.depository = Depository(folder, script, self.desk, self.touched, self.tally)
        self.depository.schedule(plan.lapses, seed)
        Mistakes(self.desk, self.touched, self.tally, seed).schedule(plan.mistakes)
        self.answer_time = timedelta(minutes=int(Parameters(script.days[0])["answer_minutes"]))
        self.blows = deque(plan.jobs)
        self.struck: list[tuple[datetime, tuple[str, Blow]]] = []
        self.acknowledged: list[Request] = []

    def play(self) -> None:
        self.client.health()  # a web server that is still starting would not outlive a blow to the database
        for step in self.script.steps:
            if isinstance(step, Request):
                self._request(step, self.plan.requests.get(len(self.acknowledged)))
            else:
                self._reach(step)
                self.cluster.end_second_beat()
        for _jobs_done, blow in self.blows:  # they found no work in time
            self._strike_workers(blow)
        for _lapse in self.depository.lapses:  # no instruction suited it, so a blow takes its place
            self._strike_workers(Blow.WORKER)
        self._count_jobs_cut_short()
        if self.cluster.has_workers:
            self._require_recovery()
        self.watch.database.close()

    def _request(self, request: Request, blow: Blow | None) -> None:
        with ThreadPoolExecutor(1) as sender:
            sent = sender.submit(self.client.send, request)
            if blow:
                time.sleep(self.chance.uniform(0, MOST_AFTER_A_REQUEST))
                self.tally.caused[REQUEST, blow] += 1
                self.tally.met_work[REQUEST, blow] += not sent.done()
                self._strike(blow, sent=sent)
                self.tally.cut_short[REQUEST, blow] += bool(sent.result().failures)
            sent.result()
        self.acknowledged.append(request)
        if blow:  # a late copy of an old request: were the original lost, this would be taken for new
            old = self.chance.choice([each for each in self.acknowledged if each.method != "GET"])
            if not self.client.send(old).was_known:
                raise RuntimeError(f"Request {old.name} was acknowledged and then lost.")

    def _strike(self, blow: Blow, worker: str = WORKERS[0], sent: Future[Answer] | None = None) -> None:
        def while_frozen() -> None:
            if blow == Blow.POSTGRES_FROZEN_LONG:
                self.client.require_reported_down("database")
            elif blow in (Blow.VALKEY_FROZEN, Blow.VALKEY_FROZEN_LONG):
                self.client.require_reported_down("broker")
                if sent:  # members work without the broker
                    sent.result()

        self.struck.append((datetime.now(UTC), (REQUEST if sent else JOB, blow)))
        self.cluster.strike(blow, while_frozen, worker)
        if blow == Blow.POSTGRES:
            connections.close_all()
            self.watch.database.close()
            self.watch.connect()

    def _strike_workers(self, blow: Blow) -> None:
        worker = self.watch.first(watch.TICKING)
        self.tally.caused[JOB, blow] += 1
        self.tally.met_work[JOB, blow] += bool(worker)
        self._strike(blow, worker or WORKERS[0])

    def _strike_if_due(self) -> bool:
        """Called at each sign of work. Passing over half of them spreads blows over jobs and the messages between."""
        if not self.blows or self.chance.random() < 1 / 2 or self.watch.first(watch.JOBS_DONE) < self.blows[0][0]:
            return False
        time.sleep(self.chance.uniform(0, MOST_AFTER_A_SIGN))
        if not self.watch.first(watch.TICKING):
            return False
        _jobs_done, blow = self.blows.popleft()
        self._strike_workers(blow)
        return True

    def _reach(self, goal: datetime) -> None:
        self._take_turn(goal)
        moved_at, tick_at = time.monotonic(), 0.0
        while time.monotonic() - moved_at < PATIENCE:
            if not self.watch.first(watch.TICKING):
                if has_arrived := self._has_arrived(goal):
                    follow_target()  # a blow may have kept the last tick from the work that has no hour
                if has_arrived or self._has_turn():
                    if self._take_turn(goal):
                        return
                    moved_at, tick_at = time.monotonic(), 0.0
                if time.monotonic() > tick_at:
                    self.cluster.tick()
                    tick_at = time.monotonic() + TICK_AGAIN
            if self.watch.hears_of_work(PAUSE) and self._strike_if_due():
                moved_at, tick_at = time.monotonic(), 0.0
        stuck_at, troubles = self.watch.state().now, self.watch.rows(watch.TROUBLES)
        raise RuntimeError(f"The timetable stood at {stuck_at} for {PATIENCE} s: {troubles}")

    def _is_quiet(self, state: watch.State) -> bool:
        return state.are_messages_handled and not any(map(self.depository.has_mail, ("out", "in")))

    def _has_arrived(self, goal: datetime) -> bool:
        state = self.watch.state()
        return state.now >= goal and state.are_jobs_done and self._is_quiet(state)

    def _has_turn(self) -> bool:
        state = self.watch.state()
        if self.depository.has_mail("out"):
            return True
        return self._is_quiet(state) and (self.desk.has_errands(state.now) or self._cut_off(state) > state.now)

    def _cut_off(self, state: watch.State) -> datetime:
        """The house's clock waits with a job, and a wall's would not. This is when its wait for a lapse ends."""
        waiting = [] if state.are_jobs_done else self.watch.rows(watch.WAITING_JOBS)
        ends = [due + self.answer_time for due, orders in waiting if self.depository.keeps_waiting(orders)]
        return max(state.now, min(ends, default=state.now))

    def _take_turn(self, goal: datetime) -> bool:
        """The outside world acts, and says how far the clock may go. Returns whether it has reached `goal`."""
        with self.watch.between_ticks():
            state = self.watch.state()
            now = self.depository.now = state.now
            has_arrived = False
            if not self._is_quiet(state):
                self.depository.take_turn()
            elif self.desk.has_errands(now):
                self.desk.run_errands(now)
            else:
                has_arrived = self._has_arrived(goal)
                now = self.desk.next_stop(self._cut_off(state))
            self.watch.set_clock(now, self.desk.next_stop(goal))
        return has_arrived

    def _count_jobs_cut_short(self) -> None:
        """A job that starts again without having ended or failed was cut short by the last kill before that."""
        kills = [(moment, (place, blow)) for moment, (place, blow) in self.struck if blow in KILLS_A_JOB]
        moments = [moment for moment, _fault in kills]
        guilty = {bisect(moments, restart) - 1 for (restart,) in self.watch.rows("SELECT at FROM drill_restart")}
        for number in guilty:
            _moment, (place, blow) = kills[number]
            self.tally.cut_short[place, blow] += place == JOB

    def _require_recovery(self) -> None:
        """Both workers are back on the broker, and so is beat, since only its chores seal the audit trail."""
        deadline = time.monotonic() + PATIENCE
        while self.cluster.count_listening_workers() < len(WORKERS) or not self.watch.first(watch.IS_SEALED):
            self.cluster.require_alive()
            if time.monotonic() > deadline:
                raise RuntimeError(f"A worker or beat did not return to the broker in {PATIENCE} s.")
            time.sleep(0.1)
        self.cluster.require_alive()
