"""The swaps and curves of a replay."""

from collections import deque
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby

from accounts.models import Account, Swap
from clearing.acceptance.intake import REFUSED
from clearing.swaps import files as swap_files
from clearing.swaps.acceptance import receive_swaps
from clearing.swaps.rules import SwapReport
from core import clock
from core.tables.reader import MalformedFile
from market import sessions
from market.curves import files as curve_files
from market.curves.reading import FIXING
from market.curves.services import Quoted, load_curves
from market.models import Parameter
from portal.replay.extension import Extension
from portal.replay.loading import Loader
from portal.replay.scenario import Scenario, bad_rows

LONGEST_LOOK_BACK = timedelta(days=366 * 16)


class SwapsExtension(Extension):
    files = {"swaps": swap_files.COLUMNS, "curves": curve_files.COLUMNS}
    checks = {"curves": curve_files.check_term}
    trades_file = "swaps"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        reports = (SwapReport(**row.values) for row in scenario["swaps"])
        self.swaps = deque(sorted(reports, key=lambda report: (report.date, report.time)))
        self.has_swaps = bool(self.swaps)
        self.curves: deque[Quoted] = deque()
        rates = (row.values for row in scenario["rates"])
        self.fixings: dict[date, Decimal] = {row["date"]: row["value"] for row in rates if row["name"] == FIXING}
        self.fixed_through = min(self.fixings, default=date.max)
        self.carried: list[date] = []
        self.conflicts: list[str] = []

    def books(self) -> Iterable[str]:
        return [Account.Book.SWAPS] if self.has_swaps else []

    def load(self, loader: Loader) -> None:
        try:
            self.curves.extend(curve_files.curves_of(self.scenario["curves"]))
        except MalformedFile as malformed:
            raise bad_rows([{"file": "curves.csv", **problem} for problem in malformed.details]) from malformed

    def feed(self, start: datetime, end: datetime) -> None:
        if not (self.has_swaps or self.curves):
            return
        self._carry_fixings(end.date())
        self._publish_curves(start.date() - timedelta(days=1))
        due = []
        while self.swaps and (self.swaps[0].date, self.swaps[0].time) < (end.date(), end.time()):
            due.append(self.swaps.popleft())
        for day, reports in groupby(due, key=lambda report: report.date):
            self._send(day, list(reports))
        if end.time() >= sessions.windows(end.date())[sessions.Session.CLOSE].opens:
            self._publish_curves(end.date())

    def _send(self, day: date, reports: list[SwapReport]) -> None:
        """A batch arrives at the time of its last swap, so it never spans an edge of the session."""
        session = sessions.windows(day)[sessions.Session.SWAPS]
        for _is_open, alike in groupby(reports, key=lambda report: report.time in session):
            batch = list(alike)
            with clock.held_at(clock.at(day, batch[-1].time)):
                receipts = receive_swaps(actor=None, reports=batch)
            self.conflicts += [receipt.trade for receipt in receipts if receipt.status == REFUSED]

    def _publish_curves(self, through: date) -> None:
        due = []
        while self.curves and self.curves[0].day <= through:
            due.append(self.curves.popleft())
        if due:
            with clock.held_at(max(clock.now(), clock.at(through, datetime.min.time()))):
                load_curves(actor=None, source="curves.csv", curves=due)

    def _carry_fixings(self, through: date) -> None:
        """A rate of the folder is in force until the next, whereas a swap needs one dated on each business day."""
        if not self.has_swaps or through <= self.fixed_through:
            return
        calendar, rate, rows = sessions.calendar(), Decimal(0), []
        day = max(each for each in self.fixings if each <= max(self.fixed_through, through - LONGEST_LOOK_BACK))
        while day <= through:
            rate = self.fixings.get(day, rate)
            if day not in self.fixings and calendar.is_business_day(day):
                self.fixings[day] = rate
                rows.append(Parameter(name=FIXING, effective_from=day, value=rate, source="rates.csv"))
            day += timedelta(days=1)
        Parameter.objects.bulk_create(rows)
        self.carried += [row.effective_from for row in rows]
        self.fixed_through = through

    @staticmethod
    def decisions() -> Iterable[tuple[str, str, str]]:
        for trade, reason in Swap.objects.order_by("id").values_list("trade", "reason").iterator(10_000):
            yield trade, Swap.Status.REJECTED if reason else Swap.Status.ACCEPTED, reason

    def notes(self) -> Iterator[str]:
        if self.carried:
            yield f"{len(self.carried):,} business days have no overnight IBR of their own, and took the last one."
        if self.conflicts:
            ids = ", ".join(self.conflicts[:10])
            yield f"{len(self.conflicts)} swaps were refused for repeating an id with other content: {ids}"
        if self.swaps:
            yield f"{len(self.swaps)} swaps come after --until and were not sent."
