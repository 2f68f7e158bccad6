"""The stages of the cash settlement session (arts. 4.4.3.20 and 4.7.1.1(18)), as orders to the depository."""

from collections import defaultdict
from datetime import date

from django.db.models import F, QuerySet

from clearing.delivery.confirmations import DISTRIBUTION, INSTRUCTION, PAYMENT, RECEIPT, settle_payer
from clearing.netting.models import Instruction, Payment
from core import ledger, transfers
from core.money import PESO
from core.transfers import Movement


class SettlementIncomplete(RuntimeError):
    """The job stays failed, in the operators' sight, and is tried again at every tick."""


def order_client_deliveries(day: date) -> dict[str, int]:
    return _order(day, "clients", RECEIPT, _share_movements(_of(day).filter(quantity__lt=0, client__isnull=False)))


def order_deliveries(day: date) -> dict[str, int]:
    return _order(day, "shares", RECEIPT, _share_movements(_of(day).filter(quantity__lt=0, client=None)))


def order_payments(day: date) -> dict[str, int]:
    return _order(day, "cash", RECEIPT, {each.pk: [_cash_movement(each)] for each in _payments(day) if each.amount < 0})


def order_distribution(day: date) -> dict[str, int]:
    """Delivery versus payment: nothing leaves the clearing house before everything has come in."""
    undelivered = _of(day).filter(quantity__lt=0, pending__gt=0).count()
    unpaid = _payments(day).filter(amount__lt=0, paid_at=None).count()
    if undelivered or unpaid:
        raise SettlementIncomplete(f"{undelivered} deliveries and {unpaid} payments have not been confirmed")
    movements = _share_movements(_of(day).filter(quantity__gt=0))
    for payment in _payments(day):
        if payment.amount > 0:
            movements[payment.pk].append(_cash_movement(payment))
        elif payment.pk not in movements:
            settle_payer(payment.pk)
    return _order(day, "distribution", DISTRIBUTION, movements)


def check_settled(day: date) -> dict[str, int]:
    """At the session's end everything is settled, and the clearing house holds no share and no peso."""
    unsettled = _of(day).exclude(status=Instruction.Status.SETTLED).count()
    held = ledger.balances(ledger.HOUSE, since=day)
    if unsettled or held:
        raise SettlementIncomplete(f"{unsettled} instructions are unsettled; the clearing house holds {held}")
    return {"settled": _of(day).count()}


def _payments(day: date) -> QuerySet[Payment]:
    return Payment.objects.filter(business_date=day).select_related("member", "agent")


def _of(day: date) -> QuerySet[Instruction]:
    return Instruction.objects.filter(payment__business_date=day)


def _share_movements(instructions: QuerySet[Instruction]) -> dict[int, list[Movement]]:
    """By payer. An omnibus account's own instruction comes before its clients', which draw on it."""
    rows = instructions.order_by(F("client").asc(nulls_first=True), "id").values_list(
        "id", "payment", "member__code", "account__code", "client__code", "instrument__symbol", "quantity", "pending"
    )
    movements = defaultdict(list)
    for pk, payment, member, account, client, symbol, quantity, pending in rows:
        holder = ledger.securities_account(member, client or account)
        other = ledger.securities_account(member, account) if client else ledger.HOUSE
        source, target = (other, holder) if quantity > 0 else (holder, other)
        movements[payment].append(Movement(INSTRUCTION, pk, symbol, source, target, pending))
    return movements


def _cash_movement(payment: Payment) -> Movement:
    payer = ledger.cash_account(payment.payer.code)
    source, target = (ledger.HOUSE, payer) if payment.amount > 0 else (payer, ledger.HOUSE)
    return Movement(PAYMENT, payment.pk, PESO, source, target, abs(payment.amount))


def _order(day: date, stage: str, purpose: str, movements: dict[int, list[Movement]]) -> dict[str, int]:
    for payment in sorted(movements):
        transfers.order(f"{day}:{stage}:{payment}", purpose, movements[payment], payment=payment)
    return {"orders": len(movements), "movements": sum(map(len, movements.values()))}
