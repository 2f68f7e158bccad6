"""What becomes of a movement that settled after its cut-off: it meets its obligation if that stands, or goes back."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from clearing.arrears.models import Debt
from clearing.charges.models import DailySettlement
from clearing.delivery.confirmations import LATE, RECEIPT
from clearing.depository import suspense, undelivered
from clearing.depository.answers import OpenOrder
from clearing.depository.models import Overdue
from clearing.depository.reading import Answer, BadAnswer
from clearing.netting.models import Instruction, Payment
from clearing.netting.rows import rows_of
from clearing.trades.legs import Leg
from core import audit, clock, jobs, locks, transfers
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.messages import Message
from core.refusals import Conflict, Refusal

Status = Instruction.Status
# By the kind of obligation, the rows that are still being asked for.
STANDING = {
    "instruction": Instruction.objects.filter(status__in=[Status.SENT, Status.DELAYED], pending__gt=0),
    "leg": Leg.objects.exclude(status__in=[Leg.Status.SETTLED, Leg.Status.CANCELLED, Leg.Status.CLOSED]),
    "payment": Payment.objects.filter(paid_at=None),
    "daily": DailySettlement.objects.filter(paid_at=None),
    "debt": Debt.objects.filter(paid_at=None),
}


@transaction.atomic
def place_late_answers() -> int:
    """Call it when every order has been sent. Returns how many it placed."""
    late = Overdue.objects.exclude(arrived=[]).order_by("id")
    if not late.exists():
        return 0
    locks.take(locks.Lock.BOOKS)
    return sum(_place(overdue) for overdue in late)


def _place(overdue: Overdue) -> bool:
    kind, _colon, item = overdue.obligation.partition(":")
    if kind in (suspense.UNDELIVERED, "return"):
        return False  # its held delivery claims it
    if kind not in STANDING or not STANDING[kind].filter(pk=int(item)).exists() or overdue.is_outdated:
        _give_back(overdue)
        return True
    return kind == "instruction" and _deliver(overdue, Instruction.objects.select_related("payment").get(pk=int(item)))


def _deliver(overdue: Overdue, seller: Instruction) -> bool:
    """A seller's shares count at once. Between the partial deliveries and the session's end they wait for the delay."""
    if seller.quantity > 0 or seller.payment is None:
        return False
    if seller.status == Status.SENT and jobs.has_run("partial_distribution", seller.payment.business_date):
        return False
    [late], [row] = overdue.in_suspense, rows_of(Instruction.objects.filter(pk=seller.pk))
    reference = f"late-answer:{overdue.pk}:{overdue.settled}"
    if Message.objects.filter(reference=reference).exists():
        return False
    purpose = LATE if seller.status == Status.DELAYED else RECEIPT
    transfers.order(reference, purpose, [row.movement(min(late.amount, row.pending))], payment=row.payment)
    return True


def _give_back(overdue: Overdue) -> None:
    back = [suspense.reversed_(each) for each in reversed(overdue.in_suspense)]
    undelivered.owe(f"return:{overdue.pk}-{overdue.settled}", back, clock.now())
    overdue.arrived, overdue.is_outdated = [], False
    overdue.save(update_fields=["arrived", "is_outdated"])
    audit.record(None, "depository.given_back", overdue, asset=back[0].asset, amount=back[0].amount)


@four_eyes("depository.outcome", gettext_lazy("Record the depository's final answer"), Right.OPERATE, Overdue)
@transaction.atomic
def record_outcome(*, actor: User | None, overdue: Overdue, settled: int) -> None:
    """For an answer that came by other means: `settled` has moved in all, and no more will."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    overdue.refresh_from_db()
    if overdue.closed_at:
        raise Conflict("already_decided", _("This has already been decided."))
    heard = OpenOrder(overdue.order)
    about = Answer(overdue.order_id, overdue.line, is_payment=heard.wires[overdue.line].is_payment)
    try:
        if settled < overdue.settled:
            raise BadAnswer
        heard.hear(about._replace(settled=settled))
        heard.hear(about._replace(closes=True))
    except BadAnswer:
        message = _("That is less than has settled, more than was ordered, or a part of what settles whole.")
        raise Refusal("invalid_quantity", message, field="settled") from None
    heard.confirm_if_answered()
    audit.record(actor, "depository.outcome_recorded", overdue, settled=settled)
