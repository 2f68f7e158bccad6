"""The debits for guarantees of a close that is run again."""

from datetime import date

from clearing.daily.services import GUARANTEE, charge_margins
from core.database import query


def charge_margins_again(day: date) -> None:
    """Reverses each debit that still stands, and margins afresh. The caller has replaced the close's records.

    A debit and its reversal both stay out of the daily settlement, so neither becomes collateral.
    """
    query(
        """WITH reversed AS (
               UPDATE clearing_charge SET is_paid_apart = true
               WHERE computed_on = %(day)s AND right(concept, %(length)s) = %(guarantee)s
                   AND settlement_id IS NULL AND NOT is_paid_apart
               RETURNING *)
           INSERT INTO clearing_charge (computed_on, member_id, account_id, concept, amount, facts, is_paid_apart)
           SELECT computed_on, member_id, account_id, concept, -amount, jsonb_build_object('reverses', id), true
           FROM reversed ORDER BY id""",
        {"day": day, "guarantee": GUARANTEE, "length": len(GUARANTEE)},
    )
    charge_margins(day)
