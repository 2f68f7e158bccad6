"""Warns members before what they have not allocated falls into the residual account (art. 1.4.2.2(6))."""

from datetime import datetime, timedelta

from django.db.models import Count
from django.utils.translation import gettext_noop

from accounts.models import Member
from clearing.trades.models import Fraction
from clearing.trades.product import PRODUCTS, Product
from core import clock, formats
from core.access import Right
from core.notifications import Notification, notify, users_with
from market import sessions

NOTICE = timedelta(hours=1)
WARNING = gettext_noop(
    "Trades still in the daily account: %(count)s. Allocate them by %(hour)s, or they go to the residual account, which"
    " has a fee."
)


def warn_of_the_residual(now: datetime) -> int:
    """At every tick. Each member is warned once for each cut-off, as soon as it has something to lose."""
    windows = sessions.windows(now.date())
    for product in PRODUCTS.values():
        session = product.sessions.allocation_when_due or product.sessions.allocation
        cut_off = clock.at(now.date(), windows[session].closes)
        is_near = cut_off - NOTICE <= now < cut_off
        if is_near and not product.waits and sessions.calendar().is_business_day(now.date()):
            _warn(product, cut_off)
    return 0  # nothing has moved


def _warn(product: Product, cut_off: datetime) -> None:
    hour = f"{cut_off:%H:%M}"
    sent = Notification.objects.filter(template=WARNING, at__gte=cut_off - NOTICE, facts__hour=hour)
    unwarned = Member.objects.exclude(users__notifications__in=sent)
    waiting = Fraction.objects.unallocated(unwarned).filter(account__book=product.book)
    if product.leaves_daily_account_when_due:
        waiting = waiting.filter(settlement_date__lte=cut_off.date())
    counts = dict(waiting.values_list("account__member").annotate(Count("id")))
    for member in Member.objects.filter(pk__in=counts):
        count = formats.number(counts[member.pk])
        notify(users_with(Right.ALLOCATE, member), WARNING, "/allocation/", count=count, hour=hour)
