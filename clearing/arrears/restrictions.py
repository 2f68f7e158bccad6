"""Cash still unpaid when the daily settlement's extension ends leaves its member able only to reduce its risk."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Min
from django.utils.translation import gettext_lazy as _

from clearing.arrears.models import Debt
from clearing.charges.models import DailySettlement
from core import clock
from core.recall import until_changed
from guarantees.limits.restrictions import Restriction
from market import sessions
from market.sessions import Session

ARTICLE = "1.8.1.1(1)"
REASON = _("It still owed cash when the daily settlement's extension ended.")


def _end_of_grace(since: datetime) -> datetime:
    """The first end of that extension after the cash fell due."""
    day = since.astimezone(clock.BOGOTA).date()
    end = sessions.closing_of(Session.LATE_DAILY_SETTLEMENT, day)
    return end if since < end else sessions.closing_of(Session.LATE_DAILY_SETTLEMENT, sessions.calendar().add(day, 1))


@until_changed
def _ends_of_grace() -> list[tuple[int, datetime]]:
    """Each member that owes cash, with a time by which it must pay."""
    debits = DailySettlement.objects.filter(paid_at=None, amount__lt=0).values_list("member")
    debts = Debt.objects.filter(paid_at=None).values_list("member")
    ends = [
        (member, sessions.closing_of(Session.LATE_DAILY_SETTLEMENT, day))
        for member, day in debits.annotate(Min("business_date"))
    ]
    return ends + [(member, _end_of_grace(since)) for member, since in debts.annotate(Min("since"))]


def unpaid_cash() -> Iterator[Restriction]:
    for member in sorted({member for member, end in _ends_of_grace() if clock.now() >= end}):
        yield Restriction("unpaid_cash", REASON, ARTICLE, member)
