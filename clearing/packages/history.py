"""A package's history, and the words for what it does to a trade's."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts.models import User
from clearing.packages.models import Package, PackageEvent
from clearing.trades.models import Fraction, Record
from core import audit, clock
from core.access import Right
from core.notifications import notify, users_with

NOTICES = {
    "transfer": gettext_noop("Package %(number)s has been transferred to you."),
    "retake": gettext_noop("The member has retaken package %(number)s."),
    "pre_admit": gettext_noop("The agent has pre-admitted package %(number)s."),
    "admit": gettext_noop("The agent has admitted package %(number)s."),
    "return": gettext_noop("The agent has returned package %(number)s."),
    "exclude": gettext_noop("The agent has excluded trades from package %(number)s."),
}


def note(package: Package, action: str, actor: User | None, cause: str = "", *, is_last_resort: bool = False) -> None:
    facts = {"cause": cause.strip()[:300], "is_last_resort": is_last_resort}
    PackageEvent.objects.create(package=package, action=action, at=clock.now(), actor=audit.name_of(actor), **facts)
    given = {name: value for name, value in facts.items() if value}
    audit.record(actor, f"package.{action}", package, actor.firm_code if actor else package.member.code, **given)
    if actor and action in NOTICES and (other := package.member if actor.agent else package.agent):
        notify(users_with(Right.PACKAGE, other), NOTICES[action], package.path, number=str(package.pk))


def title_of(record: Record, fractions: Sequence[Fraction]) -> str:
    """The Circular files a change of agent under the same type as a correction (art. 4.3.1.8)."""
    opened = [each for each in fractions if each.opened_by_id == record.pk]
    closed = [each for each in fractions if each.closed_by_id == record.pk]
    if record.type == Record.Type.TRANSFER and len(opened) == len(closed) == 1:
        [before], [after] = closed, opened
        if before.account_id == after.account_id and before.agent_id != after.agent_id:
            return _("Admission by the agent") if after.agent_id else _("Back from the agent to the member")
    return record.get_type_display()
