"""Cash trades in shares (“operaciones de contado”): accepted at once, and netted two business days later."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from accounts.models import Account
from accounts.positions import models as positions
from clearing.fees import clearing_fees
from clearing.fees.models import Fee
from clearing.trades.answers import Articles, EarlyTerms, FeeDue, PenaltyRates, Sessions
from clearing.trades.legs import has_started
from clearing.trades.models import Record, Trade
from clearing.trades.product import Product
from clearing.trades.unsettled import not_netted
from core import clock, formats, jobs
from core.refusals import Refusal
from guarantees.basis import Basis
from market import sessions
from market.sessions import Session


class CashTrade(Product):
    code = positions.Product.CASH.value
    label = positions.Product.CASH.label
    aliases = ("contado",)
    book = Account.Book.CASH.value
    articles = Articles(acceptance="4.2.1.3", allocation="4.3.1.3")
    sessions = Sessions(
        acceptance=Session.CASH_ACCEPTANCE,
        allocation=Session.CASH_ALLOCATION,
        allocation_when_due=Session.CASH_ALLOCATION_DUE,
        agents=Session.CASH_AGENTS,
        agents_when_due=Session.CASH_AGENTS_DUE,
    )
    early = EarlyTerms(article="4.4.4.3", session=Session.CASH_ACCEPTANCE)
    is_netted = True

    def check_allocatable(self, trade: Trade, now: datetime) -> None:
        article = self.articles.allocation
        if has_started(trade):
            raise Refusal("settles_early", _("This trade has settled early, or the depository has it now."), article)
        if trade.status != Trade.Status.ACCEPTED or trade.settlement_date is None:
            raise Refusal("not_accepted", _("Only an accepted trade can be allocated."), article)
        due = sessions.calendar().on_or_after(trade.settlement_date)
        last_moment = clock.at(due, sessions.windows(due)[Session.CASH_ALLOCATION_DUE].closes)
        if now >= last_moment or jobs.has_run(self.ending_job, due):
            message = _("Allocation of this trade ended %(moment)s, when it was netted.")
            raise Refusal("too_late", message % {"moment": formats.moment(last_moment)}, article)
        session = Session.CASH_ALLOCATION_DUE if now.date() == due else self.sessions.allocation
        sessions.require_open(session, now, article)

    def open_to_agents(self, today: date) -> Q:
        return not_netted(today) | Q(is_gross=True)  # one that settles early is never netted

    def penalty_rate(self, rates: PenaltyRates) -> Decimal:
        return min(rates.ibr + rates.spread, rates.usury)

    def fees(self, basis: Basis) -> Iterator[FeeDue]:
        """Each side pays on the trade date, and again for what falls due in the residual account."""
        rate, accepted = basis.parameters["fee_cash"], clearing_fees.accepted_fractions(self.code, basis.day)
        deliveries = Record.objects.filter(type=Record.Type.CHANGE_OF_SEGMENT, trade=OuterRef("trade"))  # paid as such
        traded = clearing_fees.amounts_by_member(accepted.filter(~Exists(deliveries), trade__date=basis.day))
        yield from clearing_fees.per_million(Fee.Concept.CASH, traded, rate)
        residual_accounts = Account.objects.filter(kind=Account.Kind.RESIDUAL, book=self.book)
        due = accepted.filter(settlement_date__gt=basis.previous_day, settlement_date__lte=basis.day)
        left = clearing_fees.amounts_by_member(due.filter(account__in=residual_accounts))
        yield from clearing_fees.per_million(Fee.Concept.RESIDUAL, left, rate, times=basis.parameters["fee_residual"])
