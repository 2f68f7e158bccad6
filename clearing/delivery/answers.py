"""Nothing is decided about an order whose outcome is unknown."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.arrears import debts
from clearing.delivery.confirmations import DISTRIBUTION, LATE, RECEIPT
from clearing.delivery.withholding import LATE_PAYMENT
from clearing.netting import holds
from clearing.netting.models import Instruction
from clearing.netting.part import Part
from clearing.trades.pools import SCOPE
from core import locks, transfers
from core.incidents.services import open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.incidents.units import MACHINE_FAULTS
from core.messages import Message
from core.money import PESO
from core.refusals import Text

AWAITED, MOST_NAMED = "awaited_orders", 5
OF_THE_SESSION = (RECEIPT, DISTRIBUTION, LATE, LATE_PAYMENT, debts.DEBT)


class SettlementIncomplete(Setback, RuntimeError):
    """The job stays failed, in the operators' sight, and is tried again at every tick."""

    def __init__(self, message: Text = "", remedy: Remedy | None = None, awaited: Sequence[int] = ()) -> None:
        super().__init__("settlement_incomplete", message, remedy=remedy, memo={AWAITED: [*awaited]})


def require_answers(purposes: Sequence[str] = OF_THE_SESSION) -> None:
    locks.take(locks.Lock.BOOKS)
    _require_none(_references(transfers.unanswered_orders(purposes)))


def require_sessions_ended(shares: Sequence[int]) -> None:
    """Instructions that are held ask for the shares as they were before a split."""
    days = holds.held().values("business_date")
    under_way = Instruction.objects.filter(
        payment__business_date__in=days, instrument__in=shares, status=Instruction.Status.SENT, pending__gt=0
    )
    if symbol := under_way.values_list("instrument__symbol", flat=True).first():
        text = gettext_noop("The split of %(symbol)s waits for its instructions that are held.")
        remedy = Remedy(_("See the incidents"), "/admin/core/incident/?state=open")
        raise Setback("instructions_held", words(text, symbol=symbol), remedy=remedy)


def answered_part(day: date, turn: str = "", purposes: Sequence[str] = OF_THE_SESSION) -> Part:
    """What a stage may work on. It waits for the outside, until a cut-off, but not for an order that is stuck."""
    locks.take(locks.Lock.BOOKS)
    awaited = _references(transfers.unanswered_orders(purposes))
    stuck = dict(_stuck(awaited))
    _require_none({pk: reference for pk, reference in awaited.items() if pk not in stuck})
    for order, cause in stuck.items():
        _hold(day, Message.objects.get(pk=order), cause)
    return holds.part_not_held(day, turn)


def _hold(day: date, order: Message, cause: Setback) -> None:
    """Its payer is not asked for the same again. An order that names none is one that no stage would repeat."""
    payer = order.body["context"].get("payment")
    memo = {holds.PAYER: payer} if payer else {holds.ORDER: order.pk}
    if holds.held().filter(memo__contains=memo).exists():
        return
    if payer:
        holds.hold_payer(day, payer, cause)
    else:
        pesos = sum(each.amount for each in transfers.movements_of(order) if each.asset == PESO)
        open_incident(SCOPE, f"CRCC-{order.pk}", cause, day=day, amount=pesos or None, memo=memo)


def has_unanswered(payment: int) -> bool:
    return transfers.unanswered_orders(OF_THE_SESSION).filter(body__context__payment=payment).exists()


def _references(orders: QuerySet[Message]) -> dict[int, str]:
    return dict(orders.order_by("id").values_list("id", "reference"))


def _require_none(orders: dict[int, str]) -> None:
    if orders:
        names = ", ".join(f"CRCC-{pk} ({reference})" for pk, reference in list(orders.items())[:MOST_NAMED])
        text = gettext_noop("Orders that have not been confirmed: %(count)s. The oldest: %(names)s.")
        cause = words(text, count=str(len(orders)), names=names)
        raise SettlementIncomplete(cause, Remedy(_("See the unanswered orders"), "/admin/#orders"), list(orders))


def _stuck(orders: dict[int, str]) -> Iterator[tuple[int, Setback]]:
    """By order, why it could not be sent, or its answer booked. No cut-off would end that wait."""
    if not orders:
        return
    order_of = {name: pk for pk, reference in orders.items() for name in (reference, f"{reference}:reply")}
    failed = Message.objects.filter(reference__in=order_of, handled_at=None).exclude(error="")
    machine_faults = {kind.__name__ for fault in MACHINE_FAULTS for kind in _with_subclasses(fault)}
    for message, reference, error in failed.values_list("id", "reference", "error"):
        order = order_of[reference]
        if error.partition(":")[0] not in machine_faults:
            text = gettext_noop("Order %(order)s could not be sent, or its answer booked: %(error)s")
            cause = words(text, order=f"CRCC-{order}", error=error.partition("\n")[0])
            remedy = Remedy(_("See the message"), f"/admin/core/message/{message}/change/")
            yield order, Setback("stuck_order", cause, remedy=remedy)


def _with_subclasses(kind: type[Exception]) -> Iterator[type[Exception]]:
    yield kind
    for subclass in kind.__subclasses__():
        yield from _with_subclasses(subclass)
