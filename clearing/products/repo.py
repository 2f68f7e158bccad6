"""Repos on shares: the buyer pays, and keeps the shares pledged until the seller buys them back."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time

from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from accounts.positions import models as positions
from clearing.corporate.previous_close import previous_closes
from clearing.fees import clearing_fees
from clearing.fees.models import Fee
from clearing.financing import escrow
from clearing.financing.miml import miml_of
from clearing.financing.models import MimlUse
from clearing.gross.models import RepoPledge
from clearing.gross.pledges import pledge_holding, release_first_part
from clearing.products.two_legs import AgainstCash
from clearing.trades.answers import Articles, CashFlow, FeeDue, Pledged, Roles, Sessions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Reason, Side, Trade
from clearing.trades.rules import Conditions, Listing
from core.money import PESO
from guarantees.basis import Basis
from guarantees.collateral.holdings import change_holding
from market import sessions
from market.models import Instrument
from market.parameters import Parameters
from market.sessions import Session, Window


class Repo(AgainstCash):
    code = positions.Product.REPO.value
    label = positions.Product.REPO.label
    roles = Roles(buyer=_("Repo buyer"), seller=_("Repo seller"))
    options = ("free_of_payment", "buyer_fractions", "seller_fractions")
    articles = Articles(
        acceptance="4.2.1.1",
        allocation="4.3.1.6",
        annulment="4.2.3.2",
        retake="4.4.6.15",
        agents_return="4.4.6.9",
        agents_exclusion="4.4.6.12",
    )
    sessions = Sessions(
        acceptance=Session.REPO_ACCEPTANCE,
        allocation=Session.REPO_CORRECTION,
        agents=Session.REPO_AGENTS,
        legs_open=Session.REPO_SETTLEMENT,
        legs_wait_for_agents=Session.REPO_AGENTS,
        legs_end=Session.REPO_SETTLEMENT,
    )
    return_is_excludable = True
    buyer_passes_dividends = True  # they stay the repo seller's (art. 4.8.1.1(6))
    # The pledge secures the return leg, so it is tried again until it settles or its member defaults.
    delay_ends_in_cash = False

    def listing(self, conditions: Conditions) -> Listing:
        return Listing(known=conditions.shares, eligible=conditions.repo_eligible)

    def is_eligible(self, instrument: Instrument) -> bool:
        return instrument.is_eligible and instrument.is_repo_eligible

    def lacks(self, trade: Trade, fractions: Sequence[Fraction], now: datetime) -> str:
        """Its cash, unless it is within the MMO and the MIML (art. 4.2.1.1)."""
        if trade.options.get("free_of_payment"):
            return ""
        if escrow.is_in_flight(trade):
            return Reason.AWAITING_CASH
        buying = _buying(fractions)
        buyer = buying[0].account.member
        if _fits_miml(trade, buyer, now):
            MimlUse.objects.create(trade=trade, member=buyer)
            return ""
        if any(fraction.awaits_agent for fraction in buying):
            return Reason.AWAITING_AGENT
        owed = self.owed_ahead(trade, fractions)
        return "" if escrow.collect(trade, PESO, owed, now, self.retry_after(trade)) else Reason.AWAITING_CASH

    def owed_ahead(self, trade: Trade, fractions: Sequence[Fraction]) -> Mapping[str, int]:
        """Once it is accepted, the member answers for what no agent has admitted yet (art. 4.4.6.1)."""
        owed: Counter[str] = Counter()
        for fraction in _buying(fractions):
            if trade.status == Trade.Status.ACCEPTED or not fraction.awaits_agent:
                owed[escrow.cash_source(fraction)] += fraction.amount
        return owed

    def prepare_legs(self, now: datetime) -> bool:
        return sessions.is_open(self.sessions.acceptance, now) and release_first_part(now.date(), previous_closes) > 0

    def leg_hour(self, leg: Leg, windows: Mapping[Session, Window], *, awaits_agent: bool) -> time:
        if leg.kind != Leg.Kind.RETURN:
            return super().leg_hour(leg, windows, awaits_agent=awaits_agent)
        returns = windows[Session.REPO_RETURN]
        return returns.closes if leg.status == Leg.Status.EXCLUDED else returns.opens

    def flow_of(self, leg: Leg, fraction: Fraction) -> CashFlow:
        flow = super().flow_of(leg, fraction)
        return flow._replace(cash=0) if leg.trade.options.get("free_of_payment") else flow

    def custody_of(self, fraction: Fraction) -> str | None:
        return pledge_holding(fraction).ledger_account if fraction.side == Side.BUY else None

    def pledged_by(self, fraction: Fraction) -> Pledged | None:
        if fraction.side == Side.BUY and (quantity := _still_pledged(fraction)):
            return Pledged(pledge_holding(fraction).ledger_account, quantity)
        return None

    def after_leg(self, leg: Leg, fractions: Sequence[Fraction]) -> None:
        for fraction in _buying(fractions):
            if leg.kind == Leg.Kind.OPENING:
                RepoPledge.objects.create(trade=leg.trade, account=fraction.account, quantity=fraction.quantity)
                change_holding(pledge_holding(fraction), quantity=fraction.quantity)
            else:
                change_holding(pledge_holding(fraction), quantity=-_still_pledged(fraction))

    def fees(self, basis: Basis) -> Iterator[FeeDue]:
        amounts = clearing_fees.amounts_by_member(clearing_fees.running_fractions(self.code, basis.day))
        rate = basis.parameters["fee_repo"]
        return clearing_fees.per_million(Fee.Concept.REPO, amounts, rate, times=clearing_fees.nights_after(basis))


def _buying(fractions: Sequence[Fraction]) -> list[Fraction]:
    return [fraction for fraction in fractions if fraction.side == Side.BUY]


def _still_pledged(fraction: Fraction) -> int:
    return fraction.trade.pledges.get(account=fraction.account_id).still_pledged


def _fits_miml(trade: Trade, buyer: Member, now: datetime) -> bool:
    within_mmo = trade.amount <= Parameters(trade.date)["mmo"]
    return within_mmo and sessions.is_open(Session.MIML, now) and trade.amount <= miml_of(buyer, trade.date).free
