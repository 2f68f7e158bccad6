"""Which trades can go into a package, and which of a package's can still change agent."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from accounts.agents.grants import GRANTABLE_KINDS
from accounts.models import Holder, Member
from clearing.packages.models import Package, PackageItem
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from clearing.trades.unsettled import open_to_agents
from core import clock
from market import sessions
from market.sessions import Session

Place = tuple[int, str, int]  # trade, side and account: what a fraction keeps when it is replaced


def place_of(row: Fraction | PackageItem) -> Place:
    return row.trade_id, row.side, row.account_id


def is_of_a_fund(fraction: Fraction) -> bool:
    holder = fraction.account.holder
    return holder is not None and holder.person_type == Holder.PersonType.FUND


def still_open(fractions: QuerySet[Fraction]) -> QuerySet[Fraction]:
    return fractions.filter(open_to_agents(clock.today()), closed_by=None)


def same_place(rows: QuerySet) -> Exists:
    return Exists(rows.filter(trade=OuterRef("trade"), side=OuterRef("side"), account=OuterRef("account")))


def candidates(member: Member | None) -> QuerySet[Fraction]:
    """What the member can put in a package. A returned package does not hold on to its trades."""
    previous_day = sessions.calendar().add(clock.today(), -1)  # what fell due on a closure since then is due today
    own = Fraction.objects.filter(
        account__member=member, account__kind__in=GRANTABLE_KINDS, settlement_date__gt=previous_day
    )
    held = PackageItem.objects.filter(is_active=True).exclude(package__state=Package.State.RETURNED)
    return still_open(own).exclude(same_place(held))


def fractions_of(items: QuerySet[PackageItem]) -> QuerySet[Fraction]:
    return Fraction.objects.open().filter(same_place(items.filter(is_active=True)), trade__in=items.values("trade"))


def items_of(items: QuerySet[PackageItem], fractions: Iterable[Fraction]) -> QuerySet[PackageItem]:
    return items.filter(same_place(Fraction.objects.filter(pk__in=[each.pk for each in fractions])))


def _sessions_of(fractions: Sequence[Fraction], now: datetime) -> dict[int, Session]:
    """The session in which each one changes agent, by its id."""
    today = now.date()
    gross = [each.trade_id for each in fractions if each.is_gross]
    late = set(Leg.objects.filter(trade__in=gross, is_late_for_agents=True).values_list("trade", flat=True))
    found = {}
    for fraction in fractions:
        product = fraction.trade.product_type
        usual = product.agents_session(is_due_today=fraction.settlement_date <= today)
        found[fraction.pk] = product.sessions.legs_open if fraction.trade_id in late else usual
    return found


def require_sessions(fractions: Sequence[Fraction], now: datetime, article: str) -> None:
    for session in sorted(set(_sessions_of(fractions, now).values())):
        sessions.require_open(session, now, article)


def changeable(items: QuerySet[PackageItem], now: datetime) -> list[Fraction]:
    """The fractions of those that have not settled, and whose last cut-off has not passed."""
    named = still_open(fractions_of(items)).select_related("trade", "account__holder", "account__member", "agent")
    fractions = list(named.order_by("id"))
    if not fractions or not sessions.calendar().is_business_day(now.date()):
        return fractions
    session_of, windows = _sessions_of(fractions, now), sessions.windows(now.date())

    def is_past(fraction: Fraction) -> bool:
        is_last_day = fraction.settlement_date <= now.date()
        return is_last_day and now.time() >= windows[session_of[fraction.pk]].closes

    return [each for each in fractions if not is_past(each)]
