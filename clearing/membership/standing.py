"""What a member has in each of its segments."""

from typing import NamedTuple

from accounts.models import Member
from core import clock
from core.refusals import Text
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.models import Purpose
from guarantees.fund.minimums import individual_minimums, required_contributions
from guarantees.fund.parts import posted_by_segment
from guarantees.segments import SEGMENTS


class InSegment(NamedTuple):
    segment: str
    label: Text
    accounts: list[str]
    individual_minimum: int
    contribution: int
    contribution_posted: int


def segments_of(member: Member) -> list[InSegment]:
    """A non-clearing member posts nothing of its own."""
    basis = Basis(clock.today())
    individual = individual_minimums(basis.parameters, member)
    required = required_contributions(basis.parameters, member)
    posted = posted_by_segment(basis, member, holdings.members_own(basis)[member.pk, Purpose.DEFAULT_FUND])
    return [
        InSegment(
            code,
            SEGMENTS[code].label,
            accounts=[each.code for each in SEGMENTS[code].standard_accounts],
            individual_minimum=individual.get(code, 0),
            contribution=required.get(code, 0),
            contribution_posted=posted.get(code, 0),
        )
        for code in member.segments
    ]
