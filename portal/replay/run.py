"""Plays a scenario against the live services and timetable, moving only the clock."""

from collections import deque
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from itertools import groupby

from django.db import transaction

from accounts.models import Member
from clearing.acceptance.files import report_of
from clearing.acceptance.intake import REFUSED, receive_trades
from clearing.trades.product import PRODUCTS
from clearing.trades.rules import Report
from core import audit, clock, jobs
from core.clock import SimulatedClock
from core.refusals import Refusal
from guarantees.requests.services import notify_deposit
from market import sessions
from market.models import Price
from portal.replay.loading import Loader, pay_minimum_guarantees
from portal.replay.scenario import Scenario
from portal.timetable.runner import run_due
from portal.timetable.scopes import work_undone
from portal.timetable.simulation import advance_to, start_clock

BATCH = 50_000

Progress = Callable[[date, int, int], None]


class Feed:
    """The outside world: it reports each trade at its time, and each price just before its date's close."""

    def __init__(self, scenario: Scenario, loader: Loader) -> None:
        reports = (report_of(row.values) for row in scenario["trades"])
        self.trades = deque(sorted(reports, key=lambda report: (report.date, report.time)))
        prices = (
            Price(
                instrument=loader.instruments[row.values["symbol"]],
                day=row.values["date"],
                close=row.values["close"],
                volatility=row.values["volatility"],
            )
            for row in scenario["prices"]
        )
        self.prices = deque(sorted(prices, key=lambda price: price.day))
        self.deposits = deque(sorted((row.values for row in scenario["collateral"]), key=lambda row: row["date"]))
        self.loader = loader
        self.extensions = scenario.extensions
        self.conflicts: list[str] = []

    def __call__(self, start: datetime, end: datetime) -> None:
        self._publish_prices(start.date() - timedelta(days=1))
        self._deposit(end)
        due = []
        while self.trades and (self.trades[0].date, self.trades[0].time) < (end.date(), end.time()):
            due.append(self.trades.popleft())
        for day, reports in groupby(due, key=lambda report: report.date):
            self._send(day, list(reports))
        if end.time() >= sessions.windows(end.date())[sessions.Session.CLOSE].opens:
            self._publish_prices(end.date())
        for extension in self.extensions:
            extension.feed(start, end)

    def _deposit(self, end: datetime) -> None:
        """Notified in the night before, so that it is executed when deposits open."""
        while self.deposits and self.deposits[0]["date"] <= end.date():
            row = self.deposits.popleft()
            account = self.loader.accounts[f"{row['member']}/{row['account']}"]
            with clock.held_at(clock.at(row["date"], time())):
                notify_deposit(
                    actor=None,
                    member=account.member,
                    purpose="position",
                    account=account,
                    instrument=None,
                    quantity=row["amount"],
                )

    def _send(self, day: date, reports: list[Report]) -> None:
        """Trades go in batches. A repo or loan is followed through before the next trade, as it is in life."""
        batch: list[Report] = []
        for report in reports:
            batch.append(report)
            waits = PRODUCTS[report.product].waits
            if len(batch) == BATCH or waits or report is reports[-1]:
                with clock.held_at(clock.at(day, report.time)):
                    receipts = receive_trades(actor=None, reports=batch)
                    if waits:
                        run_due()
                self.conflicts += [receipt.trade for receipt in receipts if receipt.status == REFUSED]
                batch = []

    def _publish_prices(self, through: date) -> None:
        due = []
        while self.prices and self.prices[0].day <= through:
            due.append(self.prices.popleft())
        Price.objects.bulk_create(due, batch_size=5_000)


def replay(scenario: Scenario, until: date, progress: Progress) -> list[str]:
    """Run to the close of `until`, and return what the user should know besides the results."""
    if Member.objects.exists() or SimulatedClock.objects.exists():
        raise Refusal("not_empty", "The --keep folder already holds data. Name a new one.")
    trade_dates = {row.values["date"] for row in scenario["trades"]}
    first = min(trade_dates.union(*(each.trade_dates() for each in scenario.extensions)), default=until)
    if until < first:
        raise Refusal("until_too_early", f"--until {until} is before the first trade, on {first}.")
    loader = Loader()
    with transaction.atomic():
        start_clock(SimulatedClock.Origin.REPLAY, clock.at(first, time()))
        loader.load(scenario)
        pay_minimum_guarantees()
    feed = Feed(scenario, loader)
    days = sorted({*sessions.calendar().business_days(first, until), until})
    for done, day in enumerate(days):
        progress(day, done, len(days))
        arrived = advance_to(clock.at(day, time.max), feed)
        if undone := work_undone().first():  # a replay has no operator to mend it
            raise Refusal("job_failed", f"The job {undone} failed. {undone.cause}")
        if not arrived:
            raise Refusal("job_failed", f"The job {jobs.unfinished().first()} did not end.")
    audit.seal()
    progress(until, len(days), len(days))
    notes = [note for extension in scenario.extensions for note in extension.notes()]
    if feed.conflicts:
        ids = ", ".join(feed.conflicts[:10])
        notes.append(f"{len(feed.conflicts)} rows were refused for repeating a trade id with other content: {ids}")
    if feed.trades:
        notes.append(f"{len(feed.trades)} trades come after --until and were not sent.")
    return notes
