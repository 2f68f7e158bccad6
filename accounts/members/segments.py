"""Members belong to segments (art. 1.1.2.1). A member has open accounts only in its own, and so positions too."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.members.records import record_change
from accounts.models import Account, Member, MembershipRecord, Position, User
from accounts.sas.life_cycle import check_empty
from accounts.segments import SEGMENTS, AccountSegment, standard_accounts
from core import locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.refusals import Conflict, Refusal

ARTICLE = "1.1.2.1"
Kind = MembershipRecord.Kind


def in_order(codes: Iterable[str]) -> list[str]:
    named = set(codes)
    if unknown := sorted(named - set(SEGMENTS)):
        message = _("There is no segment %(code)s.") % {"code": ", ".join(unknown)}
        raise Refusal("unknown_segment", message, ARTICLE, field="segment")
    return [code for code in SEGMENTS if code in named]


def check_clears(clearer: Member, segments: Iterable[str], field: str = "") -> None:
    """A non-clearing member is only where its clearing member can answer for it."""
    for code in segments:
        if code not in clearer.segments:
            message = _("The clearing member %(member)s is not in the segment “%(segment)s”.")
            facts = {"member": clearer.code, "segment": SEGMENTS[code].label}
            raise Refusal("clearer_outside_segment", message % facts, ARTICLE, field=field)


def open_standard_accounts(member: Member) -> None:
    """Those that its segments give it. One that was closed when it left a segment opens again."""
    segments = [SEGMENTS[code] for code in member.segments]
    books = {book for segment in segments for book in segment.books}
    wanted = [each for each in standard_accounts() if each.book in books]
    existing = member.accounts.filter(code__in=[each.code for each in wanted])
    taken = set(existing.values_list("code", flat=True))
    # A code that a member used before its segment existed stays that account's. It opens another own account there.
    existing.filter(book__in={each.book for each in wanted}, holder=None).update(status=Account.Status.ACTIVE)
    Account.objects.bulk_create(Account(member=member, **each._asdict()) for each in wanted if each.code not in taken)
    for segment in segments:
        if linked := member.accounts.filter(code=segment.linked_cash_account, status=Account.Status.ACTIVE).first():
            codes = [each.code for each in segment.standard_accounts]
            member.accounts.filter(code__in=codes, cash_account=None).update(cash_account=linked)


def _begin(actor: User | None, member: Member, code: str) -> AccountSegment:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    member.refresh_from_db()
    [known] = in_order([code])
    return SEGMENTS[known]


@four_eyes("segment.admit", gettext_lazy("Admit a member to a segment"), Right.OPERATE, MembershipRecord)
@transaction.atomic
def admit_to_segment(*, actor: User | None, member: Member, segment: str, grounds: str = "") -> MembershipRecord:
    """Its accounts open now. The segment's minimum guarantees are asked for at the next close."""
    _begin(actor, member, segment)
    if segment in member.segments:
        raise Conflict("already_in_segment", _("The member is already in this segment."), ARTICLE, field="segment")
    if not member.can_trade or member.leaves_on:
        raise Refusal("inactive_member", _("Only an active member that is not leaving enters a segment."), ARTICLE)
    if member.clearing_member:
        check_clears(member.clearing_member, [segment], "segment")
    member.segments = in_order([*member.segments, segment])
    member.save(update_fields=["segments"])
    open_standard_accounts(member)
    notice = gettext_noop("%(member)s has been admitted to a segment. See its accounts and minimum guarantees.")
    return record_change(actor, member, Kind.ADMITTED, notice, segment=segment, grounds=grounds)


@four_eyes("segment.remove", gettext_lazy("Take a member out of a segment"), Right.OPERATE, MembershipRecord)
@transaction.atomic
def remove_from_segment(*, actor: User | None, member: Member, segment: str, grounds: str = "") -> MembershipRecord:
    """Its accounts there must be empty, and close. What it posted for the segment becomes an excess."""
    left = _begin(actor, member, segment)
    if segment not in member.segments:
        raise Conflict("outside_segment", _("The member is not in this segment."), ARTICLE, field="segment")
    if member.segments == [segment]:
        raise Refusal("last_segment", _("This is the member's only segment. Record its withdrawal instead."), ARTICLE)
    if member.cleared_members.in_segment(segment).exclude(status=Member.Status.WITHDRAWN).exists():
        raise Refusal("clears_for_others", _("The member still clears for other members."), ARTICLE)
    check_no_default_open(member, [segment])
    accounts = member.accounts.filter(book__in=left.books)
    check_empty(accounts, ARTICLE)
    linked = member.accounts.filter(cash_account__in=accounts)
    if Position.objects.filter(account__in=linked, instrument__is_deliverable=True).exists():
        raise Refusal("account_in_use", _("Open futures are to be delivered through its accounts there."), "2.3.1.1")
    linked.update(cash_account=None, takes_deliverable_futures=False)
    accounts.update(status=Account.Status.CLOSED)
    member.segments.remove(segment)
    member.save(update_fields=["segments"])
    notice = gettext_noop("%(member)s has left a segment, and its accounts there are closed.")
    return record_change(actor, member, Kind.REMOVED, notice, segment=segment, grounds=grounds)


def check_no_default_open(member: Member, segments: list[str]) -> None:
    """Nobody leaves in default, and no clearing member steps out of a waterfall that is about to run (our reading)."""
    clearers = Q(pk=None) if member.clearing_member_id else Q(clearing_member=None, segments__overlap=segments)
    declared = Member.objects.filter(clearers | Q(pk=member.pk), default_stage=Member.DefaultStage.DECLARED)
    if defaulter := declared.first():
        message = _("The default of %(member)s must be closed out first.") % {"member": defaulter.code}
        raise Refusal("default_open", message, "1.7.2.10")
