"""Give-ups (art. 1.4.2.6)."""

from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from accounts.sas.suitability import check_suitable, is_the_member
from clearing.allocation.holding import check_not_in_default
from clearing.allocation.services import check_allocatable
from clearing.arrears.occasions import barred_on
from clearing.derivatives.models import GiveUp
from clearing.derivatives.rules import End, give_up_case
from clearing.trades.fractions import move_fractions
from clearing.trades.models import Fraction, Record
from clearing.trades.product import netted_product
from core import audit, clock, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal
from guarantees.limits.guard import within_limits
from market import sessions
from market.models import Instrument

ARTICLE, Status = "1.4.2.6", GiveUp.Status
NOTICE = gettext_noop("The give-up of trade %(trade)s needs an answer, or has had one.")  # stored notices have it
NOTICES: dict[str, str] = {
    Status.PENDING: gettext_noop("The give-up of trade %(trade)s awaits your answer."),
    Status.REVIEW: gettext_noop("The give-up of trade %(trade)s awaits your answer."),
    Status.DONE: gettext_noop("The give-up of trade %(trade)s was accepted."),
    Status.REJECTED: gettext_noop("The give-up of trade %(trade)s will not go ahead."),
}


def _check(fraction: Fraction, member: Member) -> None:
    if not fraction.trade.product_type.is_given_up or fraction.account.kind in ("daily", "residual"):
        raise Refusal("not_allocated", _("Only a derivative in a final account is given up."), ARTICLE)
    if not Fraction.objects.open().filter(pk=fraction.pk).exists():
        raise Conflict("already_changed", _("Someone has changed this trade's allocation meanwhile."), ARTICLE)
    if member == fraction.account.member or not member.can_trade or member.clearer.pk in barred_on(clock.today()):
        raise Refusal("inactive_member", _("Choose another active member."), ARTICLE, field="member")
    contract = fraction.trade.instrument
    products = [fraction.trade.product_type, *([netted_product()] if contract and contract.is_deliverable else [])]
    if any(product.segment.code not in member.segments for product in products):
        raise Refusal("outside_segment", _("The member is not in this segment."), "1.1.2.1", field="member")
    check_not_in_default(fraction.account.member, ARTICLE, [Account.objects.get(pk=fraction.account_id)])
    check_allocatable(fraction.trade, clock.now())


def _end(account: Account, other: Member) -> End:
    return End(account.kind == Account.Kind.OWN, is_the_member(account.holder, other))


def _case(origin: Account, destination: Account) -> str:
    case = give_up_case(_end(origin, destination.member), _end(destination, origin.member))
    if case is None:
        message = _(
            "A give-up goes from a client's account to a client's account, or between a member's own account and the"
            " account that it holds as a client of the other member."
        )
        raise Refusal("no_give_up_case", message, ARTICLE, field="account")
    return case


@four_eyes("give_up.request", gettext_lazy("Give a trade up"), Right.ALLOCATE, GiveUp)
@transaction.atomic
def request_give_up(*, actor: User, fraction: Fraction, member: Member, reference: str) -> GiveUp:
    if not (actor.may(Right.ALLOCATE) and actor.member_id == fraction.account.member_id):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    _check(fraction, member)
    if GiveUp.objects.filter(fraction=fraction, status__in=[Status.PENDING, Status.REVIEW]).exists():
        raise Conflict("already_asked", _("This trade already has a request that awaits an answer."), ARTICLE)
    give_up = GiveUp.objects.create(fraction=fraction, member=member, reference=reference, requested_at=clock.now())
    _tell(actor, give_up, member)
    return give_up


@four_eyes("give_up.decide", gettext_lazy("Answer a give-up"), Right.ALLOCATE)
@transaction.atomic
def decide_give_up(*, actor: User, give_up: GiveUp, approve: bool, account: str = "") -> None:
    """The receiving member names its account. The giving one can only withdraw."""
    locks.take(locks.Lock.BOOKS)
    give_up = GiveUp.objects.get(pk=give_up.pk)
    fraction, member = give_up.fraction, give_up.member
    if give_up.status not in (Status.PENDING, Status.REVIEW):
        raise Conflict("already_decided", _("This has already been decided."))
    withdraws = not approve and actor.member_id == fraction.account.member_id
    if not (actor.may(Right.ALLOCATE) and (withdraws or GiveUp.objects.awaiting(actor).filter(pk=give_up.pk).exists())):
        raise Forbidden
    if approve:
        _check(fraction, member)
        code = give_up.account.code if give_up.account else account.strip().upper()
        usable = Account.objects.taking_trades(fraction.trade.product_type.book, clock.today())
        give_up.account = usable.filter(member=member, code=code).first()
        if give_up.account is None:
            message = _("%(account)s is not an active final account of the member for this product.")
            raise Refusal("invalid_account", message % {"account": code}, ARTICLE, field="account")
        check_suitable(give_up.account, [fraction.trade.instrument])
        give_up.case = _case(fraction.account, give_up.account)
    is_last = give_up.status == Status.REVIEW or not member.clearing_member_id
    give_up.status = (Status.DONE if is_last else Status.REVIEW) if approve else Status.REJECTED
    give_up.save(update_fields=["account", "case", "status"])
    if give_up.status == Status.DONE:
        with within_limits(ARTICLE):
            move_fractions([fraction], Record.Type.GIVE_UP, actor, member.code, account=give_up.account)
    _tell(
        actor,
        give_up,
        member.clearer if give_up.status == Status.REVIEW else member if withdraws else fraction.account.member,
    )


def lapse_give_ups(day: date) -> dict[str, int]:
    """A request ends with its contract's last day, or once its fraction has been moved or annulled (our reading)."""
    locks.take(locks.Lock.BOOKS)
    gone = Q(fraction__closed_by__isnull=False) | Q(fraction__trade__instrument__in=_ended_by(day))
    overtaken = list(GiveUp.objects.filter(gone, status__in=[Status.PENDING, Status.REVIEW]).order_by("id"))
    for give_up in overtaken:
        give_up.status = Status.REJECTED
        give_up.save(update_fields=["status"])
        _tell(None, give_up, give_up.fraction.account.member)
    return {"lapsed": len(overtaken)}


def _ended_by(day: date) -> list[int]:
    calendar = sessions.calendar()
    return [each.pk for each in Instrument.objects.filter(expiry__isnull=False) if each.last_day(calendar) <= day]


def _tell(actor: User | None, give_up: GiveUp, whom: Member) -> None:
    audit.record(actor, f"give_up.{give_up.status}", give_up, actor.firm_code if actor else whom.code)
    notify(
        users_with(Right.ALLOCATE, whom),
        NOTICES[give_up.status],
        "/give-ups/?show=all",
        trade=give_up.fraction.trade.trade,
    )
