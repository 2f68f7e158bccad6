"""Reads open positions into margin books, each account's into the kind that its segment gives it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from django.db import connection

from accounts.segments import other_positions
from core.database import array, query
from core.recall import until_changed
from guarantees.basis import Basis
from guarantees.books.kept import KeptBook, kept_margins
from guarantees.margin.book import MarginBook, Margined
from guarantees.margin.models import LargePosition
from guarantees.margin.rules import Terms
from guarantees.segments import SEGMENTS, book_kinds


def margin_accounts_of(account_ids: Iterable[int]) -> dict[int, int]:
    sql = "SELECT id, coalesce(omnibus_id, id) FROM accounts_account WHERE id = ANY(%s::bigint[])"
    ids = list(account_ids)
    return dict(query(sql, [array(ids)])) if ids else {}


def accounts_at_risk(clearing_member: int | None = None) -> set[int]:
    """The margin accounts that have a position, position collateral, or a result to give back."""
    rows = query(
        f"""SELECT DISTINCT coalesce(a.omnibus_id, a.id)
           FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
           WHERE (%(clearer)s::bigint IS NULL OR coalesce(m.clearing_member_id, m.id) = %(clearer)s) AND (
               (SELECT true FROM accounts_position WHERE account_id = a.id LIMIT 1)
               OR a.id IN (SELECT account_id FROM guarantees_paidtodate)
               OR a.id IN (SELECT account_id FROM guarantees_pendingdividend)
               OR a.id IN (SELECT account_id FROM guarantees_holding WHERE purpose = 'position' AND quantity > 0)
               {_has_other_positions(tuple(SEGMENTS.values()))})""",
        {"clearer": clearing_member},
    )
    return {account for (account,) in rows}


@cache
def _has_other_positions(_segments: object) -> str:
    """It changes only with the segments."""
    subqueries = (rows.order_by().values("account").query.sql_with_params() for rows in other_positions())
    postgres: Any = connection.ops
    return " ".join(f"OR a.id IN ({postgres.compose_sql(*each)})" for each in subqueries)


def load_books(basis: Basis, margin_accounts: Iterable[int]) -> dict[int, Margined]:
    kinds = book_kinds()
    rises = _rises_in_force(basis)
    accounts = query(
        """SELECT a.id, m.id, coalesce(m.clearing_member_id, m.id), a.book, a.kind
           FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id WHERE a.id = ANY(%s::bigint[])""",
        [array(margin_accounts)],
    )
    books = {
        account: Margined(account, member, clearer, kinds[account_book].new(account_kind, rises.get(account, {})))
        for account, member, clearer, account_book, account_kind in accounts
    }
    for account, margin in kept_margins().items():
        if account in books:
            books[account] = books[account]._replace(book=KeptBook(margin))
    for account_book, alike in _by_account_book(books).items():
        kinds[account_book].load(basis, alike)
    return books


def margins_of(books: Mapping[int, Margined], terms: Terms) -> dict[int, int]:
    kinds = book_kinds()
    margins: dict[int, int] = {}
    for account_book, alike in _by_account_book(books).items():
        margins |= kinds[account_book].margins(alike, terms)
    return margins


@until_changed
def _rises_in_force(basis: Basis) -> dict[int, dict[int, Decimal]]:
    """By account and instrument."""
    rises: dict[int, dict[int, Decimal]] = defaultdict(dict)
    large = LargePosition.objects.filter(found_on=basis.previous_day)
    for account, instrument, rise in large.values_list("account", "instrument", "rise"):
        rises[account][instrument] = rise
    return dict(rises)


def _by_account_book(books: Mapping[int, Margined]) -> dict[str, dict[int, MarginBook]]:
    grouped: dict[str, dict[int, MarginBook]] = defaultdict(dict)
    for account, each in books.items():
        grouped[each.book.account_book][account] = each.book
    return grouped
