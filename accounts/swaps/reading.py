"""Reads swaps in bulk, each with where its last close left it."""

from collections.abc import Iterable
from typing import NamedTuple

from accounts.swaps.models import SIGNS
from core.database import array, query
from market.rates.swap import Holding, LastMark, Terms

TERMS = ", ".join(f's."{name}"' for name in Terms._fields)
LAST_MARK = """LEFT JOIN LATERAL (SELECT business_date, value, periods_paid FROM accounts_swapmark
                                  WHERE swap_id = s.id AND NOT is_replaced
                                  ORDER BY business_date DESC LIMIT 1) m ON true"""


class Held(NamedTuple):
    """An open side."""

    side: int
    swap: int
    account: int
    holding: Holding
    terms: Terms
    last: LastMark | None


def open_sides(accounts: Iterable[int] | None = None) -> list[Held]:
    """Of those accounts, or of all."""
    rows = query(
        f"""SELECT h.id, s.id, h.account_id, h.role, h.notional, h."offset",
                   m.business_date, m.value, m.periods_paid, {TERMS}
            FROM accounts_swapside h JOIN accounts_swap s ON s.id = h.swap_id {LAST_MARK}
            WHERE h.closed_at IS NULL AND (%(ids)s::bigint[] IS NULL OR h.account_id = ANY(%(ids)s::bigint[]))
            ORDER BY h.id""",
        {"ids": None if accounts is None else array(accounts)},
    )
    sides = []
    for side, swap, account, role, part, offset, marked_on, value, periods_paid, *facts in rows:
        terms = Terms(*facts)
        last = LastMark(marked_on, value, periods_paid) if marked_on else None
        sides.append(Held(side, swap, account, Holding(SIGNS[role], part, offset, terms.notional), terms, last))
    return sides
