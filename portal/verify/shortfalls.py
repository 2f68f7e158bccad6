"""What the close debits for guarantees."""

from portal.verify.comparison import Comparison

_UNPAID = """SELECT concat_ws(' ', m.code, a.code, c.concept) AS key, -sum(c.amount) AS debited,
                    max((c.facts ->> 'required')::bigint - (c.facts ->> 'held')::bigint) AS largest
             FROM clearing_charge c JOIN accounts_member m ON m.id = c.member_id
             LEFT JOIN accounts_account a ON a.id = c.account_id
             LEFT JOIN clearing_dailysettlement s ON s.id = c.settlement_id
             WHERE right(c.concept, 10) = '_guarantee' AND s.paid_at IS NULL AND NOT c.is_paid_apart GROUP BY 1"""

DEBITED_ONCE = Comparison(
    "No unpaid shortfall is debited twice",
    ("the debit",),
    stored=f"SELECT key, debited FROM ({_UNPAID}) unpaid",
    rebuilt=f"SELECT key, least(debited, largest) FROM ({_UNPAID}) unpaid",
)

CHECKS = (DEBITED_ONCE,)
