"""A non-clearing member moves to another clearing member, with all that it holds (art. 1.7.2.2(6))."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.members.records import record_change
from accounts.members.segments import check_no_default_open
from accounts.members.services import check_can_clear
from accounts.models import Member, MembershipRecord, User
from clearing import exchange
from clearing.default.auctions.endings import check_not_auctioned
from clearing.default.models import ClientDefault
from clearing.default.porting import check_no_settlement_running
from clearing.financing.models import MimlAssignment
from core import clock, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.services import four_eyes
from core.refusals import Refusal
from guarantees.limits.guard import within_limits
from guarantees.margin.models import ExposureStamp
from market import sessions

ARTICLE = "1.7.2.2"


@four_eyes(
    "member.move",
    gettext_lazy("Move a member to another clearing member"),
    Right.OPERATE,
    MembershipRecord,
    duty=Duty.RISK,
)
@transaction.atomic
def move_to_clearer(*, actor: User | None, member: Member, clearer: Member, grounds: str) -> MembershipRecord:
    """What was already due in a daily settlement, or late, stays with the clearing member that it leaves."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    member.refresh_from_db()
    former, clearer = member.clearing_member, Member.objects.get(pk=clearer.pk)
    if former is None or member.status == Member.Status.WITHDRAWN:
        raise Refusal("not_cleared", _("Only a non-clearing member that has not withdrawn is moved."), ARTICLE)
    if clearer == former:
        raise Refusal("same_clearer", _("Choose another active clearing member."), ARTICLE, field="clearer")
    check_can_clear(clearer, member, "clearer")
    check_no_default_open(member, member.segments)
    if ClientDefault.objects.open().filter(member=member).exists():
        raise Refusal("default_open", _("The default of one of its clients or members is still open."), ARTICLE)
    check_not_auctioned(former, member.accounts.all())
    check_no_settlement_running(today := clock.today())
    with within_limits(ARTICLE):
        member.clearing_member, member.invests_cash = clearer, clearer.invests_cash
        member.save(update_fields=["clearing_member", "invests_cash"])
        ExposureStamp.objects.update(stamp="")  # each exposure names its clearing member
    for day in (today, sessions.calendar().add(today, 1)):  # its MIML was a part of the former's
        MimlAssignment.objects.create(member=member, effective_from=day, amount=0)
    notice = gettext_noop("%(member)s has moved to another clearing member.")
    facts = {"former_clearer": former, "new_clearer": clearer, "grounds": grounds}
    record = record_change(actor, member, MembershipRecord.Kind.MOVED, notice, **facts)
    exchange.tell(exchange.EXCHANGE, f"move:{record.pk}", member=member.code, clearing_member=clearer.code)
    return record
