"""What the worker does with a request: check it again, send it, and then confirm or void it."""

from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_noop

from accounts.models import User
from core import audit, clock, locks, transfers
from core.access import Right
from core.lookout import Lookout
from core.notifications import notify, users_with
from core.transfers import Listener, Movement, Outcome
from guarantees import exposures
from guarantees.calls.services import follow_calls
from guarantees.collateral import holdings
from guarantees.collateral.holdings import change_holding
from guarantees.collateral.models import CollateralRequest, Holding, Purpose, RequestStep
from guarantees.requests.excess import excess_of
from market import sessions
from market.sessions import Session

Kind, Status, What = CollateralRequest.Kind, CollateralRequest.Status, RequestStep.What
SUBJECT = "collateral"
NOTICES = {
    Status.CONFIRMED: gettext_noop("Collateral request %(number)s is confirmed."),
    Status.VOIDED: gettext_noop("Collateral request %(number)s was voided."),
}


def note_step(request: CollateralRequest, what: str, status: str, actor: User | None = None, note: str = "") -> None:
    request.status = status
    request.save(update_fields=["status", "due_at"])
    RequestStep.objects.create(request=request, what=what, at=clock.now(), actor=audit.name_of(actor), note=note)
    facts = {"kind": request.kind, "asset": request.holding.asset, "quantity": request.quantity}
    audit.record(actor, f"collateral.{what}", request.pk, request.member.code, **facts)
    if (
        status in (Status.CONFIRMED, Status.VOIDED)
        and what != What.CANCELLED
        and request.holding.purpose != Purpose.REPO
    ):
        notify(users_with(Right.SIGN, request.member), NOTICES[Status(status)], request.path, number=str(request.pk))


def void(request: CollateralRequest, why: str, actor: User | None = None) -> None:
    """Free what it had reserved. The other half of a substitution falls with it, unless that has gone out."""
    if request.kind == Kind.RELEASE:
        change_holding(
            request.holding, **{"leaving" if request.status == Status.SENT else "reserved": -request.quantity}
        )
    note_step(request, why, Status.VOIDED, actor)
    halves = CollateralRequest.objects.filter(Q(follows=request) | Q(followed_by=request))
    for other in halves.filter(status__in=[Status.PENDING, Status.SCHEDULED]):
        void(other, What.DEPOSIT_FAILED)


def void_waiting_releases(holding: Holding) -> None:
    for request in holding.requests.filter(kind=Kind.RELEASE, status__in=[Status.PENDING, Status.SCHEDULED]):
        void(request, What.NO_EXCESS)


SCHEDULED = Lookout({Status.SCHEDULED: CollateralRequest.objects.filter(status=Status.SCHEDULED)})


def execute_due_requests() -> int:
    """Oldest first, each in its own transaction, and only within its session."""
    if not SCHEDULED.sighted():
        return 0
    now = clock.now()
    ready = Q(follows=None) | Q(follows__status=Status.CONFIRMED)
    due = CollateralRequest.objects.filter(ready, status=Status.SCHEDULED, due_at__lte=now).order_by("id")
    executed = 0
    for pk, kind in due.values_list("id", "kind"):
        if not sessions.is_open(Session.DEPOSITS if kind == Kind.DEPOSIT else Session.RELEASES, now):
            continue
        with transaction.atomic():
            locks.take(locks.Lock.BOOKS)
            if request := due.filter(pk=pk).first():
                executed += 1
                _execute(request)
    return executed


def _execute(request: CollateralRequest) -> None:
    if request.kind == Kind.RELEASE:
        if excess_of(exposures.refresh(), request.holding, holdings.in_hand).quantity < request.quantity:
            void(request, What.NO_EXCESS)
            return
        change_holding(request.holding, reserved=-request.quantity, leaving=request.quantity)
    _send(request)


def _send(request: CollateralRequest) -> None:
    holding = request.holding
    ends = (holding.outside_account, holding.ledger_account)
    source, target = ends if request.kind == Kind.DEPOSIT else ends[::-1]
    movement = Movement(SUBJECT, request.pk, holding.asset, source, target, request.quantity)
    transfers.order(f"{SUBJECT}:{request.pk}", SUBJECT, [movement], whole=True)
    note_step(request, What.SENT, Status.SENT)


def release_automatically(holding: Holding, quantity: int, article: str) -> CollateralRequest:
    """A release that the Circular orders by itself. It takes precedence over requests that are still waiting."""
    for waiting in holding.requests.filter(kind=Kind.RELEASE, status__in=[Status.PENDING, Status.SCHEDULED]).order_by(
        "-id"
    ):
        holding.refresh_from_db()
        if holding.quantity - holding.reserved - holding.leaving < quantity:
            void(waiting, What.NO_EXCESS)
    request = CollateralRequest.objects.create(
        member=holding.member,
        kind=Kind.RELEASE,
        holding=holding,
        quantity=quantity,
        created_at=clock.now(),
        status=Status.SENT,
    )
    note_step(request, What.AUTOMATIC, Status.SENT, note=f"Art. {article}")
    change_holding(holding, leaving=quantity)
    _send(request)
    return request


def release_idle_shares(_day: date) -> dict[str, int]:
    """Shares that cover only their own sale go back where they back none (art. 4.8.1.3(5c))."""
    locks.take(locks.Lock.BOOKS)
    basis = exposures.refresh()
    only_against_sales = [pk for pk, asset in basis.assets.items() if not asset.covers_anything]
    held = holdings.read_holdings(Q(purpose=Purpose.POSITION, instrument__in=only_against_sales))
    sales = holdings.net_sales(basis, held, {})
    idle = {
        each.id: holdings.in_hand(each) - sales[each.id] for each in held if holdings.in_hand(each) > sales[each.id]
    }
    for holding in holdings.HOLDINGS.filter(pk__in=idle):
        release_automatically(holding, idle[holding.pk], "4.8.1.3")
    return {"released": len(idle)}


def _note_outcome(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    request = CollateralRequest.objects.get(pk=outcome.ordered[0].item, status=Status.SENT)
    if outcome.moved == [0]:
        void(request, What.REFUSED)
        return
    if request.kind == Kind.DEPOSIT:
        change_holding(request.holding, quantity=request.quantity)
    else:
        change_holding(request.holding, quantity=-request.quantity, leaving=-request.quantity)
    note_step(request, What.CONFIRMED, Status.CONFIRMED)
    follow_calls()


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
