"""The business day, top to bottom. Each job's time is an edge of a session, so it follows the hours in force."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Literal

from django.utils.translation import gettext_lazy as _

from clearing.continuous import move_on_at_cut_off
from clearing.corporate.services import apply_corporate_actions
from clearing.daily.services import charge_shortfalls, charge_structure, declare_late, settle_charges
from clearing.delays import closing as delays
from clearing.delays.opening import end_cash_settlement
from clearing.delivery import orders
from clearing.delivery.pledged_shares import release_for_delivery
from clearing.derivatives.daily import settle_derivatives
from clearing.derivatives.give_up import lapse_give_ups
from clearing.early.services import lapse_requests
from clearing.fees.accrual import accrue_fees
from clearing.interest.services import invest_cash
from clearing.netting.services import net_cash_trades
from clearing.packages.fallback import end_cash_admission
from core import clock
from core.jobs import Work
from core.parts import Parts
from core.refusals import Text
from guarantees.collateral.execution import release_idle_shares
from guarantees.margin.close import structures_to_margin
from market import sessions
from market.sessions import Session
from portal.reports.freezing import freeze_account_rows, freeze_reports, structures_to_report
from portal.reports.statements import freeze_statements, freeze_statements_of, structures_without_statement


@dataclass(frozen=True)
class Job:
    session: Session
    edge: Literal["opens", "closes"]
    name: str
    work: Work
    label: Text
    is_minor: bool = False  # a step that members need not follow
    parts: Parts | None = None  # what workers share out before `work` ends the job


MORNING_CLIENTS = partial(orders.order_client_deliveries, turn="-am")
MORNING_SELLERS = partial(orders.order_deliveries, turn="-am")
MORNING_SERVICE = partial(orders.serve_clients, turn="-am")
PAYERS_AGAIN = partial(orders.order_payments, turn="-2")
CLIENTS_AGAIN = partial(orders.order_client_deliveries, turn="-2")
SELLERS_AGAIN = partial(orders.order_deliveries, turn="-2")
MARGINS = Parts(structures_to_margin, charge_structure)
STATEMENTS = Parts(structures_without_statement, freeze_statements_of)
REPORTS = Parts(structures_to_report, freeze_account_rows)

TIMETABLE = (
    Job(Session.DAILY_SETTLEMENT, "opens", "daily_settlement", settle_charges, _("Daily settlement")),
    Job(Session.DEPOSITS, "opens", "idle_shares", release_idle_shares, _("Idle pledged shares go back")),
    Job(Session.DEPOSITS, "opens", "corporate_actions", apply_corporate_actions, _("Dividends and splits"), True),
    Job(Session.LATE_DELIVERY, "opens", "late_clients", MORNING_CLIENTS, _("Clients deliver"), True),
    Job(Session.LATE_DELIVERY, "opens", "late_delivery", MORNING_SELLERS, _("Deliveries in delay")),
    Job(Session.LATE_DELIVERY, "opens", "late_service", MORNING_SERVICE, _("Clients receive"), True),
    Job(Session.DAILY_SETTLEMENT, "closes", "late_daily", declare_late, _("Late cash"), True),
    Job(Session.REPO_RETURN, "opens", "repo_returns", move_on_at_cut_off, _("Repos' return legs go out")),
    Job(Session.CASH_AGENTS_DUE, "closes", "cash_admission_end", end_cash_admission, _("Admission of trades due ends")),
    Job(Session.CASH_SETTLEMENT, "opens", "netting", net_cash_trades, _("Netting of cash trades")),
    Job(Session.CASH_SETTLEMENT, "opens", "pledged_shares", release_for_delivery, _("Pledged shares go to delivery")),
    Job(Session.CLIENT_DELIVERY, "opens", "client_delivery", orders.order_client_deliveries, _("Clients deliver")),
    Job(Session.DELIVERY, "opens", "delivery", orders.order_deliveries, _("Sellers deliver")),
    Job(Session.PAYMENT, "opens", "payment", orders.order_payments, _("Net payers pay")),
    Job(Session.REPO_RETURN, "closes", "excluded_returns", move_on_at_cut_off, _("Excluded return legs go out")),
    Job(Session.PAYMENT, "closes", "last_payment", PAYERS_AGAIN, _("Net payers pay"), True),
    Job(Session.PAYMENT, "closes", "late_cash", orders.cover_late_payments, _("Late cash"), True),
    Job(Session.DISTRIBUTION, "opens", "distribution", orders.order_distribution, _("Shares and cash go out")),
    Job(Session.REPO_AGENTS, "closes", "repo_admission_end", move_on_at_cut_off, _("Admission of repos ends")),
    Job(Session.PARTIAL, "opens", "last_clients", CLIENTS_AGAIN, _("Clients deliver"), True),
    Job(Session.PARTIAL, "opens", "last_delivery", SELLERS_AGAIN, _("Sellers deliver"), True),
    Job(Session.BUY_IN, "closes", "cash_settlements", delays.settle_in_cash_when_due, _("Old delays settle in cash")),
    Job(
        Session.PARTIAL,
        "closes",
        "partial_distribution",
        orders.order_partial_distribution,
        _("Partial deliveries go out"),
    ),
    Job(Session.PARTIAL, "closes", "service", orders.serve_clients, _("Clients receive"), True),
    Job(
        Session.PARTIAL, "closes", "old_clients", delays.close_client_instructions, _("Old delays settle in cash"), True
    ),
    Job(Session.CASH_SETTLEMENT, "closes", "settlement_end", end_cash_settlement, _("Cash settlement ends")),
    Job(Session.REPO_SETTLEMENT, "closes", "repo_end", move_on_at_cut_off, _("Repos end")),
    Job(Session.TTV_AGENTS, "closes", "ttv_admission_end", move_on_at_cut_off, _("Admission of loans ends")),
    Job(Session.TTV_SETTLEMENT, "closes", "ttv_end", move_on_at_cut_off, _("Loans end")),
    Job(Session.DEPOSITS, "closes", "lapses", lapse_requests, _("Deposits end; unanswered requests lapse")),
    Job(Session.DEPOSITS, "closes", "give_up_lapses", lapse_give_ups, _("Overtaken give-ups lapse"), True),
    Job(Session.CLOSE, "opens", "derivatives", settle_derivatives, _("Variation, premiums and expiries")),
    Job(Session.CLOSE, "opens", "penalties", delays.charge_penalties, _("Penalties"), True),
    Job(Session.CLOSE, "opens", "interest", invest_cash, _("Interest on cash collateral"), True),
    Job(Session.CLOSE, "opens", "fees", accrue_fees, _("Fees"), True),
    Job(Session.CLOSE, "opens", "margin", charge_shortfalls, _("Margin and limits"), parts=MARGINS),
    Job(Session.CLOSE, "opens", "close", freeze_statements, _("Close and statements"), parts=STATEMENTS),
    Job(Session.CLOSE, "opens", "reports", freeze_reports, _("Reports"), True, REPORTS),
)
JOBS = {job.name: job for job in TIMETABLE}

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
