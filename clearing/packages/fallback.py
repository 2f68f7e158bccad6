"""What no agent has admitted by the cut-off (arts. 4.4.6.6 to 4.4.6.8)."""

from collections.abc import Sequence
from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from clearing.packages.contents import place_of, same_place
from clearing.packages.models import NotAdmitted, PackageItem
from clearing.trades.models import Fraction
from core import clock, locks
from core.access import Right
from core.notifications import notify, users_with
from market import sessions


def report_not_admitted(fractions: Sequence[Fraction], *, rejected: bool) -> None:
    today = clock.today()
    NotAdmitted.objects.bulk_create(
        NotAdmitted(
            business_date=today,
            agent_id=each.marked_agent_id,
            was_rejected=rejected,
            **{name: getattr(each, name) for name in ("trade_id", "side", "account_id", "quantity", "amount")},
        )
        for each in fractions
    )


def fall_back(fractions: Sequence[Fraction]) -> None:
    """They settle under the member, which is told, as the authorities will be."""
    if not fractions:
        return
    report_not_admitted(fractions, rejected=False)
    Fraction.objects.filter(pk__in=[each.pk for each in fractions]).update(marked_agent=None)
    for member in {each.account.member for each in fractions}:
        text = gettext_noop("Trades that no agent admitted in time will settle under your firm.")
        notify(users_with(Right.PACKAGE, member), text, "/not-admitted/?show=all")


def report_retaken(fractions: QuerySet[Fraction]) -> int:
    """Of those that now settle, the funds' that their member retook as a last resort, and no agent admitted since."""
    unreported = PackageItem.objects.filter(retaken_from__isnull=False).exclude(same_place(NotAdmitted.objects.all()))
    under_member = fractions.filter(closed_by=None, agent=None)
    agents = {place_of(each): each.retaken_from_id for each in unreported.filter(same_place(under_member))}
    if not agents:
        return 0
    retaken = list(under_member.filter(same_place(unreported)))
    for fraction in retaken:
        fraction.marked_agent_id = agents[place_of(fraction)]  # for the report only
    report_not_admitted(retaken, rejected=False)
    return len(retaken)


def end_cash_admission(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    since = sessions.calendar().add(day, -1)
    due = Fraction.objects.open().filter(settlement_date__gt=since, settlement_date__lte=day, is_gross=False)
    waiting = list(due.filter(marked_agent__isnull=False, agent=None).select_related("account__member"))
    fall_back(waiting)
    return {"not_admitted": len(waiting) + report_retaken(due)}
