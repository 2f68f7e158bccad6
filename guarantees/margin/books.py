"""Reads open positions into the books that the margin rules take. An omnibus account's holds its clients'."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from core.database import array, query
from guarantees.basis import Basis
from guarantees.derivatives.book import DerivativesBook, margins_at_once
from guarantees.margin.financing_rules import FinancingBook, ReturnLeg
from guarantees.margin.models import LargePosition
from guarantees.margin.rules import LATER, NEAR, CashBook, Terms

METHODS = {"daily": "daily", "isa_gross": "gross"}


class Margined(NamedTuple):
    """An account that is margined as one, with who answers for it."""

    account: int
    member: int
    clearing_member: int
    book: Any  # a `CashBook`, `FinancingBook` or `DerivativesBook`, by the account's segment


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
           WHERE (%(clearer)s::bigint IS NULL OR coalesce(m.clearing_member_id, m.id) = %(clearer)s) AND (
               (SELECT true FROM accounts_position WHERE account_id = a.id LIMIT 1)
               OR a.id IN (SELECT account_id FROM guarantees_holding WHERE purpose = 'position' AND quantity > 0))""",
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
        account: Margined(account, member, clearer, _new_book(segment, kind, rises.get(account, {})))
        for account, member, clearer, segment, kind in query(
            """SELECT a.id, m.id, coalesce(m.clearing_member_id, m.id), a.book, a.kind
               FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id WHERE a.id = ANY(%s::bigint[])""",
            [ids],
        )
    }
    positions = query(
        """SELECT h.margined, p.instrument_id,
                  CASE WHEN p.trade_key < 0 THEN 3 WHEN p.settlement_date <= %(near)s THEN 1 ELSE 2 END,
                  sum(bought)::bigint, sum(sold)::bigint, sum(buy_amount)::bigint, sum(sell_amount)::bigint
           FROM (SELECT id, id FROM unnest(%(ids)s::bigint[]) AS id UNION ALL
                 SELECT id, omnibus_id FROM accounts_account WHERE omnibus_id = ANY(%(ids)s::bigint[])
                ) AS h (holder, margined),
                LATERAL (SELECT * FROM accounts_position WHERE account_id = h.holder AND product = 'cash' OFFSET 0) p
           GROUP BY 1, 2, 3""",
        {"ids": ids, "near": basis.next_day},
    )
    for account, instrument, *figures in positions:
        books[account].book.stake(instrument).add(*figures)
    legs = query(
        """SELECT account_id, product, instrument_id, bought, sold, buy_amount, sell_amount, trade_date, settlement_date
           FROM accounts_position WHERE account_id = ANY(%s::bigint[]) AND product <> 'cash' ORDER BY id""",
        [array(pk for pk, each in books.items() if each.book.method == "financing")],
    )
    for account, product, instrument, bought, sold, buy_amount, sell_amount, *dates in legs:
        sides = ((bought, buy_amount), (-sold, sell_amount))
        books[account].book.legs += [ReturnLeg(product, instrument, *side, *dates) for side in sides if side[0]]
    _load_contracts({pk: each.book for pk, each in books.items() if each.book.method == "derivatives"})
    return books


def _load_contracts(books: dict[int, DerivativesBook]) -> None:
    sql = """SELECT account_id, instrument_id, bought - sold, buy_amount - sell_amount, 0 FROM accounts_position
             WHERE account_id = ANY(%(ids)s::bigint[]) UNION ALL
             SELECT account_id, instrument_id, 0, 0, amount FROM guarantees_paidtodate
             WHERE account_id = ANY(%(ids)s::bigint[])"""
    for account, contract, net, cost, paid in query(sql, {"ids": array(books)}) if books else ():
        books[account].add(contract, net, cost)
        books[account].paid[contract] += paid


def margins_of(books: Mapping[int, Margined], terms: Terms) -> dict[int, int]:
    contracts = {pk: each.book for pk, each in books.items() if each.book.method == "derivatives"}
    others = {pk: each.book.margin(terms) for pk, each in books.items() if pk not in contracts}
    return others | margins_at_once(contracts, terms.derivatives)


def _new_book(segment: str, kind: str, rises: dict[int, Decimal]) -> CashBook | FinancingBook | DerivativesBook:
    if segment == "derivatives":
        return DerivativesBook(rises)
    return FinancingBook(rises) if segment == "financing" else CashBook(METHODS.get(kind, "net"), rises)
