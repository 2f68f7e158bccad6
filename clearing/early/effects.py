"""What an early settlement means for the firm that reads it: who pays, who delivers, and how long an agent has."""

from datetime import date, datetime
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from clearing.allocation.rules import fraction_amounts
from clearing.early.models import EarlySettlement
from clearing.gross.settlement import agents_deadline
from clearing.trades.fractions import open_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from core import clock, formats
from market import sessions


class Effect(NamedTuple):
    """For one account. Shares and cash are positive when received."""

    account: str
    payer: str
    day: date
    symbol: str
    shares: int
    cash: int
    awaited_agent: str | None
    admit_by: datetime | None

    @property
    def text(self) -> str:
        facts = {
            "payer": self.payer,
            "shares": f"{formats.number(abs(self.shares))} {self.symbol}",
            "cash": formats.pesos(abs(self.cash)),
            "day": self.day.isoformat(),
        }
        if self.shares < 0:
            pays = _("%(payer)s delivers %(shares)s and pays %(cash)s on %(day)s.")
            receives = _("%(payer)s delivers %(shares)s and receives %(cash)s on %(day)s.")
        else:
            pays = _("%(payer)s pays %(cash)s and receives %(shares)s on %(day)s.")
            receives = _("%(payer)s receives %(shares)s and %(cash)s on %(day)s.")
        return (pays if self.cash < 0 else receives) % facts

    @property
    def warning(self) -> str:
        if self.admit_by is None:
            return ""
        return _(
            "Agent %(agent)s must admit it before %(deadline)s. Otherwise it settles under the member, and is "
            "reported to the authorities (art. 4.4.6.8)."
        ) % {"agent": self.awaited_agent, "deadline": formats.moment(self.admit_by)}


def leg_of(request: EarlySettlement, now: datetime) -> Leg:
    """Unsaved: the leg that approving it at `now` would schedule."""
    product = request.trade.product_type
    kind = Leg.Kind.RETURN if product.has_return_leg else Leg.Kind.EARLY
    cut_off = product.sessions.agents_when_due
    is_late = cut_off is not None and now >= sessions.closing_of(cut_off, request.new_date)
    return Leg(trade=request.trade, kind=kind, due_on=request.new_date, is_late_for_agents=is_late)


def brought_forward(request: EarlySettlement, fractions: list[Fraction]) -> list[Fraction]:
    """Unsaved: each one's successor on the new terms."""
    has_return_leg, successors = request.trade.product_type.has_return_leg, []
    for fraction in fractions:
        same_side = {each.account.code: each.quantity for each in fractions if each.side == fraction.side}
        amount = fraction_amounts(request.new_amount, same_side)[fraction.account.code] if has_return_leg else None
        successors.append(fraction.successor(settlement_date=request.new_date, return_amount=amount, is_gross=True))
    return successors


def effects_for(user: User, request: EarlySettlement) -> list[Effect]:
    return effects_on(request.trade.fractions.visible_to(user), request)


def effects_on(own: QuerySet[Fraction], request: EarlySettlement) -> list[Effect]:
    """On the accounts of those fractions, and none for a request that came to nothing."""
    if request.status not in (request.Status.PENDING, request.Status.APPROVED):
        return []
    trade = request.trade
    leg, fractions = leg_of(request, request.decided_at or clock.now()), open_fractions(trade)
    seen = set(own.values_list("account", flat=True))
    effects = []
    for fraction in brought_forward(request, fractions):
        if fraction.account_id in seen:
            flow = trade.product_type.flow_of(leg, fraction)
            awaited = fraction.marked_agent if fraction.awaits_agent and leg.kind == Leg.Kind.EARLY else None
            effects.append(
                Effect(
                    account=str(fraction.account),
                    payer=(fraction.agent or fraction.account.member).code,
                    day=sessions.calendar().on_or_after(request.new_date),
                    symbol=trade.symbol,
                    shares=flow.shares,
                    cash=flow.cash,
                    awaited_agent=awaited.code if awaited else None,
                    admit_by=agents_deadline(leg) if awaited else None,
                )
            )
    return effects
