"""The segment of financial derivatives."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Account
from accounts.segments import standard_accounts_in
from clearing.default.positions import Positions
from clearing.derivatives.corrections import correct_contracts
from clearing.derivatives.daily import settle_derivatives
from clearing.derivatives.give_up import lapse_give_ups
from clearing.segments.base import Segment
from clearing.segments.jobs import Job
from guarantees.books.derivatives import DerivativesBooks
from guarantees.fund.contract_losses import StressLosses
from guarantees.segments import Fund
from market.sessions import Session

JOBS = (
    Job(
        Session.DEPOSITS,
        "closes",
        "give_up_lapses",
        lapse_give_ups,
        _("Overtaken give-ups lapse"),
        is_minor=True,
        follows="lapses",
    ),
    Job(
        Session.CLOSE,
        "opens",
        "derivatives",
        settle_derivatives,
        _("Variation, premiums and expiries"),
        follows="closing_prices",
        feeds=("fees", "margin"),
        correct=correct_contracts,
    ),
)


class Derivatives(Segment):
    code = "derivatives"
    label = _("Derivatives")
    books = (Account.Book.DERIVATIVES,)
    standard_accounts = standard_accounts_in(*books)
    accounts_article = "2.3.1.1"
    linked_cash_account = "P1401"  # art. 2.3.1.1
    positions_pass_to_successors = True  # art. 2.3.1.4
    margin_books = (DerivativesBooks(),)
    stress_scenarios = StressLosses
    fund = Fund(
        parameter_prefix="derivatives_fund",
        notice=gettext_noop("The default fund of derivatives has been sized. Your contribution is %(amount)s."),
    )
    parameter_prefix = "derivatives_"
    portfolio = Positions(has_hedges=True)
    jobs = JOBS
