"""The segment of swaps."""

from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Account, SwapSide
from accounts.segments import standard_accounts_in
from clearing.segments.base import Segment
from clearing.segments.jobs import Job
from clearing.swaps import close
from clearing.swaps.fees import swap_fees
from clearing.swaps.portfolio import SwapPortfolio
from clearing.trades.answers import FeeDue
from core import formats
from core.incidents.setbacks import Setback
from guarantees.basis import Basis
from guarantees.segments import Fund
from guarantees.swaps import calls
from guarantees.swaps.book import SwapBooks
from guarantees.swaps.stress import SwapLosses
from market.curves.models import Curve
from market.sessions import Session

JOBS = (
    Job(
        Session.DAILY_SETTLEMENT,
        "closes",
        calls.RETURN_JOB,
        calls.give_calls_back,
        _("Intraday calls on swaps go back"),
        is_minor=True,
        follows="late_daily",
        needs=(),
    ),
    Job(
        Session.CLOSE,
        "opens",
        close.JOB,
        close.settle_swaps,
        _("Swaps: variation and coupons"),
        follows="closing_prices",
        needs=(),
        feeds=("margin",),
        correct=close.correct_swaps,
    ),
)


class Swaps(Segment):
    code = "swaps"
    label = _("Swaps")
    books = (Account.Book.SWAPS,)
    standard_accounts = standard_accounts_in(*books)
    accounts_article = "5.3.1.1"
    margin_books = (SwapBooks(),)
    stress_scenarios = SwapLosses
    fund = Fund(
        parameter_prefix="swaps_fund",
        notice=gettext_noop("The default fund of swaps has been sized. Your contribution is %(amount)s."),
    )
    parameter_prefix = "swaps_"
    maintenance_prefix = "swaps_"
    portfolio = SwapPortfolio()
    jobs = JOBS

    def other_positions(self) -> QuerySet:
        return SwapSide.objects.open().annotate(size=F("notional"))

    def fees(self, basis: Basis) -> Iterable[FeeDue]:
        return swap_fees(basis)

    def gaps(self, day: date) -> Iterable[tuple[str, Setback]]:
        return close.gaps(day)

    def entered_since(self, day: date, moment: datetime) -> Iterable[tuple[str, str]]:
        curves = list(Curve.objects.closes().filter(day__lte=day, at__gt=moment)[:10])
        is_used = curves and (close.OPEN.sighted() or SwapSide.objects.at_close(day).exists())
        return [(str(curve), formats.moment(curve.at)) for curve in curves] if is_used else ()
