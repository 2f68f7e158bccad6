from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from clearing.trades.fractions import replace_fractions
from clearing.trades.models import Record, Trade
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.refusals import Refusal
from market import sessions

ARTICLE = "4.2.3.4"


def check_annullable(trade: Trade, now: datetime) -> None:
    if trade.status != Trade.Status.ACCEPTED:
        raise Refusal("not_accepted", _("Only an accepted trade can be annulled."), ARTICLE)
    if now >= clock.at(trade.date, sessions.windows(trade.date)[sessions.Session.CLOSE].opens):
        raise Refusal("too_late", _("A trade can be annulled only on its own day, before the close."), ARTICLE)


@transaction.atomic
def annul_trade(*, actor: User | None, trade: Trade, note: str = "") -> None:
    """Undo both sides of a trade with an X record, at the exchange's request (art. 4.2.3.4)."""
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
    fractions = list(trade.fractions.filter(closed_by=None))
    for fraction in fractions:
        fraction.closed_by = record
    replace_fractions(fractions, [])
    trade.status = Trade.Status.ANNULLED
    trade.save(update_fields=["status"])
    for member in sorted({trade.buyer, trade.seller}):
        audit.record(actor, "trade.annulled", trade, member, note=note)
