"""The equity segment: cash trades, repos and securities loans."""

from functools import partial

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Account
from accounts.segments import standard_accounts_in
from clearing.continuous import move_on_at_cut_off
from clearing.corporate.services import apply_corporate_actions, claim_on_new_delays
from clearing.default.positions import Positions
from clearing.delays import closing as delays
from clearing.delays.opening import end_cash_settlement
from clearing.delays.penalties import charge_penalties, correct_penalties
from clearing.delivery import orders
from clearing.delivery.pledged_shares import release_for_delivery
from clearing.early.services import lapse_requests
from clearing.netting.services import net_cash_trades
from clearing.packages.fallback import end_cash_admission
from clearing.segments.base import Segment
from clearing.segments.jobs import Job
from guarantees.books.cash import CashBooks
from guarantees.books.financing import FinancingBooks
from guarantees.fund.share_losses import ShareLosses
from guarantees.segments import Fund
from market.sessions import Session

MORNING_CLIENTS = partial(orders.order_client_deliveries, turn="-am")
MORNING_SELLERS = partial(orders.order_deliveries, turn="-am")
MORNING_SERVICE = partial(orders.serve_clients, turn="-am")
PAYERS_AGAIN = partial(orders.order_payments, turn="-2")
CLIENTS_AGAIN = partial(orders.order_client_deliveries, turn="-2")
SELLERS_AGAIN = partial(orders.order_deliveries, turn="-2")

JOBS = (
    Job(
        Session.DEPOSITS,
        "opens",
        "corporate_actions",
        apply_corporate_actions,
        _("Dividends and splits"),
        is_minor=True,
        follows="idle_shares",
        needs_earlier=("settlement_end",),
    ),
    Job(Session.LATE_DELIVERY, "opens", "late_clients", MORNING_CLIENTS, _("Clients deliver"), is_minor=True),
    Job(Session.LATE_DELIVERY, "opens", "late_delivery", MORNING_SELLERS, _("Deliveries in delay")),
    Job(Session.LATE_DELIVERY, "opens", "late_service", MORNING_SERVICE, _("Clients receive"), is_minor=True),
    Job(
        Session.REPO_RETURN,
        "opens",
        "repo_returns",
        move_on_at_cut_off,
        _("Repos' return legs go out"),
        follows="late_daily",
        needs=(),
    ),
    Job(
        Session.CASH_AGENTS_DUE,
        "closes",
        "cash_admission_end",
        end_cash_admission,
        _("Admission of trades due ends"),
        needs=(),
    ),
    Job(
        Session.CASH_SETTLEMENT,
        "opens",
        "netting",
        net_cash_trades,
        _("Netting of cash trades"),
        needs=("corporate_actions", "cash_admission_end"),
    ),
    Job(Session.CASH_SETTLEMENT, "opens", "pledged_shares", release_for_delivery, _("Pledged shares go to delivery")),
    Job(
        Session.CLIENT_DELIVERY,
        "opens",
        "client_delivery",
        orders.order_client_deliveries,
        _("Clients deliver"),
        needs=("late_service", "pledged_shares"),
    ),
    Job(Session.DELIVERY, "opens", "delivery", orders.order_deliveries, _("Sellers deliver")),
    Job(Session.PAYMENT, "opens", "payment", orders.order_payments, _("Net payers pay")),
    Job(
        Session.REPO_RETURN,
        "closes",
        "excluded_returns",
        move_on_at_cut_off,
        _("Excluded return legs go out"),
        needs=("repo_returns",),
    ),
    Job(
        Session.PAYMENT, "closes", "last_payment", PAYERS_AGAIN, _("Net payers pay"), is_minor=True, needs=("payment",)
    ),
    Job(Session.PAYMENT, "closes", "late_cash", orders.cover_late_payments, _("Late cash"), is_minor=True),
    Job(Session.DISTRIBUTION, "opens", "distribution", orders.order_distribution, _("Shares and cash go out")),
    Job(
        Session.REPO_AGENTS,
        "closes",
        "repo_admission_end",
        move_on_at_cut_off,
        _("Admission of repos ends"),
        needs=("excluded_returns",),
    ),
    Job(
        Session.PARTIAL,
        "opens",
        "last_clients",
        CLIENTS_AGAIN,
        _("Clients deliver"),
        is_minor=True,
        needs=("distribution",),
    ),
    Job(Session.PARTIAL, "opens", "last_delivery", SELLERS_AGAIN, _("Sellers deliver"), is_minor=True),
    Job(Session.BUY_IN, "closes", "cash_settlements", delays.settle_in_cash_when_due, _("Old delays settle in cash")),
    Job(
        Session.PARTIAL,
        "closes",
        "partial_distribution",
        orders.order_partial_distribution,
        _("Partial deliveries go out"),
    ),
    Job(Session.PARTIAL, "closes", "service", orders.serve_clients, _("Clients receive"), is_minor=True),
    Job(
        Session.PARTIAL,
        "closes",
        "old_clients",
        delays.close_client_instructions,
        _("Old delays settle in cash"),
        is_minor=True,
    ),
    Job(
        Session.CASH_SETTLEMENT,
        "closes",
        "settlement_end",
        end_cash_settlement,
        _("Cash settlement ends"),
        feeds=("fees", "margin"),
    ),
    Job(
        Session.REPO_SETTLEMENT,
        "closes",
        "repo_end",
        move_on_at_cut_off,
        _("Repos end"),
        follows="readiness",
        needs=("repo_admission_end",),
    ),
    Job(Session.TTV_AGENTS, "closes", "ttv_admission_end", move_on_at_cut_off, _("Admission of loans ends")),
    Job(Session.TTV_SETTLEMENT, "closes", "ttv_end", move_on_at_cut_off, _("Loans end"), feeds=("fees", "margin")),
    Job(
        Session.TTV_SETTLEMENT,
        "closes",
        "dividend_claims",
        claim_on_new_delays,
        _("Dividends owed on new delays"),
        is_minor=True,
        needs=("settlement_end", "ttv_end"),
        feeds=("margin",),
    ),
    Job(Session.DEPOSITS, "closes", "lapses", lapse_requests, _("Deposits end; unanswered requests lapse"), needs=()),
    Job(
        Session.CLOSE,
        "opens",
        "penalties",
        charge_penalties,
        _("Penalties"),
        is_minor=True,
        needs=("settlement_end", "ttv_end"),
        follows="closing_prices",
        feeds=("close",),
        correct=correct_penalties,
    ),
)


class Equities(Segment):
    code = "equities"
    label = _("Equities")
    books = (Account.Book.CASH, Account.Book.FINANCING)
    standard_accounts = standard_accounts_in(*books)
    accounts_article = "4.3.1.1"
    settles_at_deceval = True
    accounts_work_at_once = True
    margin_books = (CashBooks(), FinancingBooks())
    stress_scenarios = ShareLosses
    fund = Fund(
        parameter_prefix="fund",
        notice=gettext_noop("The default fund of equities has been sized. Your contribution is %(amount)s."),
    )
    parameter_prefix = ""
    portfolio = Positions(has_hedges=True)
    jobs = JOBS
