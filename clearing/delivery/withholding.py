"""Delivery versus payment (art. 4.4.3.23): shares reach a buyer only once it has paid for them."""

from django.db.models import Exists, OuterRef, Sum

from clearing.arrears import debts
from clearing.arrears.models import Debt
from clearing.delivery.confirmations import LATE
from clearing.delivery.models import Withheld
from clearing.netting.models import Instruction
from clearing.netting.rows import Row, rows_of
from core import ledger, locks, transfers
from core.money import PESO
from core.transfers import Listener, Movement, Outcome

LATE_PAYMENT = "late_payment"


def hand_over_late(step: str, buyer: Instruction, quantity: int, price: int) -> None:
    """The buyer pays `price` first (art. 4.6.1.3). A lender's is negative: it gets its premium with the shares."""
    if price <= 0:
        _deliver(step, buyer.pk, quantity)
        debts.settle_cash(f"{step}:buyer", buyer, -price)
        return
    payer = ledger.cash_account((buyer.agent or buyer.member).code)
    payment = Movement(debts.PAYOUT, buyer.member.clearer.pk, PESO, payer, debts.PASSING, price)
    shares = {"step": step, "instruction": buyer.pk, "quantity": quantity, **debts.about(buyer)}
    transfers.order(f"{step}:buyer", LATE_PAYMENT, [payment], whole=True, concept=197, **shares)


def _note_late_payment(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    context = outcome.context
    debt = None if any(outcome.moved) else debts.advance_unpaid(outcome.ordered[0])
    _deliver(context["step"], context["instruction"], context["quantity"], unpaid=debt)


def _deliver(step: str, instruction: int, quantity: int, unpaid: Debt | None = None) -> None:
    [row] = rows_of(Instruction.objects.filter(pk=instruction))
    movements = [_withhold(unpaid, row, quantity)] if unpaid else movements_of(row, quantity, debts.Retainer())
    # No omnibus account stands between the clearing house and the client of a gross leg.
    transfers.order(f"{step}:shares", LATE, [each._replace(source=ledger.HOUSE) for each in movements])


def movements_of(row: Row, quantity: int, retainer: debts.Retainer) -> list[Movement]:
    """An omnibus account in debt gets its clients' shares, which are held on their way to them, but not its own."""
    debt = retainer.debts.get((row.payment, row.clearer))
    if not (debt and row.is_omnibus and row.quantity > 0):
        return [retainer.movement(row, quantity)]
    own = min(quantity, _left_to_withhold(row))
    movements = [_withhold(debt, row, own)] if own else []
    return [*movements, row.movement(quantity - own)] if quantity > own else movements


def _left_to_withhold(row: Row) -> int:
    """What was bought in the omnibus account itself, and is not yet held."""
    of_clients = Instruction.objects.filter(
        payment=row.payment,
        member__code=row.member,
        account__code=row.account,
        client__isnull=False,
        instrument__symbol=row.symbol,
        trade_date=row.traded,
        settlement_date=row.due,
    ).aggregate(net=Sum("quantity", default=0))
    return max(0, row.quantity - of_clients["net"] - still_withheld().get(row.id, 0))


def _withhold(debt: Debt, row: Row, quantity: int) -> Movement:
    movement = row.movement(quantity)
    debt.retained.append([row.symbol, movement.target, quantity])
    debt.save(update_fields=["retained"])
    Withheld.objects.create(instruction_id=row.id, debt=debt, quantity=quantity)
    return movement._replace(target=debts.RETAINED)


def still_withheld() -> dict[int, int]:
    """By instruction. Shares wait for their own debt, and for their member's older ones."""
    unpaid = Debt.objects.filter(member=OuterRef("debt__member"), pk__lte=OuterRef("debt"), paid_at=None)
    return dict(Withheld.objects.filter(Exists(unpaid)).values_list("instruction").annotate(Sum("quantity")))


LISTENERS: dict[str, Listener] = {LATE_PAYMENT: _note_late_payment}
