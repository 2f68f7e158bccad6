"""The fixed income segment: simultáneas on TES."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Account
from accounts.segments import standard_accounts_in
from clearing.bonds import coupons, maturities
from clearing.bonds.durations import compute_durations
from clearing.segments.base import Segment
from clearing.segments.jobs import Job
from guarantees.books.bonds import BondBooks
from guarantees.fund.bond_losses import BondLosses
from guarantees.segments import Fund
from market.sessions import Session

# Legs go at each tick and at the repo's cut-offs, whose hours they share, so they need no job here.
JOBS = (
    Job(
        Session.DAILY_SETTLEMENT,
        "closes",
        maturities.SCOPE,
        maturities.release_maturing_bonds,
        _("Pledged bonds go back before they mature"),
        is_minor=True,
        follows="late_daily",
        needs=("daily_settlement",),
    ),
    Job(
        Session.CLOSE,
        "opens",
        coupons.SCOPE,
        coupons.pass_coupons,
        _("Coupons of bonds"),
        is_minor=True,
        follows="closing_prices",
        needs=(),
        awaits=("repo_end",),
        feeds=("close",),
        correct=coupons.correct_coupons,
    ),
    Job(Session.CLOSE, "opens", "durations", compute_durations, _("Durations of bonds"), is_minor=True, needs=()),
)


class FixedIncome(Segment):
    code = "fixed_income"
    label = _("Fixed income")
    books = (Account.Book.FIXED_INCOME,)
    standard_accounts = standard_accounts_in(*books)
    accounts_article = "3.3.1.1"
    margin_books = (BondBooks(),)
    stress_scenarios = BondLosses
    fund = Fund(
        parameter_prefix="fixed_income_fund",
        notice=gettext_noop("The default fund of fixed income has been sized. Your contribution is %(amount)s."),
    )
    parameter_prefix = "fixed_income_"
    jobs = JOBS
