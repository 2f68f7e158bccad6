"""The business day: the house's own jobs, with each segment's among them."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from django.utils.translation import gettext_lazy as _

from clearing.daily.corrections import charge_margins_again
from clearing.daily.services import charge_shortfalls, charge_structure, declare_late
from clearing.fees.accrual import accrue_fees
from clearing.fees.corrections import correct_fees
from clearing.interest.services import invest_cash
from clearing.segments.base import SEGMENTS
from clearing.segments.jobs import Job, interleave
from core import clock
from core.moved import forward
from core.parts import Parts
from core.refusals import Text
from guarantees.close import structures_to_margin
from guarantees.requests.execution import release_idle_shares
from market import sessions
from market.sessions import Session
from portal.control.closes import begin_close
from portal.control.paying import settle_last_close
from portal.control.readiness import warn_operators
from portal.reports.freezing import freeze_account_rows, freeze_reports, structures_to_report
from portal.reports.statements import freeze_statements, freeze_statements_of, structures_without_statement
from portal.timetable.graph import graph_of

MARGINS = Parts(structures_to_margin, charge_structure)
STATEMENTS = Parts(structures_without_statement, freeze_statements_of)
REPORTS = Parts(structures_to_report, freeze_account_rows)

HOUSE_JOBS = (
    Job(Session.DAILY_SETTLEMENT, "opens", "daily_settlement", settle_last_close, _("Daily settlement")),
    Job(Session.DEPOSITS, "opens", "idle_shares", release_idle_shares, _("Idle pledged shares go back"), needs=()),
    Job(
        Session.DAILY_SETTLEMENT,
        "closes",
        "late_daily",
        declare_late,
        _("Late cash"),
        is_minor=True,
        needs=("daily_settlement",),
    ),
    Job(
        Session.CASH_SETTLEMENT,
        "closes",
        "readiness",
        warn_operators,
        _("Readiness for the close"),
        is_minor=True,
        needs=(),
    ),
    Job(Session.CLOSE, "opens", "closing_prices", begin_close, _("Prices of the close"), is_minor=True, needs=()),
    Job(Session.CLOSE, "opens", "interest", invest_cash, _("Interest on cash collateral"), is_minor=True, needs=()),
    Job(
        Session.CLOSE,
        "opens",
        "fees",
        accrue_fees,
        _("Fees"),
        is_minor=True,
        needs=(),
        awaits=("interest",),
        again=correct_fees,
    ),
    Job(
        Session.CLOSE,
        "opens",
        "margin",
        charge_shortfalls,
        _("Margin and limits"),
        parts=MARGINS,
        needs=(),
        awaits=("daily_settlement",),
        again=charge_margins_again,
    ),
    Job(
        Session.CLOSE,
        "opens",
        "close",
        freeze_statements,
        _("Close and statements"),
        parts=STATEMENTS,
        awaits=("interest", "fees"),
    ),
    Job(Session.CLOSE, "opens", "reports", freeze_reports, _("Reports"), is_minor=True, parts=REPORTS),
)
TIMETABLE = interleave(HOUSE_JOBS, [segment.jobs for segment in SEGMENTS.values()])
JOBS = {job.name: job for job in TIMETABLE}
HOUSE_LANE = "house"
LANES: dict[str, Text] = {HOUSE_LANE: _("Clearing house"), **{code: each.label for code, each in SEGMENTS.items()}}
GRAPH = graph_of({HOUSE_LANE: HOUSE_JOBS, **{code: each.jobs for code, each in SEGMENTS.items()}}, TIMETABLE)

# Moments that matter to members although no job runs at them.
DEADLINES: tuple[tuple[Session, Literal["opens", "closes"], Text], ...] = (
    (Session.CASH_ACCEPTANCE, "opens", _("Acceptance opens")),
    (Session.RELEASES, "opens", _("Releases open")),
    (Session.INVESTED_RELEASES, "closes", _("Same-day release of invested cash ends")),
    (Session.RELEASES, "closes", _("Releases end")),
    (Session.CASH_ALLOCATION_DUE, "closes", _("Allocation of trades due today ends")),
    (Session.CASH_ACCEPTANCE, "closes", _("Acceptance of cash trades ends")),
    (Session.CASH_ALLOCATION, "closes", _("Allocation ends")),
)


@dataclass(frozen=True)
class CutOff:
    at: datetime
    label: Text
    job: str = ""


def job_times(day: date) -> list[CutOff]:
    """A job is never due before the one above it, whatever hours the operators set."""
    windows = sessions.windows(day)
    times: list[CutOff] = []
    for job in TIMETABLE:
        due = clock.at(day, getattr(windows[job.session], job.edge))
        times.append(CutOff(max(due, times[-1].at) if times else due, job.label, job.name))
    return times


def cut_offs(day: date) -> list[CutOff]:
    windows = sessions.windows(day)
    deadlines = [CutOff(clock.at(day, getattr(windows[session], edge)), label) for session, edge, label in DEADLINES]
    return sorted([*deadlines, *job_times(day)], key=lambda cut_off: cut_off.at)


def next_cut_off(now: datetime) -> CutOff:
    calendar = sessions.calendar()
    day = calendar.on_or_after(now.date())
    ahead = [cut_off for cut_off in cut_offs(day) if cut_off.at > now]
    return ahead[0] if ahead else cut_offs(calendar.add(day, 1))[0]


forward(
    __name__,
    {
        "clearing.segments.equities": "MORNING_CLIENTS MORNING_SELLERS MORNING_SERVICE"
        " PAYERS_AGAIN CLIENTS_AGAIN SELLERS_AGAIN"
    },
)
