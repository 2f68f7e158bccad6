"""Opens and closes fractions, keeping open positions in step. Callers hold `Lock.BOOKS`."""

from collections.abc import Iterable, Sequence
from typing import Any

from accounts.positions.book import PositionChanges, PositionKey
from clearing.trades.models import Fraction, Record, Side, Trade
from core import audit, clock
from core.actors import Actor
from core.database import array, in_array, query


def replace_fractions(closing: Sequence[Fraction], opening: Sequence[Fraction]) -> None:
    """Each closing fraction already names the record in `closed_by`, and each opening one in `opened_by`."""
    changes = PositionChanges()
    _count(changes, closing, -1)
    _count(changes, opening, +1)
    query(
        """UPDATE clearing_fraction f SET closed_by_id = c.record
           FROM unnest(%s::bigint[], %s::bigint[]) AS c (id, record) WHERE f.id = c.id""",
        [array(fraction.pk for fraction in closing), array(fraction.closed_by_id or 0 for fraction in closing)],
    )
    Fraction.objects.bulk_create(opening, batch_size=5000)
    changes.apply()


def move_fractions(
    fractions: Sequence[Fraction], record_type: str, actor: Actor | None, note: str = "", **changes: Any
) -> None:
    """Replace each fraction by one that differs in `changes`, under a record of its own."""
    now, name = clock.now(), audit.name_of(actor)
    records = Record.objects.bulk_create(
        Record(type=record_type, at=now, actor=name, trade=each.trade, side=each.side, note=note) for each in fractions
    )
    for fraction, record in zip(fractions, records, strict=True):
        fraction.closed_by = record
    replace_fractions(fractions, [each.successor(opened_by=each.closed_by, **changes) for each in fractions])


def open_fractions(trade: Trade) -> list[Fraction]:
    return list(trade.fractions.filter(closed_by=None).select_related("account__member", "agent").order_by("id"))


def open_fractions_of(trades: Sequence[Trade]) -> dict[Trade, list[Fraction]]:
    by_id = {trade.pk: trade for trade in trades}
    found: dict[Trade, list[Fraction]] = {trade: [] for trade in trades}
    still_open = Fraction.objects.filter(trade__in=in_array(by_id), closed_by=None)
    for fraction in still_open.select_related("account__member__clearing_member", "agent").order_by("id"):
        fraction.trade = by_id[fraction.trade_id]
        found[fraction.trade].append(fraction)
    return found


def change_positions(fractions: Iterable[Fraction], sign: int) -> None:
    changes = PositionChanges()
    _count(changes, fractions, sign)
    changes.apply()


def _count(changes: PositionChanges, fractions: Iterable[Fraction], sign: int) -> None:
    """Only an accepted trade is a position; a repo's or loan's is its return leg, the other way round."""
    for fraction in fractions:
        trade = fraction.trade
        if trade.status != Trade.Status.ACCEPTED:
            continue
        assert trade.instrument_id
        place = (fraction.account_id, trade.instrument_id, trade.date, fraction.settlement_date, trade.product)
        key = PositionKey(*place, fraction.agent_id or 0, trade.pk if fraction.is_gross else 0)
        amount = fraction.amount if fraction.return_amount is None else fraction.return_amount
        is_long = (fraction.side == Side.BUY) != trade.product_type.has_return_leg
        changes.add(key, is_long, sign * fraction.quantity, sign * amount)
