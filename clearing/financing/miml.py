"""The intraday amount of repos that a member may buy before paying for them (art. 4.2.1.1(6))."""

from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Member, User
from clearing.financing.models import MimlAssignment, MimlUse
from core import audit, clock, formats, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.money import round_pesos
from core.recall import until_changed, until_written
from core.refusals import Forbidden, Refusal
from market import sessions
from market.parameters import Parameters

ARTICLE = "4.2.1.1"


class Miml(NamedTuple):
    member: Member
    amount: int
    used: int

    @property
    def free(self) -> int:
        return self.amount - self.used


def _whole(clearer: Member, day: date) -> int:
    parameters = Parameters(day)
    return min(round_pesos(clearer.technical_equity * parameters["miml_share"]), int(parameters["miml_cap"]))


@until_changed
def assigned(clearer: Member, day: date) -> dict[int, int]:
    rows = MimlAssignment.objects.filter(member__clearing_member=clearer, effective_from__lte=day)
    return dict(rows.order_by("effective_from", "id").values_list("member", "amount"))


@until_written
def miml_of(member: Member, day: date) -> Miml:
    shares = assigned(member.clearer, day)
    amount = shares.get(member.pk, 0) if member.clearing_member_id else _whole(member, day) - sum(shares.values())
    unpaid = MimlUse.objects.filter(
        member=member, trade__legs__kind="opening", trade__legs__status__in=["scheduled", "sent", "failed"]
    )
    return Miml(member, amount, unpaid.aggregate(used=Sum("trade__amount", default=0))["used"])


@four_eyes("miml.assign", gettext_lazy("Assign MIML"), Right.SIGN, MimlAssignment)
@transaction.atomic
def assign_miml(*, actor: User | None, member: Member, amount: int) -> MimlAssignment:
    """It comes out of the general member's own, from the next business day."""
    if not member.clearing_member_id or (
        actor and not (actor.may(Right.SIGN) and actor.member_id == member.clearing_member_id)
    ):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    now = clock.now()
    sessions.require_open(sessions.Session.REPO_ACCEPTANCE, now, ARTICLE)
    start = sessions.calendar().add(now.date(), 1)
    left = _whole(member.clearer, start) - sum(
        share for pk, share in assigned(member.clearer, start).items() if pk != member.pk
    )
    if amount > left:
        message = _("Only %(amount)s of the MIML is left to assign.") % {"amount": formats.pesos(left)}
        raise Refusal("miml_exceeded", message, ARTICLE, field="amount")
    audit.record(actor, "miml.assigned", member, member.clearer.code, amount=amount)
    return MimlAssignment.objects.create(member=member, effective_from=start, amount=amount)
