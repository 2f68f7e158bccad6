"""Plays one history on the real timetable, checks it after every act, and rolls it back."""

import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path

from django.db import connection, transaction
from django.db.models import Sum

from benchmarks.simulator import endings, prices, results, risk
from benchmarks.simulator.acts import ACTS
from benchmarks.simulator.barred import BarredAccounts
from benchmarks.simulator.books import Books
from benchmarks.simulator.drawing import draw_steps
from benchmarks.simulator.funding import LEAVE_THE_DAY_ALONE, Forecast
from benchmarks.simulator.history import MOMENT, Step, Violation
from benchmarks.simulator.shortcuts import taking_shortcuts
from benchmarks.simulator.world import OPENING, START, Gone, World, build_house
from clearing.trades.models import Fraction
from core import clock
from core.database import query
from core.incidents.models import Incident
from core.jobs import JobRun
from core.messages import Message
from core.refusals import Refusal
from market import sessions
from portal.timetable.runner import run_due
from portal.timetable.table import job_times

MOST_DAYS_TO_END = 15
OFFICE_HOUR, DAY_END = time(9, 0), time(23, 0)
DONE, REFUSED = "done", "refused"


@dataclass
class Outcome:
    steps: list[Step] = field(default_factory=list)  # those drawn or given, without the closing ones
    refused: list[Step] = field(default_factory=list)
    log: list[str] = field(default_factory=list)  # every step, with how it ended
    acts: Counter[tuple[str, str]] = field(default_factory=Counter)  # by name, and done or refused
    days: int = 0
    funded_days: int = 0  # those whose whole funding schedule was checked against the ledger
    violation: Violation | None = None
    ended_at: datetime = START


class Player:
    def __init__(self, outcome: Outcome, books: Books, now: datetime) -> None:
        self.outcome, self.books, self.now = outcome, books, now
        self.world, self.barred = World(), BarredAccounts()
        self.was_done, self.ticked_at = False, now
        self.forecast: Forecast | None = None  # made at the last close, or after the last act that could change it
        self.closed_on = now.date() - timedelta(days=1)

    def go_to(self, target: datetime) -> None:
        """Ticks at the hour of each job on the way."""
        while self.now < target:
            day = self.now.date()
            midnight = clock.at(day + timedelta(days=1), time())
            is_business_day = sessions.calendar().is_business_day(day)
            stops = sorted({each.at for each in job_times(day)}) if is_business_day else []
            for stop in stops:
                if self.now < stop <= target and (stop >= self.world.workers_back_at or stop == stops[-1]):
                    self._tick(stop)
                    if stop == stops[-1]:
                        self._end_day()
            self.now = min(target, midnight)

    def _tick(self, moment: datetime) -> None:
        self.now = self.ticked_at = moment
        feed, day = self.world.feed, moment.date()
        with clock.held_at(moment):
            if moment.time() >= prices.PUBLISHED_AT and feed.published < day and self._is_business_day(day):
                feed.publish(day)
            run_due()

    def _is_business_day(self, day: date) -> bool:
        return sessions.calendar().is_business_day(day)

    def _end_day(self) -> None:
        self.outcome.days += 1
        with clock.held_at(self.now):
            self._check()
            if self.forecast:
                self.outcome.funded_days += self.forecast.check(self.world.workers_back_at)
            self.closed_on = self.now.date()
            self._forecast()

    def _forecast(self) -> None:
        self.forecast = Forecast(sessions.calendar().add(self.closed_on, 1))

    def _check(self) -> None:
        _require_no_incident()
        if failed := Message.objects.filter(handled_at=None).exclude(error="").first():
            raise Violation(f"Every message is handled ({failed.error.partition(':')[0]})", f"{failed} {failed.error}")
        self.books.verify()
        self.barred.check()
        risk.check_cached_margins(risk.current_basis())

    def play(self, step: Step) -> None:
        self.go_to(step.at)
        self.outcome.log.append(str(step))
        changes_the_day = step.act not in LEAVE_THE_DAY_ALONE
        with clock.held_at(step.at):
            if changes_the_day and self.forecast and self.forecast.made_at < self.ticked_at:
                self.forecast.check_so_far(self.world.workers_back_at)
            try:
                reason = self._act(step)
            except Gone:
                self.outcome.log[-1] += "  -> names what is not there"
                return
            self.outcome.log[-1] += f"  -> {reason or DONE}"
            self.outcome.acts[step.act, REFUSED if reason else DONE] += 1
            self.was_done = not reason
            if reason:
                self.outcome.refused.append(step)
            else:
                if step.at >= self.world.workers_back_at:
                    self._tick(step.at)
                self._check()
                if changes_the_day or not self.forecast:
                    self._forecast()

    def _act(self, step: Step) -> str:
        """Returns the code of its refusal, if any."""
        act = ACTS[step.act]
        is_limited = act.keeps_limits and not _leaves_daily_account(step)
        uses = risk.limit_uses(risk.current_basis()) if is_limited else {}
        before = self.books.fingerprint()
        try:
            rejection = act.do(self.world, **step.terms)
        except Refusal as refusal:
            self.books.require_unchanged(before, step.act)
            return refusal.code
        if is_limited:
            risk.check_limits(uses, risk.limit_uses(risk.current_basis()), step.act)
        return rejection or ""

    def wind_down(self) -> None:
        """Days pass with no new business until nothing is open."""
        self.go_to(max(self.now, clock.at(self.now.date(), DAY_END)))
        for _ in range(MOST_DAYS_TO_END):
            if not endings.first_open_thing():
                return
            day = sessions.calendar().add(self.now.date(), 1)
            self.go_to(morning := clock.at(day, OFFICE_HOUR))
            for step in endings.closing_steps(morning):
                self.play(step)
            self.go_to(clock.at(day, DAY_END))
        if left := endings.first_open_thing():
            kind, name = left
            raise Violation(f"Every {kind} reaches an end", f"{name} is still open on {self.now:{MOMENT}}")


