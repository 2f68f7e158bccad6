"""Keeps each change of membership, and tells the firms that it concerns."""

from typing import Any

from accounts.members.models import Member, MembershipRecord
from accounts.users.models import User
from core import audit, clock
from core.access import Right
from core.database import check_valid
from core.notifications import notify, users_with


def keep_change(member: Member, kind: str, **facts: Any) -> MembershipRecord:
    record = MembershipRecord(member=member, kind=kind, at=clock.now(), **facts)
    check_valid(record, fields_only=True)
    record.save()
    return record


def record_change(actor: User | None, member: Member, kind: str, notice: str = "", **facts: Any) -> MembershipRecord:
    record = keep_change(member, kind, **facts)
    audit.record(actor, f"membership.{kind}", member, member.code, **{name: str(fact) for name, fact in facts.items()})
    if notice:
        firms = {member, member.clearer, record.former_clearer or member}
        readers = [user for firm in firms for user in users_with(Right.SIGN, firm)]
        notify(readers, notice, member.path, member=str(member))
    return record
