"""Securities loans (TTV): the shares go free of payment, and come back with the borrower's premium."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import F
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from accounts.positions import models as positions
from clearing.corporate.previous_close import previous_closes
from clearing.fees import clearing_fees
from clearing.fees.models import Fee
from clearing.financing import escrow
from clearing.financing.models import Escrow
from clearing.products.two_legs import TwoLegs
from clearing.trades.answers import Articles, EarlyTerms, FeeDue, Party, Roles, Sessions, Terms
from clearing.trades.models import Fraction, Reason, Side, Trade
from clearing.trades.reference import Reference
from clearing.trades.rules import Report
from core.money import round_pesos
from core.recall import until_written
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.models import Exposure
from market.parameters import Parameters
from market.sessions import Session


class Loan(TwoLegs):
    code = positions.Product.TTV.value
    label = positions.Product.TTV.label
    roles = Roles(buyer=_("Borrower"), seller=_("Lender"))
    return_label = _("Premium")
    needs_price = False
    options = ("recall",)
    articles = Articles(
        acceptance="4.2.1.2",
        allocation="4.3.1.7",
        annulment="4.2.3.3",
        retake="4.4.6.16",
        agents_return="4.4.6.10",
        agents_exclusion="4.4.6.13",
    )
    sessions = Sessions(
        acceptance=Session.TTV_ACCEPTANCE,
        allocation=Session.TTV_CORRECTION,
        agents=Session.TTV_AGENTS,
        legs_open=Session.TTV_SETTLEMENT,
        legs_end=Session.TTV_SETTLEMENT,
    )
    early = EarlyTerms(article="4.4.4.2", session=Session.TTV_ACCEPTANCE, formula="{final} × {days}")
    seller_cash_sign = -1
    takes_unknown_foreign = True
    is_split = False
    is_fixed_once_accepted = True
    buyer_passes_dividends = True

    def terms_of(self, report: Report, reference: Reference) -> Terms:
        return Terms(reference.settlement_date, amount=0)

    def lacks(self, trade: Trade, fractions: Sequence[Fraction], now: datetime) -> str:
        """Its agents, then the lender's shares, then the borrower's collateral (art. 4.2.1.2)."""
        if any(fraction.awaits_agent for fraction in fractions):
            return Reason.AWAITING_AGENT
        [borrower] = [fraction for fraction in fractions if fraction.side == Side.BUY]
        owed = self.owed_ahead(trade, fractions)
        if escrow.is_in_flight(trade) or not escrow.collect(trade, trade.symbol, owed, now, self.retry_after(trade)):
            return Reason.AWAITING_SHARES
        price = previous_closes(now.date()).get(trade.instrument_id or 0)
        _latest, fluctuation = exposures.refresh().terms.quote(trade.instrument_id or 0, self.code)
        free = _free_collateral_of_borrowers().get(borrower.account.omnibus_id or borrower.account_id, 0)
        return "" if price and free >= trade.quantity * price * (1 + fluctuation) else Reason.AWAITING_COLLATERAL

    def owed_ahead(self, trade: Trade, fractions: Sequence[Fraction]) -> Mapping[str, int]:
        """The shares are in the lender's account, whoever settles for it."""
        return {escrow.shares_source(each): each.quantity for each in fractions if each.side == Side.SELL}

    def has_waited_enough(self, trade: Trade, reason: str, now: datetime) -> bool:
        """The lender has a time in which to find its shares."""
        if reason != Reason.AWAITING_SHARES:
            return False
        first_refusal = next((each for each in escrow.escrows_of(trade) if each.status == Escrow.Status.REFUSED), None)
        allowed = timedelta(minutes=int(Parameters(trade.date)["lender_minutes"]))
        return first_refusal is not None and now >= first_refusal.asked_at + allowed and not escrow.is_in_flight(trade)

    def imposes_repricing(self, *, by_seller: bool, has_recall: bool) -> bool:
        return by_seller and has_recall

    def is_early_unilateral(self, *, by_seller: bool, reprices: bool, has_recall: bool) -> bool:
        return by_seller and has_recall

    def repriced(self, initial: int, final: int, old_days: int, new_days: int) -> int:
        """Assumed: the premium is pro rata by days."""
        return round_pesos(Decimal(final * new_days) / old_days)

    def refund(self, pending: int, seller: Party, buyer: Party) -> int:
        """The premium, negated: the lender gets it with the shares."""
        return -buyer.cash

    def cash_floors(self, pending: int, parties: Sequence[Party], close_on: Callable[[date], Decimal]) -> list[Decimal]:
        return [pending * close_on(parties[0].settlement_date)]

    def fees(self, basis: Basis) -> Iterator[FeeDue]:
        """On the value of the shares at the close."""
        running = clearing_fees.running_fractions(self.code, basis.day)
        values: Counter[int] = Counter()
        for member, share, quantity in running.values_list("account__member", "trade__instrument", "quantity"):
            values[member] += round_pesos(quantity * basis.prices.get(share, Decimal(0)))
        rate = basis.parameters["fee_ttv"]
        return clearing_fees.per_million(Fee.Concept.TTV, values, rate, times=clearing_fees.nights_after(basis))


@until_written
def _free_collateral_of_borrowers() -> dict[int, int]:
    """By margin account, for every trade that waits."""
    buying = Fraction.objects.filter(trade__status=Trade.Status.WAITING, side=Side.BUY, closed_by=None)
    theirs = Exposure.objects.filter(account__in=buying.values(margined=Coalesce("account__omnibus", "account")))
    return dict(theirs.values_list("account", F("collateral") - F("required")))