def _leaves_daily_account(step: Step) -> bool:
    """The one move that need not keep the limit: it takes nothing from a final account."""
    if step.act != "allocate":
        return False
    side = Fraction.objects.open().filter(trade__trade=step.terms["trade"], side=step.terms["side"])
    held = side.filter(account__member__code=step.terms["by"]).exclude(account__kind="daily")
    final = held.values_list("account__code").annotate(Sum("quantity"))
    return all(step.terms["parts"].get(code, 0) >= quantity for code, quantity in final)


def _require_no_incident() -> None:
    """The feed and the depository never fail, so nothing has a reason to."""
    if incident := Incident.objects.order_by("id").first():
        raise Violation(f"No work fails ({incident.scope}, {incident.code})", f"{incident} {incident.cause}")
    if run := JobRun.objects.filter(state=JobRun.State.FAILED).first():
        raise Violation(f"The job {run.job} finishes ({run.error.partition(':')[0]})", run.error)


@contextmanager
def _rolled_back() -> Iterator[None]:
    """Ids go back too, so that a history is the same whatever was played before it."""
    sequences = query("SELECT sequencename::text, last_value FROM pg_sequences WHERE schemaname = current_schema")
    try:
        with transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        if not connection.needs_rollback:  # as after an interrupt, which an error here would hide
            query(
                """SELECT setval(quote_ident(name), coalesce(value, 1), value IS NOT NULL)
                   FROM unnest(%s::text[], %s::bigint[]) AS was (name, value)""",
                [list(column) for column in zip(*sequences, strict=True)],
            )


def _crash(error: Exception) -> Violation:
    ours = [frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame.filename]
    place = f"{type(error).__name__} in {Path(ours[-1].filename).stem}.{ours[-1].name}"
    return Violation(f"Nothing is raised but a refusal ({place})", "".join(traceback.format_exception(error, limit=-5)))


class Stage:
    """The house after its first close, from which any number of histories start."""

    def __init__(self) -> None:
        self.books = Books()
        with clock.held_at(OPENING):
            build_house()
        Player(Outcome(), self.books, OPENING).go_to(START)

    def play_seed(self, seed: int, *, is_plain: bool = False) -> Outcome:
        return self._play(lambda player: draw_steps(seed, player), is_plain=is_plain)

    def replay(self, steps: Sequence[Step]) -> Outcome:
        return self._play(lambda _player: steps, is_plain=True)

    def _play(self, steps_of: Callable[[Player], Iterable[Step]], *, is_plain: bool) -> Outcome:
        outcome = Outcome()
        player = Player(outcome, self.books, START)
        try:
            with _rolled_back(), nullcontext() if is_plain else taking_shortcuts():
                for step in steps_of(player):
                    outcome.steps.append(step)
                    player.play(step)
                player.wind_down()
                results.check_contract_results()
        except Violation as violation:
            outcome.violation = violation
        except Exception as error:
            outcome.violation = _crash(error)
        outcome.ended_at = player.now
        return outcome


@contextmanager
def staged() -> Iterator[Stage]:
    """It leaves the database as it found it."""
    with _rolled_back():
        yield Stage()
