"""Opens and closes fractions, keeping open positions in step. Callers hold `Lock.BOOKS`."""

from collections.abc import Iterable, Sequence

from accounts.positions.book import PositionChanges, PositionKey
from clearing.trades.models import Fraction, Side
from core.database import array, query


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


def _count(changes: PositionChanges, fractions: Iterable[Fraction], sign: int) -> None:
    for fraction in fractions:
        trade = fraction.trade
        assert trade.instrument_id
        key = PositionKey(fraction.account_id, trade.instrument_id, trade.date, fraction.settlement_date)
        changes.add(key, fraction.side == Side.BUY, sign * fraction.quantity, sign * fraction.amount)
