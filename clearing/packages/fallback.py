"""What no agent has admitted by the cut-off (arts. 4.4.6.6 to 4.4.6.8)."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext_noop

from clearing.packages.models import NotAdmitted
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
        notify(users_with(Right.PACKAGE, member), text, "/not-admitted/")


def end_cash_admission(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    since = sessions.calendar().add(day, -1)
    due = Fraction.objects.open().filter(settlement_date__gt=since, settlement_date__lte=day, is_gross=False)
    waiting = list(due.filter(marked_agent__isnull=False, agent=None).select_related("account__member"))
    fall_back(waiting)
    return {"not_admitted": len(waiting)}
