"""A member that is leaving can only reduce its risk, and leaves with nothing pending (art. 1.2.4.1)."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction
from django.db.models import F, Q, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.members.records import record_change
from accounts.members.services import set_firm_status
from accounts.models import Member, MembershipRecord, User
from accounts.sas.life_cycle import check_empty
from accounts.sas.models import HOUSE_KINDS
from clearing.arrears.debts import unpaid_debt
from clearing.charges.models import Charge
from clearing.daily.services import unpaid_debit
from clearing.default.models import ClientDefault
from clearing.default.porting import in_default
from clearing.default.pot import Pot, drop_top_ups
from clearing.default.resources import worth
from clearing.fees.accrual import bill
from core import clock, formats, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.services import four_eyes
from core.money import PESO
from core.recall import until_changed
from core.refusals import Conflict, Refusal
from guarantees.calls.cancellation import end_calls
from guarantees.collateral.holdings import HOLDINGS, collateral_left
from guarantees.collateral.models import CollateralRequest, RequestStep
from guarantees.limits.letters import wind_up_letters_of
from guarantees.limits.restrictions import Restriction
from guarantees.requests.execution import release_automatically, void

ARTICLE = "1.2.4.1"
Kind, Status = MembershipRecord.Kind, CollateralRequest.Status


def _begin(actor: User | None, member: Member) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    member.refresh_from_db()


@four_eyes("member.leaving", gettext_lazy("Accept a plan to leave"), Right.OPERATE, MembershipRecord, duty=Duty.RISK)
@transaction.atomic
def accept_plan_to_leave(*, actor: User | None, member: Member, leaves_on: date, grounds: str) -> MembershipRecord:
    """A later plan, or a postponement, replaces the one before."""
    _begin(actor, member)
    if member.status == Member.Status.WITHDRAWN:
        raise Conflict("inactive_member", _("The member is not active."), ARTICLE)
    if leaves_on < clock.today():
        raise Refusal("invalid", _("The date cannot be in the past."), ARTICLE, field="leaves_on")
    member.leaves_on = leaves_on
    member.save(update_fields=["leaves_on"])
    notice = gettext_noop("The plan of %(member)s to leave is accepted. From now on it can only reduce its risk.")
    return record_change(actor, member, Kind.LEAVING, notice, leaves_on=leaves_on, grounds=grounds)


@four_eyes("member.stays", gettext_lazy("End a plan to leave"), Right.OPERATE, MembershipRecord, duty=Duty.RISK)
@transaction.atomic
def end_plan_to_leave(*, actor: User | None, member: Member, grounds: str) -> MembershipRecord:
    _begin(actor, member)
    if member.leaves_on is None:
        raise Conflict("not_leaving", _("The member has no plan to leave."), ARTICLE)
    member.leaves_on = None
    member.save(update_fields=["leaves_on"])
    notice = gettext_noop("%(member)s is no longer leaving, and can trade as before.")
    return record_change(actor, member, Kind.STAYS, notice, grounds=grounds)


@until_changed
def leaving_members() -> list[Restriction]:
    leaving = Member.objects.exclude(leaves_on=None).values_list("pk", flat=True)
    return [Restriction("leaving", gettext_lazy("It is leaving the clearing house."), ARTICLE, pk) for pk in leaving]


def settle_departure(member: Member, record: MembershipRecord) -> None:
    """Its fees are billed, what it owes comes out of its own cash collateral, and the rest goes back."""
    _check_may_go(member)
    requests = CollateralRequest.objects.filter(member=member, status__in=[Status.PENDING, Status.SCHEDULED])
    while request := requests.first():  # voiding one voids the other half of a substitution
        void(request, RequestStep.What.CANCELLED)
    drop_top_ups(Q(member=member))
    end_calls(member)
    wind_up_letters_of(member)
    bill(clock.today(), Q(member=member))
    _pay_from_collateral(member, record)
    for holding in HOLDINGS.filter(member=member, quantity__gt=F("leaving")).order_by("id"):
        release_automatically(holding, holding.quantity - holding.leaving, ARTICLE)


def departure_in_words(member: Member) -> Iterator[tuple[str, str]]:
    """It does what it tells, so call it only in a rehearsal."""
    charges = Charge.objects.filter(member=member, concept=Charge.Concept.FROM_COLLATERAL)
    taken_before = charges.aggregate(total=Sum("amount", default=0))["total"]
    set_firm_status(actor=None, firm=Member.objects.get(pk=member.pk), status=Member.Status.WITHDRAWN)
    if taken := charges.aggregate(total=Sum("amount", default=0))["total"] - taken_before:
        yield _("Paid from its cash collateral"), formats.pesos(taken)
    leaving = HOLDINGS.filter(member=member, quantity__gt=0).values_list("instrument__symbol").annotate(Sum("quantity"))
    if amounts := [
        f"{formats.number(quantity)} {symbol or PESO}" for symbol, quantity in leaving.order_by("instrument__symbol")
    ]:
        yield _("Collateral that goes back"), " · ".join(amounts)


def _check_may_go(member: Member) -> None:
    check_empty(member.accounts.all(), ARTICLE, ignoring=collateral_left)
    if CollateralRequest.objects.filter(member=member, status=Status.SENT).exists():
        raise Refusal("not_empty", _("A movement of its collateral still awaits the depository."), ARTICLE)
    if ClientDefault.objects.open().filter(Q(member=member) | Q(clearer=member)).exists():
        raise Refusal("default_open", _("The default of one of its clients or members is still open."), ARTICLE)
    has_collateral = HOLDINGS.filter(member=member, quantity__gt=0).exists()
    if has_collateral or not member.clearing_member_id:
        for hold in (unpaid_debit, unpaid_debt, in_default):
            if reason := hold(member.clearer):
                raise Refusal("still_owes", reason, ARTICLE)


def _pay_from_collateral(member: Member, record: MembershipRecord) -> None:
    """A client's collateral pays nothing. With no collateral at all, the last daily settlement collects it."""
    pending = Charge.objects.filter(member=member, settlement=None, is_paid_apart=False)
    owed = max(0, -pending.aggregate(total=Sum("amount", default=0))["total"])
    own = HOLDINGS.filter(Q(account=None) | Q(account__kind__in=HOUSE_KINDS), member=member, quantity__gt=0)
    cash = own.filter(instrument=None).order_by("id")
    paid = min(owed, worth(cash, {}))
    if paid < owed and own.exclude(instrument=None).exists():
        message = _("The member owes %(amount)s more than its cash collateral. It must deposit that first.")
        raise Refusal("still_owes", message % {"amount": formats.pesos(owed - paid)}, ARTICLE)
    pot = Pot(f"leaving:{record.pk}", member.path, {}, Charge.Concept.FROM_COLLATERAL)
    pot.seize(cash, paid)
    pot.charge(member, paid)
