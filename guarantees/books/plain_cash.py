"""The margin of plain cash accounts, added up inside the database in exact decimals.

With no delay, dividend, loan, offset, large position or missing price, art. 4.5.2.12 is one sum.
`CashBook` is the rule for the rest.
"""

from collections.abc import Iterable
from typing import NamedTuple

from core.database import array, query
from guarantees.basis import Basis
from guarantees.margin.financing_rules import NET_OF_LOANS


class PlainMargin(NamedTuple):
    clearing_member: int
    required: int


def plain_margins(basis: Basis, margin_accounts: Iterable[int]) -> dict[int, PlainMargin]:
    """Of each account that is plain and has a position."""
    in_offsets = {share for offset in basis.offsets for share in (offset.a, offset.b)}
    quotes = {
        pk: (price, price * fluctuation)
        for pk, (price, fluctuation) in basis.terms.quotes.items()
        if price is not None and pk not in in_offsets
    }
    rows = query(
        """WITH margined AS MATERIALIZED (
               SELECT a.id, a.kind = 'isa_gross' AS is_gross, coalesce(m.clearing_member_id, m.id) AS clearer
               FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
               WHERE a.id IN (SELECT unnest(%(ids)s::bigint[])) AND a.book = 'cash' AND a.kind <> 'daily'
                   AND a.id NOT IN (SELECT account_id FROM guarantees_pendingdividend)
                   AND a.id NOT IN (SELECT account_id FROM guarantees_largeposition WHERE found_on = %(previous)s)),
           holders AS (
               SELECT id AS holder, id, is_gross FROM margined
               UNION ALL SELECT a.id, m.id, is_gross FROM margined m JOIN accounts_account a ON a.omnibus_id = m.id),
           blocks AS (
               SELECT h.id, instrument_id, sum(bought - sold) AS net, sum(buy_amount - sell_amount) AS paid,
                      sum(bought + sold) FILTER (WHERE is_gross) AS gross,
                      bool_or(trade_key < 0 OR product = %(loan)s) AS is_special
               FROM holders h JOIN accounts_position p ON p.account_id = h.holder
               GROUP BY h.id, instrument_id, settlement_date <= %(near)s)
           SELECT id, clearer, greatest(0, round(total))::bigint FROM margined JOIN (
               SELECT id, sum(coalesce(gross, abs(net)) * per_share + paid - net * price) AS total
               FROM blocks LEFT JOIN unnest(%(shares)s::bigint[], %(prices)s::numeric[], %(per_share)s::numeric[])
                   AS q (instrument_id, price, per_share) USING (instrument_id)
               GROUP BY id HAVING bool_and(price IS NOT NULL AND NOT is_special)) totals USING (id)""",
        {
            "ids": array(margin_accounts),
            "previous": basis.previous_day,
            "loan": NET_OF_LOANS,
            "near": basis.next_day,
            "shares": array(quotes),
            "prices": [price for price, _per_share in quotes.values()],
            "per_share": [per_share for _price, per_share in quotes.values()],
        },
    )
    return {account: PlainMargin(clearer, required) for account, clearer, required in rows}
