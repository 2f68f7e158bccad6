"""Which fractions are still to settle, as conditions on `Fraction`."""

from datetime import date

from django.db.models import Exists, OuterRef, Q

from clearing.trades.legs import Leg
from clearing.trades.models import Trade
from clearing.trades.pools import FIELDS_OF_A_FRACTION, in_pools, unnetted_pools
from clearing.trades.product import PRODUCTS, netted_product
from core import jobs
from market import sessions


def _not_ended_by(job: str, today: date) -> Q:
    last_ended = today if jobs.has_run(job, today) else sessions.calendar().add(today, -1)
    is_later = Q(settlement_date__gt=last_ended)
    if job != netted_product().ending_job:
        return is_later
    return is_later | in_pools(unnetted_pools(), FIELDS_OF_A_FRACTION)


def not_netted(today: date) -> Q:
    return _not_ended_by(netted_product().ending_job, today)


def unsettled(today: date) -> Q:
    """A gross one until its last leg, and any other until its product's job has ended it."""
    condition = Q(trade__in=Leg.objects.unfinished().values("trade"))
    for code, product in PRODUCTS.items():
        if not product.waits:
            not_ended = product.not_ended() or _not_ended_by(product.ending_job, today)
            condition |= Q(not_ended, trade__product=code, is_gross=False)
    return condition


def open_to_agents(today: date) -> Q:
    """Those that wait for acceptance, or are unsettled with no leg begun, as far as their product allows."""
    allowed = Q(pk=None)
    for code, product in PRODUCTS.items():
        if (which := product.open_to_agents(today)) is not None:
            allowed |= Q(which, trade__product=code)
    accepted = Q(unsettled(today), allowed, trade__status=Trade.Status.ACCEPTED)
    started = Leg.objects.filter(trade=OuterRef("trade")).begun()
    return Q(accepted | Q(trade__status=Trade.Status.WAITING), ~Exists(started))
