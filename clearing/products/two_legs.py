"""What every product with an opening leg and a return leg shares."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Account
from clearing.trades.answers import CashFlow, EarlyTerms, PlannedLeg
from clearing.trades.legs import Leg, has_started
from clearing.trades.models import Fraction, Side, Trade
from clearing.trades.product import Product
from core import clock
from core.money import round_pesos
from core.refusals import Refusal
from market import sessions
from market.parameters import Parameters
from market.sessions import Session


class TwoLegs(Product):
    book = Account.Book.FINANCING.value
    end_terms = ("end_date", "end_amount")
    waits = True
    has_return_leg = True
    delay_passes_dividends = False

    def has_valid_term(self, trade: Trade) -> bool:
        assert trade.end_date
        days = (trade.end_date - trade.date).days
        return days <= Parameters(trade.date)["financing_days"] and super().has_valid_term(trade)

    def retry_after(self, trade: Trade) -> timedelta:
        return timedelta(minutes=int(Parameters(trade.date)["retry_minutes"]))

    def check_allocatable(self, trade: Trade, now: datetime) -> None:
        """A repo until its opening leg settles (art. 4.3.1.6); a loan until it is accepted (art. 4.3.1.7)."""
        article = self.articles.allocation
        if trade.status not in (Trade.Status.ACCEPTED, Trade.Status.WAITING):
            raise Refusal("not_accepted", _("Only an accepted trade can be allocated."), article)
        trade.check_not_fixed(article)
        if has_started(trade):
            raise Refusal("opening_sent", _("The opening leg has settled, or the depository has it now."), article)
        sessions.require_open(self.sessions.allocation, now, article)

    def legs_of(self, trade: Trade) -> list[PlannedLeg]:
        assert trade.settlement_date
        return [PlannedLeg(Leg.Kind.OPENING, trade.date), PlannedLeg(Leg.Kind.RETURN, trade.settlement_date)]

    def flow_of(self, leg: Leg, fraction: Fraction) -> CashFlow:
        if leg.kind != Leg.Kind.RETURN:
            return super().flow_of(leg, fraction)
        gives_shares_back = 1 if fraction.side == Side.BUY else -1
        cash = gives_shares_back * self.seller_cash_sign * (fraction.return_amount or 0)
        return CashFlow(-fraction.shares_received, cash)

    def check_early(self, trade: Trade, today: date) -> None:
        assert self.early
        opening = trade.legs.filter(kind=Leg.Kind.OPENING, status=Leg.Status.SETTLED)
        opened_at = opening.aggregate(at=Max("instructions__settled_at"))["at"]
        if opened_at is None or opened_at.astimezone(clock.BOGOTA).date() >= today:
            message = _("A trade cannot settle early on the day of its opening leg.")
            raise Refusal("opening_day", message, self.early.article)


class AgainstCash(TwoLegs):
    """The seller gets an initial amount for its securities, and pays a final one to have them back."""

    return_label = gettext_lazy("Final amount")
    early = EarlyTerms(
        article="4.4.4.1", session=Session.REPO_ACCEPTANCE, formula="{initial} × ({final} / {initial}) ^ ({days})"
    )

    def is_early_unilateral(self, *, by_seller: bool, reprices: bool, has_recall: bool) -> bool:
        return by_seller and not reprices

    def repriced(self, initial: int, final: int, old_days: int, new_days: int) -> int:
        """Assumed: it keeps its effective rate."""
        if not initial:
            return final
        return round_pesos(initial * (Decimal(final) / initial) ** (Decimal(new_days) / old_days))
