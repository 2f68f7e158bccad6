from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import User
from clearing.packages.leaving import withdraw_trade
from clearing.trades.fractions import replace_fractions
from clearing.trades.legs import Leg, has_started
from clearing.trades.models import Record, Trade
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.by_hand import by_hand
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Refusal


def check_annullable(trade: Trade, now: datetime) -> None:
    article = trade.product_type.articles.annulment
    if trade.status not in (Trade.Status.ACCEPTED, Trade.Status.WAITING):
        raise Refusal("not_accepted", _("Only an accepted trade can be annulled."), article)
    trade.product_type.check_annulment_time(trade, now)
    trade.check_not_fixed(article)
    if trade.legs.filter(kind=Leg.Kind.EARLY).exists():
        raise Refusal("settles_early", _("This trade's early settlement has been approved."), article)
    if has_started(trade):
        raise Refusal("opening_sent", _("The opening leg has settled, or the depository has it now."), article)


@four_eyes("trade.annul", gettext_lazy("Annul a trade"), Right.OPERATE, for_operators=by_hand)
@transaction.atomic
def annul_trade(*, actor: User | None, trade: Trade, note: str = "") -> None:
    """Undo both sides of a trade with an X record, at the exchange's request (arts. 2.2.3.1, 4.2.3.2 to 4.2.3.4).

    It undoes the trade's transfers and give-ups too. The next close takes back what a derivative has paid so far.
    """
    require(actor, Right.SEND_TRADES)
    locks.take(locks.Lock.BOOKS)
    trade.refresh_from_db()
    if trade.status == Trade.Status.ANNULLED:
        return
    now = clock.now()
    check_annullable(trade, now)
    record = Record.objects.create(
        type=Record.Type.ANNULMENT, at=now, actor=audit.name_of(actor), trade=trade, note=note
    )
    fractions = list(trade.fractions.filter(closed_by=None).select_related("account__member"))
    for fraction in fractions:
        fraction.closed_by = record
    replace_fractions(fractions, [])
    trade.status, trade.reason = Trade.Status.ANNULLED, ""
    trade.save(update_fields=["status", "reason"])
    withdraw_trade(trade, fractions)
    trade.legs.update(status=Leg.Status.CANCELLED)
    trade.early_settlements.filter(status="pending").update(status="lapsed")
    holders = {fraction.account.member for fraction in fractions}
    for member in sorted({trade.buyer, trade.seller, *(each.code for each in holders)}):
        audit.record(actor, "trade.annulled", trade, member, note=note)
    if trade.date < now.date():
        text = gettext_noop("Trade %(trade)s is annulled. What it has paid so far is reversed at today's close.")
        readers = [user for member in holders for user in users_with(Right.ALLOCATE, member)]
        notify(readers, text, trade.path, trade=trade.trade)
