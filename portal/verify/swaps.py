"""Swaps: who holds them, and what their closes have charged."""

from portal.verify.comparison import Comparison, never

SIGN = "CASE h.role WHEN 'payer' THEN 1 ELSE -1 END"


def _share(amount: str) -> str:
    until, before = (
        f"div({amount}::numeric * ({part}), s.notional)" for part in ('h."offset" + h.notional', 'h."offset"')
    )
    return f"{SIGN} * ({until} - {before})"


SIDES = Comparison(
    "Both sides of each open swap are held whole, and no other is",
    ("the payers' notional", "the receivers' notional"),
    stored="""SELECT s.trade, h.notional * (h.role = 'payer')::int, h.notional * (h.role = 'receiver')::int
              FROM accounts_swapside h JOIN accounts_swap s ON s.id = h.swap_id WHERE h.closed_at IS NULL""",
    rebuilt="SELECT trade, notional, notional FROM accounts_swap WHERE status = 'accepted'",
)

VALUES = Comparison(
    "A swap's variations add up to its last value, which is nothing once it has matured",
    ("the sum of its variations",),
    stored="""SELECT s.trade, m.variation FROM accounts_swapmark m JOIN accounts_swap s ON s.id = m.swap_id
              WHERE NOT m.is_replaced""",
    rebuilt="""SELECT DISTINCT ON (s.trade) s.trade, m.value * (s.status <> 'matured')::int
               FROM accounts_swapmark m JOIN accounts_swap s ON s.id = m.swap_id
               WHERE NOT m.is_replaced ORDER BY s.trade, m.business_date DESC""",
)

CHARGES = Comparison(
    "Each account was charged its part of its swaps' results",
    ("the variation", "the coupons", "the price alignment"),
    stored="""SELECT (facts ->> 'swaps') || ' ' || account_id, amount * (concept = 'variation')::int,
                     amount * (concept = 'coupon')::int, amount * (concept = 'price_alignment')::int
              FROM clearing_charge WHERE facts ->> 'swaps' IS NOT NULL""",
    rebuilt=f"""SELECT to_char(m.business_date, 'YYYY-MM-DD') || ' ' || h.account_id,
                       {_share("m.variation")}, {_share("m.coupon")}, {_share("m.price_alignment")}
                FROM accounts_swapmark m JOIN accounts_swap s ON s.id = m.swap_id
                JOIN accounts_swapside h ON h.swap_id = s.id AND h.marked_before < m.business_date
                                        AND m.business_date <= coalesce(h.marked_until, 'infinity')
                WHERE NOT m.is_replaced""",
    label="""(SELECT split_part(key, ' ', 1) || ' ' || m.code || '/' || a.code
              FROM accounts_account a JOIN accounts_member m ON m.id = a.member_id
              WHERE a.id = split_part(key, ' ', 2)::bigint)""",
)

FLAT = never(
    "What swaps pay at a close adds up to nothing",
    "the sum",
    "SELECT (facts ->> 'swaps') || ' ' || concept, amount FROM clearing_charge WHERE facts ->> 'swaps' IS NOT NULL",
)

ACCOUNTS = never(
    "Swaps are held in open accounts of their segment",
    "the number of sides held there",
    """SELECT m.code || '/' || a.code, (a.book <> 'swaps' OR a.status = 'closed')::int
       FROM accounts_swapside h JOIN accounts_account a ON a.id = h.account_id
       JOIN accounts_member m ON m.id = a.member_id WHERE h.closed_at IS NULL""",
)

CHECKS = (SIDES, VALUES, CHARGES, FLAT, ACCOUNTS)
