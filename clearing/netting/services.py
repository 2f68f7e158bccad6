from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import partial

from django.db.models import F, Max, Q, QuerySet
from django.utils.translation import gettext_noop

from accounts.models import Position
from clearing.netting import holds, rules, splitting
from clearing.netting.dues import netted
from clearing.netting.models import Instruction, Payment
from clearing.netting.part import Part
from clearing.netting.stages import run_stage
from clearing.trades.pools import FIELDS_OF_A_FRACTION, SCOPE, Pool, in_pools, unnetted_pools
from clearing.trades.product import netted_product
from clearing.trades.residual import move_daily_to_residual
from core import audit, clock, locks
from core.access import Right
from core.database import copy_rows, query
from core.incidents.services import close_incident
from core.notifications import notify, users_with
from market.models import Instrument

COLUMNS = (
    *(
        f"{name}_id" if name in ("member", "account", "client", "instrument", "agent") else name
        for name in rules.Netted._fields
    ),
    *("product", "payment_id", "type", "quantity", "cash", "pending", "status"),
)
Payer = tuple[int | None, int | None]  # a member, or an agent


def net_cash_trades(day: date) -> dict[str, int]:
    """Stages 1 to 3 of art. 4.4.3.20, for what is due on `day`, fell due on a closure or could not be netted before."""
    locks.take(locks.Lock.BOOKS)
    left_over = unnetted_pools()
    for pool in left_over:
        close_incident(SCOPE, str(pool))  # it is tried afresh, as part of this session
    return run_stage(partial(net, left_over=left_over), holds.part_not_held(day))


def net(part: Part, left_over: Sequence[Pool] = ()) -> dict[str, int]:
    day = part.day
    to_residual = move_daily_to_residual(day, only=part.of_its_pools(FIELDS_OF_A_FRACTION))
    due = _due_positions(day, left_over).filter(part.of_its_pools(), product=netted_product().code, trade_key=0)
    holds.check_no_split_waits(due)
    whole = netted(due)
    _check_balanced(whole)
    instructions, were_split = splitting.split_as_asked(whole, day, only=part.of_its_pools())
    payment_of = _add_to_payments(day, rules.cash_by_payer(instructions))
    product = netted_product().code
    last_before = Instruction.objects.aggregate(last=Max("id", default=0))["last"]
    copy_rows(Instruction, COLUMNS, (_row(each, product, payment_of[each.payer]) for each in instructions))
    query(
        """INSERT INTO clearing_record (type, at, actor, side, instruction_id)
           SELECT CASE WHEN client_id IS NULL THEN 'N' ELSE '3' END, %s, %s, '', id
           FROM clearing_instruction WHERE payment_id = ANY(%s::bigint[]) AND id > %s""",
        [clock.now(), audit.SYSTEM, list(payment_of.values()), last_before],
    )
    splitting.note_parts(were_split, day)
    return {"to_residual": to_residual, "instructions": len(instructions), "payers": len(payment_of)}


def _due_positions(day: date, left_over: Sequence[Pool]) -> QuerySet[Position]:
    last_netted = Payment.objects.order_by("-business_date").values_list("business_date", flat=True).first()
    is_new = Q(settlement_date__lte=day, settlement_date__gt=last_netted or date.min)
    return Position.objects.filter(is_new | in_pools(left_over))


def _check_balanced(instructions: Sequence[rules.Netted]) -> None:
    """Nothing is instructed on a pool whose purchases are not its sales."""
    shares: Counter[tuple[int, date, date]] = Counter()
    cash: Counter[tuple[int, date, date]] = Counter()
    for each in instructions:
        if each.client is None:
            key = (each.instrument, each.trade_date, each.settlement_date)
            shares[key] += each.quantity
            cash[key] += each.cash
    for key in shares:
        if shares[key] or cash[key]:
            share, traded, due = key
            pool = Pool(Instrument.objects.get(pk=share).symbol, traded, due)
            raise holds.unbalanced(pool, shares[key], cash[key])


def _add_to_payments(day: date, amounts: dict[Payer, int]) -> dict[Payer, int]:
    """Each payer's payment. A pool that is netted late joins the ones that its payers already have."""
    if not amounts:
        return {}
    todays = Payment.objects.filter(business_date=day).select_related("member", "agent")
    earlier = {(each.member_id, each.agent_id): each for each in todays}
    new = Payment.objects.bulk_create(
        Payment(business_date=day, member_id=member, agent_id=agent, amount=amount)
        for (member, agent), amount in amounts.items()
        if (member, agent) not in earlier
    )
    for payer in amounts.keys() & earlier.keys():
        Payment.objects.filter(pk=earlier[payer].pk).update(amount=F("amount") + amounts[payer])
    payments = earlier | {(each.member_id, each.agent_id): each for each in new}
    if earlier:
        for payer in amounts:
            _tell_of_change(payments[payer], before=earlier[payer].amount if payer in earlier else 0)
    return {payer: payments[payer].pk for payer in amounts}


def _tell_of_change(payment: Payment, before: int) -> None:
    payment.refresh_from_db()
    figures = {"before": before, "after": payment.amount}
    audit.record(None, "payment.changed", payment, payment.payer.code, **figures)
    text = gettext_noop("Trades that were held are now netted. Your net cash goes from %(before)s to %(after)s.")
    notify(users_with(Right.READ_BOOKS, payment.payer), text, f"/instructions/?payment={payment.pk}", **figures)


def _row(each: rules.Netted, product: str, payment: int) -> tuple:
    quantity, cash = each.quantity, each.cash
    return (*each, product, payment, rules.instruction_type(quantity, cash), quantity, cash, abs(quantity), "sent")
