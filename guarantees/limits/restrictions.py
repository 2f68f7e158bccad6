"""Who can only reduce its risk, and why. Acceptance, corrections and give-ups all ask here.

A feature that restricts a member or an account adds a function to `SOURCES`, in its app's `ready()`.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from django.db.models import Q, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Account, Member
from core.refusals import Refusal, Text
from guarantees.calls.services import members_overdue
from guarantees.margin.models import Exposure


class OverLimit(Refusal):
    """Its code is the reason of a trade that is rejected for the LRI, or for a restriction."""

    def __init__(self, message: Text, article: str) -> None:
        super().__init__("limit_exceeded", message, article)


class Restriction(NamedTuple):
    """On a member, with those that it clears for; or, given `account`, on that margin account of the member alone."""

    code: str
    reason: Text
    article: str
    member: int
    account: int | None = None

    def covers(self, account: int, member: int, clearing_member: int) -> bool:
        return account == self.account if self.account else self.member in (member, clearing_member)

    def margin(self) -> int:
        """What it keeps from rising, as the exposures stand."""
        of_member = Q(account__member=self.member) | Q(clearing_member=self.member)
        covered = Exposure.objects.filter(Q(account=self.account) if self.account else of_member)
        return covered.aggregate(total=Sum("required", default=0))["total"]

    def subject(self) -> str:
        if self.account:
            return str(Account.objects.get(pk=self.account))
        return Member.objects.get(pk=self.member).code

    def refusal(self) -> OverLimit:
        message = _("%(subject)s can only reduce its risk. %(reason)s")
        return OverLimit(message % {"subject": self.subject(), "reason": self.reason}, self.article)


def _missed_calls() -> Iterator[Restriction]:
    for member in sorted(members_overdue()):
        yield Restriction("missed_call", gettext_lazy("It has missed a margin call."), "1.7.1.1", member)


SOURCES: list[Callable[[], Iterable[Restriction]]] = [_missed_calls]


def in_force() -> list[Restriction]:
    return [restriction for source in SOURCES for restriction in source()]


def under(clearing_member: int, restrictions: Iterable[Restriction]) -> list[Restriction]:
    """Those on a clearing member, on a member that it clears for, or on an account of either."""
    structure = set(Member.objects.under(clearing_member).values_list("pk", flat=True))
    return [each for each in restrictions if each.member in structure]


def whole_members(restrictions: Iterable[Restriction]) -> set[int]:
    """A clearing member among them has no LRI left: what it leaves uncovered may not rise either."""
    return {each.member for each in restrictions if not each.account}
