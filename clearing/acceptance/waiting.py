"""Acceptance of trades that may wait, such as repos and loans (arts. 4.2.1.1, 4.2.1.2). Callers hold `Lock.BOOKS`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import partial

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from accounts.models import Member
from clearing import exchange
from clearing.allocation.rules import fraction_amounts
from clearing.packages.fallback import report_not_admitted
from clearing.packages.leaving import withdraw_trade
from clearing.trades.alone import each_alone
from clearing.trades.fractions import change_positions, open_fractions, open_fractions_of
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Reason, Side, Trade
from clearing.trades.product import Product
from core import audit, clock
from core.access import Right
from core.notifications import notify, users_with
from core.recall import recalling
from guarantees.limits.guard import within_limits
from guarantees.limits.restrictions import OverLimit
from market import sessions


def take_in(trade_ids: Sequence[str], agent_ids: Mapping[str, int]) -> list[Trade]:
    """Open the fractions of newly stored trades, and decide what can be decided at once."""
    trades, now = list(_with_escrows(Trade.objects.filter(trade__in=trade_ids))), clock.now()
    for trade in trades:
        if reason := store_fractions(trade, agent_ids):
            trade.status, trade.reason = Trade.Status.REJECTED, reason
            trade.save(update_fields=["status", "reason"])
        else:
            _review(trade, open_fractions(trade), now, are_usable=True)
    return trades


def review_waiting(now: datetime) -> int:
    """In order of arrival; returns how many changed. Those that go on waiting cost no query of their own."""
    waiting = list(_with_escrows(Trade.objects.filter(status=Trade.Status.WAITING)))
    return each_alone("4.2.1", waiting, partial(review, now=now), partial(_review_all, waiting, now))


def _review_all(waiting: list[Trade], now: datetime) -> int:
    fractions = open_fractions_of(waiting)
    unusable = _with_unusable_accounts(fractions)
    with recalling():
        return sum(_review(each, fractions[each], now, are_usable=each not in unusable) for each in waiting)


def _with_escrows(trades: QuerySet[Trade]) -> QuerySet[Trade]:
    return trades.select_related("instrument").prefetch_related("escrows").order_by("id")


def store_fractions(trade: Trade, agent_ids: Mapping[str, int]) -> str:
    product = trade.product_type
    if not (trade.end_date and product.has_valid_term(trade)):
        return Reason.INVALID_TERM
    if objection := product.objection_to_terms(trade):
        return objection
    fractions, options, final = [], trade.options, product.final_amount(trade)
    sides = [
        (side, party, options.get(f"{party}_fractions") or [(reported, trade.quantity, "")])
        for side, party, reported in (
            (Side.BUY, "buyer", trade.buyer_account),
            (Side.SELL, "seller", trade.seller_account),
        )
    ]
    named = [code for _side, _party, parts in sides for code, _quantity, _agent in parts]
    usable = product.usable_accounts(trade.date).select_related("member")
    usable = usable.filter(member__code__in=[trade.buyer, trade.seller], code__in=named)
    for side, party, parts in sides:
        quantities = {code: quantity for code, quantity, _agent in parts}
        accounts = {account.code: account for account in usable if account.member.code == trade.member_on(side)}
        amounts, returns = (fraction_amounts(total or 0, quantities) for total in (trade.amount, final))
        for code, quantity, agent in parts:
            agent = agent or options.get(f"{party}_agent")
            if code not in accounts or (agent and agent not in agent_ids):
                return Reason.INVALID_AGENT if code in accounts else Reason.INVALID_ACCOUNT
            account = accounts[code]
            standing = product.standing_agent(account)
            marked = agent_ids[agent] if agent else account.custodian_id or account.payment_agent_id
            if agent and not product.sessions.agents and marked != standing:
                return Reason.INVALID_AGENT
            fractions.append(
                Fraction(
                    trade=trade,
                    side=side,
                    account=account,
                    settlement_date=trade.end_date,
                    quantity=quantity,
                    amount=amounts[code],
                    return_amount=returns[code] if product.has_return_leg else None,
                    is_gross=True,
                    agent_id=standing,
                    marked_agent_id=marked if product.sessions.agents else None,
                    reference=options.get(f"{party}_reference", ""),
                )
            )
    Fraction.objects.bulk_create(fractions)
    trade.settlement_date, trade.return_amount = trade.end_date, final
    trade.save(update_fields=["settlement_date", "return_amount"])
    return ""


def review(trade: Trade, now: datetime) -> bool:
    """Accept it, reject it, or leave it waiting with the reason why. Says whether anything changed."""
    fractions = open_fractions(trade)
    return _review(trade, fractions, now, are_usable=not _with_unusable_accounts({trade: fractions}))


def _review(trade: Trade, fractions: list[Fraction], now: datetime, *, are_usable: bool) -> bool:
    before, product = (trade.status, trade.reason, trade.escrows.count()), trade.product_type
    if now >= sessions.closing_of(product.sessions.acceptance, trade.date):
        _reject(trade, trade.reason or Reason.OUTSIDE_SESSION)
    elif not all(fraction.account.member.can_trade for fraction in fractions):
        _reject(trade, Reason.INACTIVE_MEMBER)
    elif not are_usable:
        _reject(trade, Reason.INVALID_ACCOUNT)
    elif not (trade.instrument and product.is_eligible(trade.instrument)):
        _reject(trade, Reason.INELIGIBLE_INSTRUMENT)
    elif not (reason := product.lacks(trade, fractions, now)):
        _accept(trade, fractions)
    elif reason == Reason.AWAITING_AGENT and now >= _end_of_admission(trade):
        report_not_admitted([fraction for fraction in fractions if fraction.awaits_agent], rejected=True)
        _reject(trade, reason)
    elif product.has_waited_enough(trade, reason, now):
        _reject(trade, reason)
    elif reason != trade.reason:
        trade.reason = reason
        trade.save(update_fields=["reason"])
    return before != (trade.status, trade.reason, trade.escrows.count())


def _with_unusable_accounts(fractions: Mapping[Trade, list[Fraction]]) -> set[Trade]:
    """One may have been suspended or closed while its trade waited (art. 4.2.1.1(3))."""
    alike = defaultdict[tuple[Product, date], list[Fraction]](list)
    for trade, own in fractions.items():
        alike[trade.product_type, trade.date] += own
    unusable = set()
    for (product, day), some in alike.items():
        named = product.usable_accounts(day).filter(pk__in={each.account_id for each in some})
        usable = set(named.values_list("pk", flat=True))
        unusable |= {each.trade for each in some if each.account_id not in usable}
    return unusable


def _end_of_admission(trade: Trade) -> datetime:
    return sessions.closing_of(trade.product_type.agents_session(is_due_today=False), trade.date)


def _accept(trade: Trade, fractions: list[Fraction]) -> None:
    try:
        with within_limits(trade.product_type.articles.acceptance):
            trade.status = Trade.Status.ACCEPTED
            change_positions(fractions, +1)
    except OverLimit:
        _reject(trade, Reason.LIMIT_EXCEEDED)
        return
    Leg.objects.bulk_create(Leg(trade=trade, **leg._asdict()) for leg in trade.product_type.legs_of(trade))
    _decide(trade, "")


def _reject(trade: Trade, reason: str) -> None:
    trade.status = Trade.Status.REJECTED
    withdraw_trade(trade, open_fractions(trade))
    _decide(trade, reason)
    for member in Member.objects.filter(code__in=[trade.buyer, trade.seller]):
        notify(
            users_with(Right.MAINTAIN, member),
            gettext_noop("Trade %(trade)s was rejected."),
            trade.path,
            trade=trade.trade,
        )


def _decide(trade: Trade, reason: str) -> None:
    trade.reason = reason
    trade.save(update_fields=["status", "reason"])
    exchange.tell(exchange.EXCHANGE, f"decision:{trade.pk}", trade=trade.trade, status=trade.status, reason=reason)
    audit.record_all(
        None,
        f"trade.{trade.status}",
        ((trade, code, {"reason": reason}) for code in sorted({trade.buyer, trade.seller})),
    )
