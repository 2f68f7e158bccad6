"""Which fractions are still to settle, as conditions on `Fraction`."""

from datetime import date

from django.db.models import Q

from clearing.trades.legs import Leg
from core import jobs
from market import sessions


def not_netted(today: date) -> Q:
    return Q(settlement_date__gt=today if jobs.has_run("netting", today) else sessions.calendar().add(today, -1))


def unsettled(today: date) -> Q:
    return Q(not_netted(today), is_gross=False) | Q(trade__in=Leg.objects.unfinished().values("trade"))
