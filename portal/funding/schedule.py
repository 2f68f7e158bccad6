"""The funding schedule: what each payer pays and receives, hour by hour. Everything that tells of cash reads this."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from accounts.models import Agent, Member, User
from core import clock
from market import sessions
from portal.funding import collateral, delays, gross, mornings, net, swaps
from portal.funding.lines import Day, Line, day_of
from portal.funding.moved import moved
from portal.funding.outlook import Outlook

Payer = Member | Agent
DAYS_AHEAD = 4
SOURCES = (
    net.net_payments,
    net.coming_net_payments,
    gross.gross_legs,
    mornings.unpaid_settlements,
    mornings.coming_settlements,
    collateral.collateral_and_calls,
    swaps.calls_going_back,
    delays.late_cash,
    delays.open_delays,
    delays.coming_dividends,
    delays.awaiting_answer,
)


def payers_seen_by(user: User) -> list[Payer]:
    """The user's own firm first. A member never sees an agent's payments, which are for other members too."""
    if user.agent:
        return [user.agent]
    members = sorted(Member.objects.visible_to(user), key=lambda member: member.pk != user.member_id)
    return [*members, *(Agent.objects.all() if user.sees_every_member else ())]


def coming_days(ahead: int = DAYS_AHEAD) -> list[date]:
    calendar = sessions.calendar()
    first = calendar.on_or_after(clock.today())
    return calendar.business_days(first, calendar.add(first, ahead))


def schedule_of(payers: Sequence[Payer], days: Sequence[date]) -> dict[str, list[Day]]:
    """By each payer's code, a `Day` for each of `days`, in as many queries for one payer as for all."""
    codes, outlook = [payer.code for payer in payers], Outlook(payers, max(days))
    # What is paid is read last. A payment made meanwhile then shows twice for a moment, and is never missed.
    lines = [line for source in SOURCES for line in source(outlook)] if outlook.last_day >= outlook.today else []
    if min(days) <= outlook.today:
        lines += moved(codes, min(days), outlook.last_day)
    by_day: dict[tuple[str, date], list[Line]] = defaultdict(list)
    for line in lines:
        if line.amount:
            by_day[line.payer, line.due_at.date()].append(line)
    return {code: [day_of(code, day, by_day[code, day]) for day in days] for code in codes}
