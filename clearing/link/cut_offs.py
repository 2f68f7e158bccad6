"""Every order sent by file has a cut-off (our reading of arts. 4.4.3.21 to 4.4.3.23)."""

from datetime import datetime, timedelta
from pathlib import Path

from clearing.delivery.answers import AWAITED
from clearing.depository import files
from clearing.depository.answers import OpenOrder
from clearing.depository.models import FileOrder
from clearing.trades.legs import Leg
from core import clock
from core.incidents.models import Incident
from core.jobs import JobRun
from core.messages import Message
from market import sessions
from market.parameters import Parameters


def cut_off_orders(root: Path) -> int:
    """Only once all that has come in has been read. Returns how many it cut off."""
    sent = FileOrder.objects.filter(is_open=True, order__handled_at__isnull=False)
    orders = [each.order for each in sent.select_related("order").order_by("order")]
    if not orders:
        return 0
    now, needed = clock.now(), _needed_since()
    patience = timedelta(minutes=int(Parameters(now.date())["answer_minutes"]))
    overdue = [order for order in orders if _is_overdue(order, needed.get(order.pk), now, patience)]
    for order in overdue:
        files.cancel_order(root, order)
    return len(overdue)


def _is_overdue(order: Message, needed: datetime | None, now: datetime, patience: timedelta) -> bool:
    """The depository always gets its minutes to answer, unless it has said that the order cannot settle."""
    assert order.handled_at
    sent = order.handled_at.astimezone(clock.BOGOTA)
    end = _end_of_session(order, sent)
    if needed is None and now < end:
        return False
    limits = [max(end, sent + patience), *([max(needed, sent) + patience] if needed else [])]
    return now >= min(limits) or OpenOrder(order).is_failing()


def _needed_since() -> dict[int, datetime]:
    """By order: when the first job that cannot go on without its outcome fell due."""
    needed: dict[int, datetime] = {}
    for incident in Incident.objects.open().filter(unit="", memo__has_key=AWAITED):
        for run in JobRun.objects.filter(job=incident.scope, business_date=incident.business_date):
            for order in incident.memo[AWAITED]:
                needed[order] = min(run.due_at, needed.get(order, run.due_at))
    return needed


def _end_of_session(order: Message, sent: datetime) -> datetime:
    """A gross leg's own; for any other order, the next end of deposits, after which nothing moves that day."""
    if leg := order.body["context"].get("leg"):
        product = Leg.objects.select_related("trade").get(pk=leg).trade.product_type
        return sessions.closing_of(product.sessions.legs_end, sent.date())
    opening = sessions.now_or_next_opening(sessions.Session.DEPOSITS, sent)
    return sessions.closing_of(sessions.Session.DEPOSITS, opening.date())
