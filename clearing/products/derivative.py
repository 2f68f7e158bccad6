"""Futures, forwards and options. `clearing/derivatives/` settles them day by day, and gives them up."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Sum
from django.utils.translation import gettext as _

from accounts.models import Account
from accounts.positions import models as positions
from accounts.positions.book import Deal
from clearing.fees.models import Fee
from clearing.trades.answers import Articles, FeeDue, Sessions, Terms
from clearing.trades.models import Fraction, Reason, Trade
from clearing.trades.product import Product
from clearing.trades.reference import MAX_NOTIONAL, Reference
from clearing.trades.rules import Conditions, Listing, Report, trade_amount
from core.money import round_pesos
from core.refusals import Refusal
from core.workings import working
from guarantees.basis import Basis
from guarantees.limits.checker import LimitChecker
from market import sessions
from market.models import Instrument
from market.sessions import Session


class Derivative(Product):
    code = positions.Product.DERIVATIVE.value
    label = positions.Product.DERIVATIVE.label
    aliases = ("derivado", "derivados")
    book = Account.Book.DERIVATIVES.value
    articles = Articles(acceptance="2.6.1.1", allocation="1.4.2.3")
    sessions = Sessions(acceptance=Session.DERIVATIVES, allocation=Session.DERIVATIVES)
    amount_is_quantity_by_price = False
    settles_amount = False
    ending_job = "derivatives"
    is_given_up = True
    leaves_daily_account_when_due = False

    def listing(self, conditions: Conditions) -> Listing:
        return Listing(known=conditions.contracts, eligible=conditions.eligible, sessions=conditions.contracts)

    def terms_of(self, report: Report, reference: Reference) -> Terms:
        contract = reference.contracts.get(report.symbol)
        if not (contract and contract.expiry):
            return super().terms_of(report, reference)
        return Terms(contract.expiry, min(trade_amount(report.quantity, report.price, contract.size), MAX_NOTIONAL))

    def objection_to(self, report: Report, deal: Deal, reference: Reference, checker: LimitChecker) -> str:
        if not checker.can_value(deal.instrument):
            return Reason.UNPRICED.value
        if deal.amount >= MAX_NOTIONAL:
            return Reason.LIMIT_EXCEEDED.value
        if reference.contracts[report.symbol].kind == Instrument.Kind.FORWARD:  # art. 2.3.1.2
            named = {(report.buyer, report.buyer_account, self.book), (report.seller, report.seller_account, self.book)}
            return "" if named <= reference.account_ids.keys() else Reason.INVALID_ACCOUNT.value
        return ""

    def check_allocatable(self, trade: Trade, now: datetime) -> None:
        if trade.status != Trade.Status.ACCEPTED or now.date() > (trade.settlement_date or date.min):
            raise Refusal("not_accepted", _("Only an accepted trade can be allocated."), self.articles.allocation)
        sessions.require_open(self.sessions.allocation, now, self.articles.allocation)

    def fees(self, basis: Basis) -> Iterator[FeeDue]:
        rates = basis.parameters.by_instrument("fee_contract")
        traded = Fraction.objects.open().filter(trade__date=basis.day, trade__instrument__in=rates)
        counts = traded.values_list("account__member", "trade__instrument").annotate(Sum("quantity"))
        for member, contract, count in counts:
            arithmetic = working(f"{basis.instruments[contract]}: {{:n}} × {{:$}}", count, rates[contract])
            yield FeeDue(member, Fee.Concept.DERIVATIVES, round_pesos(count * rates[contract]), arithmetic)
