"""Reads open positions into the books that the margin rules take. An omnibus account's holds its clients'."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.database import array, query
from guarantees.basis import Basis
from guarantees.margin.models import LargePosition
from guarantees.margin.rules import LATER, NEAR, CashBook

METHODS = {"daily": "daily", "isa_gross": "gross"}


class Margined(NamedTuple):
    """An account that is margined as one, with who answers for it."""

    account: int
    member: int
    clearing_member: int
    book: CashBook


def block_of(settlement_date: date, basis: Basis) -> int:
    return NEAR if settlement_date <= basis.next_day else LATER


def margin_accounts_of(account_ids: Iterable[int]) -> dict[int, int]:
    sql = "SELECT id, coalesce(omnibus_id, id) FROM accounts_account WHERE id = ANY(%s::bigint[])"
    return dict(query(sql, [array(account_ids)]))


def accounts_at_risk(clearing_member: int | None = None) -> set[int]:
    """The margin accounts that have a position or position collateral."""
    rows = query(
        """SELECT DISTINCT coalesce(a.omnibus_id, a.id)
           FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
           WHERE (%(clearer)s::bigint IS NULL OR coalesce(m.clearing_member_id, m.id) = %(clearer)s) AND a.id IN (
               SELECT account_id FROM accounts_position
               UNION ALL SELECT account_id FROM guarantees_holding WHERE purpose = 'position' AND quantity > 0)""",
        {"clearer": clearing_member},
    )
    return {account for (account,) in rows}


def load_books(basis: Basis, margin_accounts: Iterable[int]) -> dict[int, Margined]:
    ids = array(margin_accounts)
    rises: dict[int, dict[int, Decimal]] = defaultdict(dict)
    large = LargePosition.objects.filter(found_on=basis.previous_day)
    for account, instrument, rise in large.values_list("account", "instrument", "rise"):
        rises[account][instrument] = rise
    books = {
        account: Margined(account, member, clearer, CashBook(METHODS.get(kind, "net"), rises.get(account, {})))
        for account, member, clearer, kind in query(
            """SELECT a.id, m.id, coalesce(m.clearing_member_id, m.id), a.kind
               FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id WHERE a.id = ANY(%s::bigint[])""",
            [ids],
        )
    }
    positions = query(
        """SELECT coalesce(a.omnibus_id, a.id), p.instrument_id,
                  CASE WHEN p.settlement_date <= %(near)s THEN 1 ELSE 2 END,
                  sum(bought)::bigint, sum(sold)::bigint, sum(buy_amount)::bigint, sum(sell_amount)::bigint
           FROM accounts_position p JOIN accounts_account a ON a.id = p.account_id
           WHERE a.id = ANY(%(ids)s::bigint[]) OR a.omnibus_id = ANY(%(ids)s::bigint[]) GROUP BY 1, 2, 3""",
        {"ids": ids, "near": basis.next_day},
    )
    for account, instrument, *figures in positions:
        books[account].book.stake(instrument).add(*figures)
    return books
