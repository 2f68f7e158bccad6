"""The only writer of open positions. Callers hold `Lock.BOOKS`."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from operator import itemgetter
from typing import NamedTuple

from core.database import array, query


class PositionKey(NamedTuple):
    account_id: int
    instrument_id: int
    trade_date: date
    settlement_date: date
    product: str = "cash"
    agent_key: int = 0
    trade_key: int = 0


class PositionChanges:
    """Gathers changes, to apply any number of them in one statement."""

    def __init__(self) -> None:
        self.totals: dict[PositionKey, list[int]] = defaultdict(lambda: [0, 0, 0, 0])

    def add(self, key: PositionKey, is_buy: bool, quantity: int, amount: int) -> None:
        """A negative quantity and amount take a fraction out again."""
        totals = self.totals[key]
        totals[0 if is_buy else 1] += quantity
        totals[2 if is_buy else 3] += amount

    def apply(self, *, is_bounded: bool = False) -> None:
        if not self.totals:
            return
        keys = sorted(self.totals, key=itemgetter(0))  # in the index's order, each of its pages is visited once
        columns = [*zip(*keys, strict=True), *zip(*map(self.totals.get, keys), strict=True)]
        emptied = query(
            """WITH changed AS (
                   INSERT INTO accounts_position AS p
                       (account_id, instrument_id, trade_date, settlement_date, product, agent_key, trade_key,
                        bought, sold, buy_amount, sell_amount)
                   SELECT * FROM unnest(%s::bigint[], %s::bigint[], %s::date[], %s::date[], %s::text[], %s::bigint[],
                                        %s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[])
                   ON CONFLICT ON CONSTRAINT one_position_per_key DO UPDATE SET
                       bought = p.bought + excluded.bought, buy_amount = p.buy_amount + excluded.buy_amount,
                       sold = p.sold + excluded.sold, sell_amount = p.sell_amount + excluded.sell_amount
                   RETURNING id, bought, sold)
               SELECT id FROM changed WHERE bought = 0 AND sold = 0""",
            [array(column) for column in columns],
        )
        if emptied:
            query("DELETE FROM accounts_position WHERE id = ANY(%s::bigint[])", [array(row[0] for row in emptied)])
        mark_changed(columns[0], is_bounded=is_bounded)
        self.totals.clear()


def mark_changed(account_ids: Iterable[int], *, is_bounded: bool = False) -> None:
    on_conflict = "NOTHING" if is_bounded else "UPDATE SET is_bounded = false WHERE c.is_bounded"
    query(
        f"""INSERT INTO accounts_changedaccount AS c (account_id, is_bounded)
            SELECT unnest(%s::bigint[]), %s ON CONFLICT (account_id) DO {on_conflict}""",
        [array(dict.fromkeys(account_ids)), is_bounded],
    )
