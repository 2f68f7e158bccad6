"""A lost repo or loan. It had been accepted, so it waits again for no cash, shares or agent (our reading)."""

from datetime import date, datetime, time

from django.db import transaction

from clearing import exchange
from clearing.acceptance.storing import store_trades
from clearing.acceptance.waiting import store_fractions
from clearing.financing import escrow
from clearing.gross import settlement
from clearing.trades.fractions import change_positions, open_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Reason, Trade
from clearing.trades.reference import Reference
from clearing.trades.rules import Report
from core import audit, clock, transfers
from core.messages import Message
from guarantees.limits.guard import within_limits
from guarantees.limits.restrictions import OverLimit
from market import sessions

Status = Trade.Status


def take_in_two_legs(report: Report, reference: Reference, now: datetime, has_opened: bool | None) -> str:
    """The reason for which it is left out, if it is; then nothing of it is kept.

    Unless `has_opened` says, its opening leg is taken to have settled if that leg's session has ended.
    """
    with transaction.atomic():
        reason = _accept(report, reference, now, has_opened)
        transaction.set_rollback(bool(reason))
    return reason


def _accept(report: Report, reference: Reference, now: datetime, has_opened: bool | None) -> str:
    if not Trade.objects.filter(trade=report.trade).exists():
        store_trades([report], [""], [None], reference, now, is_bounded=True)
    trade = Trade.objects.get(trade=report.trade)
    product = trade.product_type
    if escrow.is_in_flight(trade):
        return Reason.AWAITING_CASH if trade.amount else Reason.AWAITING_SHARES
    if not trade.fractions.exists() and (reason := store_fractions(trade, reference.agent_ids)):
        return reason
    fractions = open_fractions(trade)
    if not (fractions and trade.end_date) or now >= sessions.closing_of(product.sessions.legs_end, trade.end_date):
        return Reason.BEYOND_RECOVERY
    try:
        with within_limits(product.articles.acceptance):
            trade.status, trade.reason = Status.ACCEPTED, ""
            change_positions(fractions, +1)
    except OverLimit:
        return Reason.LIMIT_EXCEEDED
    trade.save(update_fields=["status", "reason"])
    legs = Leg.objects.bulk_create(Leg(trade=trade, **leg._asdict()) for leg in product.legs_of(trade))
    for leg in legs:
        if leg.kind == Leg.Kind.OPENING and not _place_opening(leg, now, has_opened):
            return Reason.BEYOND_RECOVERY
    exchange.tell(exchange.EXCHANGE, f"recovery:{trade.pk}", trade=trade.trade, status=trade.status, reason="")
    audit.record_all(None, "trade.accepted", ((trade, code, {}) for code in sorted({trade.buyer, trade.seller})))
    return ""


def _place_opening(leg: Leg, now: datetime, has_opened: bool | None) -> bool:
    """Whether it has settled, or still can before its return."""
    trade, session = leg.trade, leg.trade.product_type.sessions.legs_end
    is_past = now >= sessions.closing_of(session, leg.due_on)
    is_settled = leg.due_on <= now.date() and (is_past if has_opened is None else has_opened)
    if is_past or is_settled:  # the agents' admissions were lost too, so nobody is reported for the lack of one
        trade.fractions.filter(closed_by=None, agent=None).update(marked_agent=None)
    if is_settled:
        _book_as_settled(leg, now)
    elif is_past:
        leg.due_on = sessions.now_or_next_opening(session, now).date()
        leg.save(update_fields=["due_on"])
        return leg.due_on < (trade.end_date or date.min)
    return True


def _book_as_settled(leg: Leg, now: datetime) -> None:
    """Its order is stored as sent and answered, so the books follow it and the depository never gets it again."""
    order = Message.objects.get(reference=settlement.send_leg(leg, now))
    transfers.confirm(order, [each.amount for each in transfers.movements_of(order)])
    answer = Message.objects.get(reference=f"{order.reference}:reply")
    Message.objects.filter(pk__in=[order.pk, answer.pk]).update(handled_at=now)
    transfers.book_confirmation({settlement.PURPOSE: settlement.note_outcome}, answer)
    made_at = clock.at(leg.trade.date, leg.trade.time)
    opened_at = sessions.now_or_next_opening(leg.trade.product_type.sessions.legs_open, clock.at(leg.due_on, time.min))
    leg.instructions.update(settled_at=min(now, max(made_at, opened_at)))  # a dividend goes by that date
