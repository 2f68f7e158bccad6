"""The only writer of open positions. Callers hold `Lock.BOOKS`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from core.database import array
from core.statements import write


class PositionKey(NamedTuple):
    account_id: int
    instrument_id: int
    trade_date: date
    settlement_date: date
    product: str = "cash"
    agent_key: int = 0
    trade_key: int = 0


class Deal(NamedTuple):
    """A trade between two accounts."""

    buyer: int
    seller: int
    instrument: int
    due: date
    quantity: int
    amount: int


class PositionChanges:
    """Gathers changes, to apply any number of them in one statement."""

    def __init__(self) -> None:
        self.totals: dict[PositionKey, list[int]] = defaultdict(lambda: [0, 0, 0, 0])

    def add(self, key: PositionKey, is_buy: bool, quantity: int, amount: int) -> None:
        """A negative quantity and amount take a fraction out again."""
        totals = self.totals[key]
        totals[0 if is_buy else 1] += quantity
        totals[2 if is_buy else 3] += amount

    def apply(self) -> None:
        if not self.totals:
            return
        columns = [*zip(*self.totals, strict=True), *zip(*self.totals.values(), strict=True)]
        changes = """SELECT * FROM unnest(%s::bigint[], %s::bigint[], %s::date[], %s::date[], %s::text[], %s::bigint[],
                                          %s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[])"""
        _merge(changes, [array(column) for column in columns])
        mark_changed(columns[0])
        self.totals.clear()


def add_deals(product: str, trade_date: date, due: date, deals: Sequence[Deal], *, is_bounded: bool) -> None:
    """New trades with the same dates. The database adds them up, in the order of its index."""
    buyers, sellers, instruments, _due, quantities, amounts = zip(*deals, strict=True)
    changes = """SELECT account, instrument, %s::date, %s::date, %s::text, 0, 0,
                        sum(bought), sum(sold), sum(buy_amount), sum(sell_amount)
                 FROM (SELECT account, instrument, bought, sold, buy_amount, sell_amount
                       FROM (SELECT unnest(%s::bigint[]), unnest(%s::bigint[]), unnest(%s::bigint[]),
                                    unnest(%s::bigint[]), unnest(%s::bigint[]))
                                AS deal (buyer, seller, instrument, quantity, amount),
                            LATERAL (VALUES (buyer, quantity, 0, amount, 0), (seller, 0, quantity, 0, amount))
                                AS side (account, bought, sold, buy_amount, sell_amount)
                       ORDER BY 1, 2) sides GROUP BY 1, 2"""
    _merge(changes, [trade_date, due, product, *map(array, (buyers, sellers, instruments, quantities, amounts))])
    mark_changed(sorted({*buyers, *sellers}), is_bounded=is_bounded)


def _merge(changes: str, params: Sequence[object]) -> None:
    """A table that is empty when this is planned is not empty for long, so it must be read through its index."""
    columns = f"{', '.join(PositionKey._fields)}, bought, sold, buy_amount, sell_amount"
    write(
        f"""SET LOCAL enable_seqscan = off;
            MERGE INTO accounts_position p USING ({changes}) AS c ({columns})
                ON (p.account_id, p.instrument_id, p.trade_date, p.settlement_date, p.agent_key, p.trade_key)
                 = (c.account_id, c.instrument_id, c.trade_date, c.settlement_date, c.agent_key, c.trade_key)
            WHEN MATCHED AND p.bought + c.bought = 0 AND p.sold + c.sold = 0 THEN DELETE
            WHEN MATCHED THEN UPDATE SET bought = p.bought + c.bought, buy_amount = p.buy_amount + c.buy_amount,
                                         sold = p.sold + c.sold, sell_amount = p.sell_amount + c.sell_amount
            WHEN NOT MATCHED AND (c.bought <> 0 OR c.sold <> 0) THEN INSERT ({columns}) VALUES ({columns});
            SET LOCAL enable_seqscan = DEFAULT""",
        params,
    )


def mark_changed(account_ids: Iterable[int], *, is_bounded: bool = False) -> None:
    on_conflict = "NOTHING" if is_bounded else "UPDATE SET is_bounded = false WHERE c.is_bounded"
    write(
        f"""INSERT INTO accounts_changedaccount AS c (account_id, is_bounded)
            SELECT unnest(%s::bigint[]), %s ON CONFLICT (account_id) DO {on_conflict}""",
        [array(dict.fromkeys(account_ids)), is_bounded],
    )
