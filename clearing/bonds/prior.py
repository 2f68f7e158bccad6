"""The prior guarantee (art. 1.1.1.2): what operators ask of a member before it trades simultáneas. None by default."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from accounts.segments import segment_of
from clearing.bonds.models import PriorGuarantee
from core import audit, bounds, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Refusal
from guarantees import exposures
from guarantees.models import AccountClose, Exposure
from market import sessions

BOOK = Account.Book.FIXED_INCOME
PATH = "/prior-guarantees/"


class Prior(NamedTuple):
    """`held` is the collateral of its own accounts in the segment, beyond their margin at the last close."""

    member: Member
    amount: int
    held: int

    @property
    def missing(self) -> int:
        return max(0, self.amount - self.held)


def amounts_on(day: date, members: Iterable[Member]) -> dict[int, int]:
    rows = PriorGuarantee.objects.filter(member__in=members, effective_from__lte=day).order_by("effective_from", "id")
    return dict(rows.values_list("member", "amount"))


def standing_of(member: Member, amount: int) -> Prior:
    """By the exposures as they stand."""
    own = member.accounts.filter(book=BOOK, kind=Account.Kind.OWN)
    closes = AccountClose.objects.filter(account__in=own, business_date=sessions.calendar().add(clock.today(), -1))
    collateral = sum(Exposure.objects.filter(account__in=own).values_list("collateral", flat=True))
    return Prior(member, amount, max(0, collateral - sum(closes.values_list("required", flat=True))))


def is_missing(members: set[Member], day: date) -> bool:
    """The caller holds `Lock.BOOKS`."""
    amounts = amounts_on(day, members)
    if not any(amounts.values()):
        return False
    exposures.refresh()
    return any(standing_of(member, amounts[member.pk]).missing for member in members if amounts.get(member.pk))


@four_eyes("prior_guarantee.set", gettext_lazy("Set a member's prior guarantee"), Right.OPERATE, PriorGuarantee)
@transaction.atomic
def set_prior_guarantee(*, actor: User | None, member: Member, amount: int, reason: str) -> PriorGuarantee:
    """From the next business day, since it is due before acceptance opens. Zero ends it."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    bounds.check(amount, bounds.PESOS, "amount", allow_zero=True)
    if segment_of(BOOK).code not in member.segments:
        raise Refusal("outside_segment", _("The member is not in this segment."), "1.1.2.1", field="member")
    start = sessions.calendar().add(clock.today(), 1)
    row = PriorGuarantee(member=member, effective_from=start, amount=amount, reason=reason)
    save_valid(row)
    audit.record(actor, "prior_guarantee.set", row, member.code, amount=amount, reason=reason)
    text = gettext_noop("From %(day)s, your prior guarantee for simultáneas is %(amount)s.")
    notify(users_with(Right.SIGN, member), text, PATH, day=str(start), amount=amount)
    return row
