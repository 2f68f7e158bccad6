"""What each of its segments asks of a clearing member from the day it enters (arts. 2.5.1.1, 2.5.1.11, 4.5.2.1)."""

from django.db.models import Q

from accounts.models import Member, Position
from accounts.segments import other_positions
from core.database import query
from guarantees.segments import SEGMENTS
from market.parameters import Parameters


def owes_minimums(member: Member) -> bool:
    """A suspended member with nothing open may take its minimums out, in order to withdraw."""
    if member.status == Member.Status.ACTIVE:
        return True
    answers_for = Q(account__member=member) | Q(account__member__clearing_member=member)
    return any(rows.filter(answers_for).exists() for rows in (Position.objects.all(), *other_positions()))


def individual_minimums(parameters: Parameters, member: Member) -> dict[str, int]:
    """By segment."""
    return {code: int(parameters[SEGMENTS[code].individual_parameter(member.kind)]) for code in _segments_of(member)}


def required_contributions(parameters: Parameters, member: Member) -> dict[str, int]:
    """By segment: its share at the fund's last sizing, and never less than the minimum."""
    rows = query(
        """SELECT segment, required FROM guarantees_contribution WHERE member_id = %s AND (segment, business_date) IN (
               SELECT segment, max(business_date) FROM guarantees_contribution GROUP BY segment)
           ORDER BY id""",
        [member.pk],
    )
    sized, required = dict(rows), {}  # of two sizings on one day, the later counts
    for code in _segments_of(member):
        least = int(parameters[SEGMENTS[code].fund.minimum_parameter(member.kind)])
        required[code] = max(least, sized.get(code, 0))
    return required


def _segments_of(member: Member) -> list[str]:
    return [] if member.clearing_member_id else member.segments
