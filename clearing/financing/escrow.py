"""Collects cash or shares ahead of acceptance, and gives them back if the trade does not go ahead."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from operator import attrgetter

from clearing.financing.models import Escrow, MimlUse
from clearing.trades.models import Fraction, Trade
from core import ledger, locks, transfers
from core.transfers import Listener, Movement, Outcome

ESCROW = f"{ledger.HOUSE}:escrow"
SUBJECT = "escrow"
Status = Escrow.Status
GOING_BACK = (Status.UNWANTED, Status.RETURNING)
IN_FLIGHT = (Status.ASKED, *GOING_BACK)


def cash_source(fraction: Fraction) -> str:
    return ledger.cash_account((fraction.agent or fraction.account.member).code)


def shares_source(fraction: Fraction) -> str:
    return ledger.securities_account(fraction.account.member.code, fraction.account.code)


def escrows_of(trade: Trade) -> list[Escrow]:
    """Oldest first. There is no query if they were read ahead with the trade."""
    return sorted(trade.escrows.all(), key=attrgetter("pk"))


def collect(trade: Trade, asset: str, amounts: Mapping[str, int], now: datetime, retry_after: timedelta) -> bool:
    """Ask each source for its amount, again after a while if it refused. Says whether all of it is held."""
    latest = {each.source: each for each in escrows_of(trade) if each.status != Status.RETURNED}
    for source, amount in amounts.items():
        last = latest.get(source)
        if amount and (last is None or (last.status == Status.REFUSED and now - last.asked_at >= retry_after)):
            latest[source] = escrow = Escrow.objects.create(
                trade=trade, source=source, asset=asset, amount=amount, asked_at=now
            )
            trade.refresh_from_db(fields=["escrows"])  # drops those that were read ahead
            _order(escrow, "in", source, ESCROW)
    return all(latest[source].status == Status.HELD for source, amount in amounts.items() if amount)


def is_in_flight(trade: Trade) -> bool:
    return any(each.status in IN_FLIGHT for each in escrows_of(trade))


def give_back(trade: Trade) -> None:
    keep_only(trade, {})


def keep_only(trade: Trade, amounts: Mapping[str, int]) -> bool:
    """Gives back all but what its source still owes. Says whether anything is on its way back."""
    for escrow in trade.escrows.filter(status__in=[Status.ASKED, Status.REFUSED, Status.HELD]).order_by("id"):
        if amounts.get(escrow.source) == escrow.amount:
            continue
        if escrow.status == Status.HELD:
            _return(escrow)
        else:
            escrow.status = Status.UNWANTED if escrow.status == Status.ASKED else Status.RETURNED
            escrow.save(update_fields=["status"])
    return trade.escrows.filter(status__in=GOING_BACK).exists()


def collect_again(trade: Trade, amounts: Mapping[str, int], now: datetime, retry_after: timedelta) -> int:
    """From the present payers of a trade that was accepted against what was collected. Returns how many it asked."""
    before = list(trade.escrows.all())
    if not before or MimlUse.objects.filter(trade=trade).exists():
        return 0
    collect(trade, before[0].asset, amounts, now, retry_after)
    return trade.escrows.count() - len(before)


def _return(escrow: Escrow) -> None:
    escrow.status = Status.RETURNING
    escrow.save(update_fields=["status"])
    _order(escrow, "out", ESCROW, escrow.source)


def _order(escrow: Escrow, way: str, source: str, target: str) -> None:
    movement = Movement(SUBJECT, escrow.pk, escrow.asset, source, target, escrow.amount)
    transfers.order(f"{SUBJECT}:{escrow.pk}:{way}", SUBJECT, [movement], whole=True)


def _note_outcome(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    escrow, moved = Escrow.objects.get(pk=outcome.ordered[0].item), any(outcome.moved)
    if escrow.status == Status.UNWANTED and moved:
        _return(escrow)
        return
    if escrow.status == Status.RETURNING and not moved:
        raise ValueError(f"The depository did not give back {escrow}")
    escrow.status = (Status.HELD if moved else Status.REFUSED) if escrow.status == Status.ASKED else Status.RETURNED
    escrow.save(update_fields=["status"])


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
