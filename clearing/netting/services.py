from datetime import date

from django.db.models import QuerySet

from accounts.models import Position
from clearing.netting import rules, splitting
from clearing.netting.dues import netted
from clearing.netting.models import Instruction, Payment
from clearing.trades.product import netted_product
from clearing.trades.residual import move_daily_to_residual
from core import audit, clock, locks
from core.database import copy_rows, query

COLUMNS = (
    *(
        f"{name}_id" if name in ("member", "account", "client", "instrument", "agent") else name
        for name in rules.Netted._fields
    ),
    *("product", "payment_id", "type", "quantity", "cash", "pending", "status"),
)


def net_cash_trades(day: date) -> dict[str, int]:
    """Stages 1 to 3 of art. 4.4.3.20, for what is due on `day` or fell due on a closure before it."""
    locks.take(locks.Lock.BOOKS)
    to_residual = move_daily_to_residual(day)
    instructions, were_split = splitting.split_as_asked(netted(_due_positions(day)), day)
    payments = Payment.objects.bulk_create(
        Payment(business_date=day, member_id=member, agent_id=agent, amount=amount)
        for (member, agent), amount in rules.cash_by_payer(instructions).items()
    )
    payment_of = {(payment.member_id, payment.agent_id): payment.pk for payment in payments}
    product = netted_product().code
    copy_rows(Instruction, COLUMNS, (_row(each, product, payment_of[each.payer]) for each in instructions))
    query(
        """INSERT INTO clearing_record (type, at, actor, side, instruction_id)
           SELECT CASE WHEN client_id IS NULL THEN 'N' ELSE '3' END, %s, %s, '', id
           FROM clearing_instruction WHERE payment_id = ANY(%s::bigint[])""",
        [clock.now(), audit.SYSTEM, list(payment_of.values())],
    )
    splitting.note_parts(were_split, day)
    return {"to_residual": to_residual, "instructions": len(instructions), "payers": len(payments)}


def _due_positions(day: date) -> QuerySet[Position]:
    last_netted = Payment.objects.order_by("-business_date").values_list("business_date", flat=True).first()
    return Position.objects.filter(settlement_date__lte=day, settlement_date__gt=last_netted or date.min)


def _row(each: rules.Netted, product: str, payment: int) -> tuple:
    quantity, cash = each.quantity, each.cash
    return (*each, product, payment, rules.instruction_type(quantity, cash), quantity, cash, abs(quantity), "sent")
