"""What the boards and the API show about packages."""

from datetime import datetime
from typing import NamedTuple

import django_filters
from django.db.models import Count, Min, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from accounts.products import product_choices
from clearing.packages.models import Package, PackageEvent
from clearing.packages.rules import STEPS
from clearing.trades.models import Side
from clearing.trades.product import PRODUCTS
from core import clock
from core.access import Right
from core.refusals import Text
from core.web.filters import CodeFilter, DayFilter, OneOf
from market import sessions


class Countdown(NamedTuple):
    label: Text
    closes: datetime
    minutes: int


def packages_for(user: User) -> QuerySet[Package]:
    active = Q(items__is_active=True)
    packages = Package.objects.visible_to(user).select_related("member", "agent")
    return packages.annotate(
        trades=Count("items", filter=active),
        bought=Sum("items__amount", filter=active & Q(items__side=Side.BUY), default=0),
        sold=Sum("items__amount", filter=active & Q(items__side=Side.SELL), default=0),
        due=Min("items__trade__settlement_date", filter=active),
    )


def events_seen_by(user: User, package: Package) -> list[PackageEvent]:
    """An agent does not read what passed with the agent before it."""
    events = list(package.events.all())
    transfers = [index for index, event in enumerate(events) if event.action == PackageEvent.Action.TRANSFER]
    return events[transfers[-1] :] if user.agent and transfers else events


def actions_of(user: User) -> list[PackageEvent.Action]:
    own = [name for name, step in STEPS.items() if step.by_agent == bool(user.agent)]
    return [PackageEvent.Action(name) for name in own] if user.may(Right.PACKAGE) else []


def countdowns() -> list[Countdown]:
    now = clock.now()
    day = sessions.calendar().on_or_after(now.date())
    windows = sessions.windows(day)
    named = [(product.sessions.agents_when_due, product.sessions.agents) for product in PRODUCTS.values()]
    closings = {each: clock.at(day, windows[each].closes) for pair in named for each in pair if each}
    return [
        Countdown(session.label, closes, max(0, -int((now - closes).total_seconds() // 60)))
        for session, closes in sorted(closings.items(), key=lambda pair: pair[1])
    ]


class PackageFilters(django_filters.FilterSet):
    state = OneOf(label=_("Status"), choices=Package.State.choices)
    product = OneOf(label=_("Product"), choices=product_choices)
    reference = CodeFilter(label=_("Reference"))
    due = DayFilter(label=_("Settlement date"))


class CandidateFilters(django_filters.FilterSet):
    product = OneOf("trade__product", label=_("Product"), choices=product_choices)
    account = CodeFilter("account__code", label=_("Account"))
    agent = CodeFilter("marked_agent__code", label=_("Agent"))
    reference = CodeFilter(label=_("Reference"))
    settlement_date = DayFilter(label=_("Settlement date"))


class NotAdmittedFilters(django_filters.FilterSet):
    business_date = DayFilter(label=_("Business date"))
    agent = CodeFilter("agent__code", label=_("Agent"))
