"""What the boards and the API show about packages."""

from datetime import datetime
from typing import NamedTuple

import django_filters
from django.db.models import Count, Min, Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, User
from accounts.products import product_choices
from clearing.packages.contents import changeable
from clearing.packages.models import Package, PackageEvent, PackageItem
from clearing.packages.rules import STEPS
from clearing.trades.flows import Flow, flows_of
from clearing.trades.legs import Leg
from clearing.trades.models import Side
from clearing.trades.product import PRODUCTS
from core import clock
from core.access import Right
from core.refusals import Refusal, Text
from core.web.filters import CodeFilter, DayFilter, OneOf
from market import sessions

# Until it is admitted or returned, and again while a leg of it cannot settle.
STILL_OPEN = ~Q(state__in=[Package.State.ADMITTED, Package.State.RETURNED]) | Q(
    items__is_active=True, items__trade__legs__status=Leg.Status.FAILED
)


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


def items_seen_by(user: User, package: Package) -> list[PackageItem]:
    """An agent no longer sees those of an account that it has lost."""
    items = package.items.select_related("trade", "account__holder").order_by("id")
    return list(items.filter(account__in=Account.objects.visible_to(user)) if user.agent else items)


def taken_on_by_admitting(package: Package) -> list[Flow]:
    if package.state not in STEPS["admit"].states:
        return []
    return flows_of(changeable(package.items.all(), clock.now()))


def check_step_is_clear(action: str, *, has_items: bool, has_cause: bool = False) -> None:
    """Whoever ticked trades or typed a cause did not mean to admit them all."""
    if has_items and action != "exclude":
        message = _("Nothing was done: some trades are marked to be excluded. Exclude them first, or unmark them.")
        raise Refusal("items_marked", message)
    if has_cause and action in ("pre_admit", "admit"):
        message = _("Nothing was done: a cause is for returning or excluding. Choose one of those, or clear it.")
        raise Refusal("cause_given", message, field="cause")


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
