"""Trades that lessen a defaulter's risk before its portfolio is auctioned (art. 5.8.3.3)."""

from datetime import date
from decimal import Decimal
from itertools import count
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from clearing.default.auctions.models import DefaultHedge, Lot
from clearing.default.auctions.opening import Holdings, able_to_take
from clearing.default.losses import own_account
from clearing.default.models import Default
from clearing.default.porting import check_not_ended
from clearing.trades.models import Trade
from clearing.trades.portfolios import Hedge
from core import audit, bounds, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal, Text
from guarantees.basis import Basis
from guarantees.limits.guard import within_limits

ARTICLE = "5.8.3.3"


def _check(default: Default, holdings: Holdings, counterparty: Member, hedge: Hedge) -> None:
    check_not_ended(default)
    segment, needed = holdings.segment.code, holdings.portfolio.hedge_terms
    if not needed:
        raise Refusal("no_hedges", _("This segment has no product to hedge with."), ARTICLE, field="segment")
    for name in ("symbol", "end_date"):
        if bool(getattr(hedge, name)) != (name in needed):
            message = _("A value is required.") if name in needed else _("This segment's hedges have no such term.")
            raise Refusal("invalid", message, ARTICLE, field=name)
    bounds.check(hedge.quantity, bounds.PESOS, "quantity")
    bounds.check(hedge.price, bounds.PRICE, "price")
    if counterparty not in able_to_take(default.member, segment):
        raise Refusal("inactive_member", _("Choose another active clearing member."), ARTICLE, field="counterparty")
    if Lot.objects.undecided().filter(auction__default=default, auction__segment=segment).exists():
        raise Conflict("auction_open", _("A hedge would change what is being auctioned in this segment."), ARTICLE)


def _free_name(default: Default) -> str:
    names = (f"CRCC-H{default.pk}-{number}" for number in count(default.hedges.count() + 1))
    return next(name for name in names if not Trade.objects.filter(trade=name).exists())


def _make(actor: User | None, default: Default, segment: str, counterparty: Member, **terms: Any) -> DefaultHedge:
    locks.take(locks.Lock.BOOKS)
    hedge, before, basis = Hedge(**terms), Holdings(default.member, segment), Basis(clock.today())
    _check(default, before, counterparty, hedge)
    portfolio, book = before.portfolio, before.segment.books[0]
    made = DefaultHedge(default=default, segment=segment, counterparty=counterparty, name=_free_name(default))
    made.risk_before = portfolio.risk(basis, before.pieces)
    with within_limits(ARTICLE, exempt=default.member_id):
        accounts = (own_account(default.member, book), own_account(counterparty, book))
        made.path = portfolio.hedge(actor, made.name, *accounts, hedge)
    after = Holdings(default.member, segment).pieces
    made.risk_after = portfolio.risk(basis, after)
    made.value = sum(piece.value for piece in after) - sum(piece.value for piece in before.pieces)
    if made.risk_after >= made.risk_before:
        message = _("This is no hedge: the portfolio's risk would go from %(before)s to %(after)s.")
        figures = {"before": formats.pesos(made.risk_before), "after": formats.pesos(made.risk_after)}
        raise Refusal("adds_risk", message % figures, ARTICLE)
    return made


def what_it_does(**terms: Any) -> list[tuple[Text, str]]:
    with transaction.atomic():
        made = _make(None, **terms)
        transaction.set_rollback(True)
    return [
        (_("The defaulter's side"), _("Buys, or pays fixed") if terms["is_buy"] else _("Sells, or receives fixed")),
        (_("Risk before"), formats.pesos(made.risk_before)),
        (_("Risk after"), formats.pesos(made.risk_after)),
        (_("The defaulter's gain (+) or loss (−) on it, at the last closes"), formats.pesos(made.value)),
    ]


@four_eyes("default.hedge", gettext_lazy("Hedge a defaulter's risk"), Right.OPERATE, DefaultHedge, effect=what_it_does)
@transaction.atomic
def record_hedge(
    *,
    actor: User | None,
    default: Default,
    segment: str,
    counterparty: Member,
    is_buy: bool,
    quantity: int,
    price: Decimal,
    symbol: str = "",
    end_date: date | None = None,
) -> DefaultHedge:
    """At the price that `counterparty` quoted, between its own account and the defaulter's."""
    require(actor, Right.OPERATE)
    terms = {"is_buy": is_buy, "quantity": quantity, "price": price, "symbol": symbol, "end_date": end_date}
    made = _make(actor, default, segment, counterparty, **terms)
    made.at = clock.now()
    made.save()
    for member in (default.member, counterparty):
        audit.record(actor, "default.hedged", made, member.code)
    text = gettext_noop("The hedge %(trade)s that your firm quoted for a default has been registered.")
    notify(users_with(Right.SIGN, counterparty), text, made.path, trade=made.name)
    return made
