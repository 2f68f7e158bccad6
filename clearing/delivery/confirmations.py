"""What the depository's confirmations do to instructions, payments and positions (art. 4.4.3.23)."""

from accounts.positions.book import mark_changed
from clearing.netting.models import Instruction, Payment
from clearing.netting.rows import INSTRUCTION
from core import audit, clock, locks
from core.database import array, query
from core.transfers import Listener, Outcome

LATE = "late_delivery"
PAYMENT = "payment"
RECEIPT = "cash_settlement_receipt"
DISTRIBUTION = "cash_settlement_distribution"


def note_movements(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    moved = outcome.moved_by_item(INSTRUCTION)
    query(
        """UPDATE clearing_instruction i SET pending = pending - m.moved,
               status = CASE WHEN pending = m.moved AND quantity < 0 THEN 'delivered' ELSE status END
           FROM unnest(%s::bigint[], %s::bigint[]) AS m (id, moved) WHERE i.id = m.id""",
        [array(moved), array(moved.values())],
    )
    for payment, amount in outcome.moved_by_item(PAYMENT).items():
        Payment.objects.filter(pk=payment, amount__in=[amount, -amount]).update(paid_at=clock.now())


def note_distribution(outcome: Outcome) -> None:
    note_movements(outcome)
    settle_payer(outcome.context["payment"])


def settle_payer(payment_id: int) -> None:
    """Once a payer's cash has moved, close each instruction whose shares have too, with a B record."""
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    Payment.objects.filter(pk=payment_id, amount=0, paid_at=None).update(paid_at=now)
    payment = Payment.objects.select_related("member", "agent").get(pk=payment_id)
    if payment.paid_at is None:
        return
    query(
        """WITH settled AS (
               UPDATE clearing_instruction SET status = 'settled', settled_at = %(now)s
               WHERE payment_id = %(payment)s AND pending = 0 AND status IN ('sent', 'delivered') RETURNING id)
           INSERT INTO clearing_record (type, at, actor, side, instruction_id)
           SELECT 'B', %(now)s, %(actor)s, '', id FROM settled""",
        {"now": now, "payment": payment_id, "actor": audit.SYSTEM},
    )
    emptied = query(
        """DELETE FROM accounts_position p USING (
               SELECT coalesce(client_id, account_id) AS account_id, instrument_id, trade_date, settlement_date,
                      coalesce(agent_id, 0) AS agent_key
               FROM clearing_instruction WHERE payment_id = %s
               GROUP BY 1, 2, 3, 4, 5 HAVING bool_and(status IN ('settled', 'delayed'))
           ) closed
           WHERE p.trade_key = 0 AND p.agent_key = closed.agent_key
             AND (p.account_id, p.instrument_id, p.trade_date, p.settlement_date)
               = (closed.account_id, closed.instrument_id, closed.trade_date, closed.settlement_date)
           RETURNING p.account_id""",
        [payment_id],
    )
    mark_changed({account for (account,) in emptied})
    settled = payment.instructions.filter(status=Instruction.Status.SETTLED).count()
    audit.record(None, "instructions.settled", payment, payment.payer.code, count=settled, cash=payment.amount)


LISTENERS: dict[str, Listener] = {RECEIPT: note_movements, DISTRIBUTION: note_distribution}
