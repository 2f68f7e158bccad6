"""A member posts one default fund guarantee. This keeps apart how much of it belongs to each segment's fund."""

from accounts.models import Member
from guarantees.basis import Basis
from guarantees.collateral import holdings
from guarantees.collateral.models import Purpose
from guarantees.fund import rules
from guarantees.fund.minimums import required_contributions
from guarantees.fund.models import FundPart


def posted_by_segment(basis: Basis, member: Member, value: int) -> dict[str, int]:
    """`value` is that of its whole guarantee. What exceeds its contributions is in no fund."""
    before = dict(FundPart.objects.filter(member=member).values_list("segment", "amount"))
    return rules.apportion(value, required_contributions(basis.parameters, member), before)


def keep_parts(basis: Basis) -> None:
    """Before a requirement changes, so that a rise in one segment takes nothing from another's fund."""
    own = holdings.members_own(basis)
    members = Member.objects.filter(clearing_member=None).exclude(status=Member.Status.WITHDRAWN)
    parts = [
        FundPart(member=member, segment=segment, amount=amount)
        for member in members
        for segment, amount in posted_by_segment(basis, member, own[member.pk, Purpose.DEFAULT_FUND]).items()
    ]
    FundPart.objects.all().delete()
    FundPart.objects.bulk_create(parts)
