"""Futures, forwards and options. `clearing/derivatives/` settles them day by day, and gives them up."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from accounts.models import Account
from accounts.positions import models as positions
from accounts.positions.book import Deal
from accounts.sas.suitability import unsuitability
from clearing.fees.contracts import contract_fees
from clearing.trades.answers import Articles, FeeDue, Sessions, Terms
from clearing.trades.models import Reason, Record, Trade
from clearing.trades.product import Product, netted_product
from clearing.trades.reference import MAX_NOTIONAL, Reference
from clearing.trades.rules import Conditions, Listing, Report, trade_amount
from core import formats
from core.refusals import Refusal, Text
from guarantees.basis import Basis
from guarantees.limits.checker import LimitChecker
from market import sessions
from market.models import Instrument
from market.rates.compounding import YEAR
from market.rates.ois import PERCENT, period_of
from market.sessions import Session


class Derivative(Product):
    code = positions.Product.DERIVATIVE.value
    label = positions.Product.DERIVATIVE.label
    aliases = ("derivado", "derivados")
    book = Account.Book.DERIVATIVES.value
    articles = Articles(acceptance="2.2.2.1", allocation="1.4.2.3", annulment="2.2.3.1")
    sessions = Sessions(acceptance=Session.DERIVATIVES, allocation=Session.DERIVATIVES)
    amount_is_quantity_by_price = False
    settles_amount = False
    ending_job = "derivatives"
    examines_accounts = True
    is_given_up = True
    leaves_daily_account_when_due = False

    def listing(self, conditions: Conditions) -> Listing:
        return Listing(known=conditions.contracts, eligible=conditions.eligible, sessions=conditions.contracts)

    def terms_of(self, report: Report, reference: Reference) -> Terms:
        contract = reference.contracts.get(report.symbol)
        if not (contract and contract.expiry):
            return super().terms_of(report, reference)
        amount = trade_amount(report.quantity, report.price, contract.size)
        if contract.is_by_rate and report.price:
            amount = max(0, contract.fixed_interest(report.quantity, report.price, report.date, reference.calendar))
        return Terms(contract.expiry, min(amount, MAX_NOTIONAL))

    def objection_to(self, report: Report, deal: Deal, reference: Reference, checker: LimitChecker) -> str:
        contract = reference.contracts[report.symbol]
        if contract.is_deliverable and report.date > contract.last_day(checker.basis.calendar):
            return Reason.TRADING_ENDED.value
        if contract.is_by_rate and period_of(report.date, deal.due, reference.calendar).days <= 0:
            return Reason.TRADING_ENDED.value
        outside_equities = reference.conditions.outsiders.get(netted_product().code, frozenset())
        if contract.is_deliverable and {report.buyer, report.seller} & outside_equities:
            return Reason.OUTSIDE_SEGMENT.value  # its shares are delivered in that segment
        if not checker.can_value(deal.instrument):
            return Reason.UNPRICED.value
        if deal.amount >= MAX_NOTIONAL:
            return Reason.LIMIT_EXCEEDED.value
        sides = ((report.buyer, report.buyer_account), (report.seller, report.seller_account))
        return "" if all(self._takes(*side, contract, reference) for side in sides) else Reason.INVALID_ACCOUNT.value

    def _takes(self, member: str, code: str, contract: Instrument, reference: Reference) -> bool:
        """A side names no account, or one that exists. A non-standard contract is never allocated (art. 2.3.1.2)."""
        account = reference.named.get((member, code))
        if account is None:
            return not code and not contract.is_non_standard
        if account.kind == Account.Kind.DAILY or (member, code, self.book) not in reference.account_ids:
            return not contract.is_non_standard  # it waits in the daily account
        return not unsuitability(account, contract)

    def facts_of(self, trade: Trade) -> Iterator[tuple[Text, str]]:
        contract = trade.instrument
        if not (contract and contract.is_by_rate and contract.expiry and trade.price and trade.amount):
            return
        period = period_of(trade.date, contract.expiry, sessions.calendar())
        nominal, rate = formats.pesos(contract.nominal_of(trade.quantity)), formats.percent(trade.price / PERCENT)
        yield _("The price is a fixed rate"), rate
        yield _("The IBR is compounded"), f"{period.start} → {period.end}"
        yield _("The amount is the fixed interest"), f"{nominal} × {rate} × {period.days} / {YEAR}"

    def not_ended(self) -> Q:
        return Q(~Exists(Record.objects.filter(trade=OuterRef("trade"), type=Record.Type.EXPIRY)))

    def _check_not_ended(self, trade: Trade, now: datetime, article: str) -> None:
        assert trade.instrument
        calendar = sessions.calendar()
        last_day = calendar.on_or_after(trade.instrument.last_day(calendar))
        if now.date() > last_day or trade.records.filter(type=Record.Type.EXPIRY).exists():
            message = _("The last trading day of %(symbol)s was %(day)s.")
            raise Refusal("too_late", message % {"symbol": trade.symbol, "day": formats.day(last_day)}, article)

    def check_allocatable(self, trade: Trade, now: datetime) -> None:
        if trade.status != Trade.Status.ACCEPTED:
            raise Refusal("not_accepted", _("Only an accepted trade can be allocated."), self.articles.allocation)
        self._check_not_ended(trade, now, self.articles.allocation)
        sessions.require_open(self.sessions.allocation, now, self.articles.allocation)

    def check_annulment_time(self, trade: Trade, now: datetime) -> None:
        """The article sets no day, so any will do while the contract is traded (our reading)."""
        article = self.articles.annulment
        self._check_not_ended(trade, now, article)
        today = now.date()
        if not sessions.calendar().is_business_day(today) or now.time() >= sessions.windows(today)[Session.CLOSE].opens:
            raise Refusal("too_late", _("A derivative is annulled on a business day, before the close."), article)
        on_request = Account.objects.filter(transfers_out__done_at__isnull=False)
        ported = trade.fractions.filter(closed_by__type=Record.Type.PORTING)
        if ported.exclude(account__in=on_request).exists():
            raise Refusal("ported", _("A default has moved this trade, so it can no longer be annulled."), article)

    def fees(self, basis: Basis) -> Iterator[FeeDue]:
        return contract_fees(basis, self.book)
