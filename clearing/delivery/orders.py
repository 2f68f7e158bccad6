"""The stages of the cash settlement session (arts. 4.4.3.20 and 4.7.1.1(18)), as orders to the depository.

Each job runs its stage on all that is not held. A stage orders only what is still pending, so it can run again.
"""

from collections import defaultdict
from datetime import date

from django.db.models import Q, QuerySet

from clearing.arrears import debts
from clearing.delivery import shares
from clearing.delivery.answers import answered_part
from clearing.delivery.confirmations import DISTRIBUTION, LATE, PAYMENT, RECEIPT, settle_payer
from clearing.delivery.flat import bridge_held_payers, check_cash_adds_up
from clearing.delivery.shares import Moves
from clearing.delivery.withholding import movements_of
from clearing.netting import holds
from clearing.netting.models import Instruction, Payment
from clearing.netting.part import Part
from clearing.netting.releases import release_pledged
from clearing.netting.rows import rows_of
from clearing.netting.stages import Stage, run_stage
from core import ledger, locks, transfers
from core.database import query
from core.money import PESO
from core.moved import forward
from core.transfers import Movement
from market import sessions
from market.parameters import Parameters

Status = Instruction.Status
SELLERS, BUYERS = Q(quantity__lt=0, pending__gt=0), Q(quantity__gt=0, pending__gt=0)
OWN, CLIENTS = Q(client=None), Q(client__isnull=False)
UNPAID = Q(payment__amount__lt=0, payment__paid_at=None)


def order_client_deliveries(day: date, turn: str = "") -> dict[str, int]:
    return _run(ask_clients, answered_part(day, turn))


def order_deliveries(day: date, turn: str = "") -> dict[str, int]:
    return _run(ask_sellers, answered_part(day, turn))


def order_payments(day: date, turn: str = "") -> dict[str, int]:
    """The first turn waits for no delivery."""
    locks.take(locks.Lock.BOOKS)
    return _run(ask_payers, answered_part(day, turn) if turn else holds.part_not_held(day))


def cover_late_payments(day: date) -> dict[str, int]:
    return _run(cover_payers, answered_part(day))


def order_distribution(day: date) -> dict[str, int]:
    part = answered_part(day)
    check_cash_adds_up(day)
    return _run(distribute, part)


def order_partial_distribution(day: date) -> dict[str, int]:
    return _run(distribute_in_part, answered_part(day))


def serve_clients(day: date, turn: str = "") -> dict[str, int]:
    return _run(pass_on_to_clients, answered_part(day, turn))


def _run(stage: Stage, part: Part) -> dict[str, int]:
    """A day with no net payment and no delay pays one query for a stage."""
    [(has_work,)] = query(
        """SELECT EXISTS (SELECT FROM clearing_payment WHERE business_date = %s)
               OR EXISTS (SELECT FROM clearing_instruction WHERE status = 'delayed')""",
        [part.day],
    )
    return run_stage(stage, part) if has_work else {"orders": 0}


def ask_clients(part: Part) -> dict[str, int]:
    return _ask(part, "clients", SELLERS & CLIENTS, days_more=1)


def ask_sellers(part: Part) -> dict[str, int]:
    return _ask(part, "shares", SELLERS & OWN, days_more=0)


def _ask(part: Part, stage: str, which: Q, days_more: int) -> dict[str, int]:
    """Today's deliveries, and those in delay that are still within their days (arts. 4.6.1.3, 4.6.1.5)."""
    oldest = sessions.calendar().add(part.day, -int(Parameters(part.day)["delay_days"]) - days_more)
    late = part.late().filter(which, payment__business_date__gte=oldest)
    todays = part.todays().filter(which, status=Status.SENT)
    holds.check_no_split_waits(late)
    release_pledged(late)
    release_pledged(todays)
    _order(part, f"late-{stage}", LATE, _by_payer(shares.deliverable(rows_of(late))))
    return _order(part, stage, RECEIPT, _by_payer(shares.deliverable(rows_of(todays))))


def ask_payers(part: Part) -> dict[str, int]:
    unpaid = {each.pk: [_cash_movement(each)] for each in part.payments().filter(amount__lt=0, paid_at=None)}
    return _order(part, "cash", RECEIPT, unpaid, whole=True)


def cover_payers(part: Part) -> dict[str, int]:
    unpaid = list(part.payments().filter(amount__lt=0, paid_at=None))
    for payment in unpaid:
        debts.cover_payment(payment)
    return {"late": len(unpaid)}


def distribute(part: Part) -> dict[str, int]:
    """The cash, and the shares of every pool that has been delivered in full."""
    bridge_held_payers(part)
    short = {row.pool for row in rows_of(part.whole_pools().filter(SELLERS))}
    movements = _by_payer((row, row.pending) for row in rows_of(_buyers(part)) if row.pool not in short)
    for payment in part.payments():
        if payment.amount > 0 and not payment.paid_at:
            movements[payment.pk].append(_cash_movement(payment))
        elif payment.pk not in movements:
            settle_payer(payment.pk)
    return _order(part, "distribution", DISTRIBUTION, movements)


def distribute_in_part(part: Part) -> dict[str, int]:
    """The part of a buyer that is held stays with the clearing house, and is not shared among the others."""
    buyers = _buyers(part).filter(OWN)
    served = set(buyers.values_list("pk", flat=True))
    short = part.whole_pools().filter(OWN, instrument__in=buyers.values("instrument")) if served else buyers.none()
    moves = [(row, quantity) for row, quantity in shares.pro_rata(rows_of(short)) if row.id in served]
    return _order(part, "partial", DISTRIBUTION, _by_payer(moves))


def pass_on_to_clients(part: Part) -> dict[str, int]:
    """What has reached an omnibus account late, or in part, goes on to its clients."""
    late = rows_of(part.late().filter(BUYERS & CLIENTS))
    _order(part, "late-service", LATE, _by_payer(shares.to_clients(late)))
    todays = rows_of(_buyers(part).filter(CLIENTS))
    return _order(part, "service", DISTRIBUTION, _by_payer(shares.to_clients(todays)))


def _buyers(part: Part) -> QuerySet[Instruction]:
    """Delivery versus payment (art. 4.4.3.23): only those whose net cash is in, or has been advanced."""
    return part.todays().filter(BUYERS, ~UNPAID, status=Status.SENT)


def of_day(day: date) -> QuerySet[Instruction]:
    return Instruction.objects.filter(payment__business_date=day)


def _by_payer(moves: Moves) -> dict[int, list[Movement]]:
    movements: dict[int, list[Movement]] = defaultdict(list)
    retainer = debts.Retainer()
    for row, quantity in moves:
        if quantity > 0:
            movements[row.payment] += movements_of(row, quantity, retainer)
    return movements


def _cash_movement(payment: Payment) -> Movement:
    payer = ledger.cash_account(payment.payer.code)
    source, target = (ledger.HOUSE, payer) if payment.amount > 0 else (payer, ledger.HOUSE)
    return Movement(PAYMENT, payment.pk, PESO, source, target, abs(payment.amount))


def _order(part: Part, stage: str, purpose: str, movements: dict[int, list[Movement]], **terms: bool) -> dict[str, int]:
    for payment in sorted(movements):
        reference = f"{part.day}:{stage}{part.turn}:{payment}"
        transfers.order(reference, purpose, movements[payment], payment=payment, **terms)
    return {"orders": len(movements), "movements": sum(map(len, movements.values()))}


forward(
    __name__,
    {
        "clearing.delivery.answers": "AWAITED MOST_NAMED SettlementIncomplete require_answers",
        "clearing.delivery.flat": "check_settled",
    },
)
