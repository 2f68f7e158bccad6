"""The stages of the cash settlement session (arts. 4.4.3.20 and 4.7.1.1(18)), as orders to the depository.

A stage that runs more than once in a day is told apart by its `turn`.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.arrears import debts
from clearing.delivery import shares
from clearing.delivery.confirmations import DISTRIBUTION, LATE, PAYMENT, RECEIPT, settle_payer
from clearing.delivery.shares import Moves
from clearing.delivery.withholding import LATE_PAYMENT, movements_of
from clearing.netting.models import Instruction, Payment
from clearing.netting.releases import release_pledged
from clearing.netting.rows import rows_of
from core import ledger, locks, transfers
from core.incidents.setbacks import Remedy, Setback, words
from core.money import PESO
from core.refusals import Text
from core.transfers import Movement
from market import sessions
from market.parameters import Parameters

Status = Instruction.Status
SELLERS, BUYERS = Q(quantity__lt=0, pending__gt=0), Q(quantity__gt=0, pending__gt=0)
OWN, CLIENTS = Q(client=None), Q(client__isnull=False)
AWAITED, MOST_NAMED = "awaited_orders", 5


class SettlementIncomplete(Setback, RuntimeError):
    """The job stays failed, in the operators' sight, and is tried again at every tick."""

    def __init__(self, message: Text = "", remedy: Remedy | None = None, awaited: Sequence[int] = ()) -> None:
        super().__init__("settlement_incomplete", message, remedy=remedy, memo={AWAITED: [*awaited]})


def require_answers(purposes: Sequence[str] = (RECEIPT, DISTRIBUTION, LATE, LATE_PAYMENT, debts.DEBT)) -> None:
    """Nothing is decided about an order whose outcome is unknown."""
    locks.take(locks.Lock.BOOKS)
    if orders := dict(transfers.unanswered_orders(purposes).order_by("id").values_list("id", "reference")):
        names = ", ".join(f"CRCC-{pk} ({reference})" for pk, reference in list(orders.items())[:MOST_NAMED])
        text = gettext_noop("Orders that have not been confirmed: %(count)s. The oldest: %(names)s.")
        cause = words(text, count=str(len(orders)), names=names)
        raise SettlementIncomplete(cause, Remedy(_("See the unanswered orders"), "/admin/#orders"), list(orders))


def order_client_deliveries(day: date, turn: str = "") -> dict[str, int]:
    return _ask(day, f"clients{turn}", SELLERS & CLIENTS, days_more=1)


def order_deliveries(day: date, turn: str = "") -> dict[str, int]:
    return _ask(day, f"shares{turn}", SELLERS & OWN, days_more=0)


def _ask(day: date, stage: str, which: Q, days_more: int) -> dict[str, int]:
    """Today's deliveries, and those in delay that are still within their days (arts. 4.6.1.3, 4.6.1.5)."""
    require_answers()
    oldest = sessions.calendar().add(day, -int(Parameters(day)["delay_days"]) - days_more)
    late = Instruction.objects.filter(which, status=Status.DELAYED, payment__business_date__gte=oldest)
    release_pledged(late)
    release_pledged(of_day(day).filter(which))
    _order(day, f"late-{stage}", LATE, _by_payer(shares.deliverable(rows_of(late))))
    return _order(day, stage, RECEIPT, _by_payer(shares.deliverable(rows_of(of_day(day).filter(which)))))


def order_payments(day: date, turn: str = "") -> dict[str, int]:
    if turn:
        require_answers()
    unpaid = {each.pk: [_cash_movement(each)] for each in _payments(day) if each.amount < 0 and not each.paid_at}
    return _order(day, f"cash{turn}", RECEIPT, unpaid, whole=True)


def cover_late_payments(day: date) -> dict[str, int]:
    require_answers()
    unpaid = list(_payments(day).filter(amount__lt=0, paid_at=None))
    for payment in unpaid:
        debts.cover_payment(payment)
    return {"late": len(unpaid)}


def order_distribution(day: date) -> dict[str, int]:
    """The cash, and the shares of every pool that has been delivered in full."""
    require_answers()
    short = {row.pool for row in rows_of(of_day(day).filter(SELLERS))}
    movements = _by_payer((row, row.pending) for row in rows_of(of_day(day).filter(BUYERS)) if row.pool not in short)
    for payment in _payments(day):
        if payment.amount > 0:
            movements[payment.pk].append(_cash_movement(payment))
        elif payment.pk not in movements:
            settle_payer(payment.pk)
    return _order(day, "distribution", DISTRIBUTION, movements)


def order_partial_distribution(day: date) -> dict[str, int]:
    require_answers()
    short = of_day(day).filter(OWN, instrument__in=of_day(day).filter(BUYERS).values("instrument"))
    return _order(day, "partial", DISTRIBUTION, _by_payer(shares.pro_rata(rows_of(short))))


def serve_clients(day: date, turn: str = "") -> dict[str, int]:
    """What has reached an omnibus account late, or in part, goes on to its clients."""
    require_answers()
    late = rows_of(Instruction.objects.filter(BUYERS & CLIENTS, status=Status.DELAYED))
    _order(day, f"late-service{turn}", LATE, _by_payer(shares.to_clients(late)))
    todays = rows_of(of_day(day).filter(BUYERS & CLIENTS))
    return _order(day, f"service{turn}", DISTRIBUTION, _by_payer(shares.to_clients(todays)))


def check_settled(day: date) -> dict[str, int]:
    """At the session's end everything is settled or in delay, and the clearing house holds no share and no peso."""
    unsettled = of_day(day).exclude(status__in=[Status.SETTLED, Status.DELAYED]).count()
    held = ledger.balances(ledger.HOUSE, since=day)
    if unsettled or held:
        text = gettext_noop("Instructions still unsettled: %(count)s. The clearing house still holds: %(held)s.")
        assets = ", ".join(f"{amount} {asset}" for asset, amount in held.items()) or "0"
        cause = words(text, count=str(unsettled), held=assets)
        raise SettlementIncomplete(cause, Remedy(_("See the instructions"), "/instructions/"))
    return {"settled": of_day(day).filter(status=Status.SETTLED).count()}


def _payments(day: date) -> QuerySet[Payment]:
    return Payment.objects.filter(business_date=day).select_related("member", "agent")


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


def _order(day: date, stage: str, purpose: str, movements: dict[int, list[Movement]], **terms: bool) -> dict[str, int]:
    for payment in sorted(movements):
        transfers.order(f"{day}:{stage}:{payment}", purpose, movements[payment], payment=payment, **terms)
    return {"orders": len(movements), "movements": sum(map(len, movements.values()))}
