"""Reads what a batch of reports is checked against, with a few queries."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time
from typing import NamedTuple

from django.db.models import Q
from django.db.models.functions import Coalesce

from accounts.models import Account, Agent, Member
from clearing.arrears.occasions import barred_on
from clearing.halts.services import halted_hours
from clearing.trades.product import PRODUCTS, codes_where
from clearing.trades.reference import Reference
from clearing.trades.rules import Conditions, Report
from core import bounds, clock
from core.recall import until_changed
from market import sessions
from market.instruments import latest_closes
from market.models import Instrument
from market.parameters import Parameters
from market.sessions import Session


class _Usable(NamedTuple):
    member: str
    code: str
    book: str
    id: int
    agent: int | None


def read_reference(now: datetime, reports: Sequence[Report]) -> Reference:
    of_the_day, accounts = _without_accounts(now.date()), _usable_accounts(reports, now.date())
    books_with_agents = {product.book for product in PRODUCTS.values() if product.sessions.agents}
    return replace(
        of_the_day,
        conditions=replace(of_the_day.conditions, now=now.time()),
        account_ids={(each.member, each.code, each.book): each.id for each in accounts},
        usual_agents={each.id: each.agent for each in accounts if each.agent and each.book in books_with_agents},
        named=_named_accounts(reports),
    )


@until_changed
def _without_accounts(today: date) -> Reference:
    is_traded = Q(kind=Instrument.Kind.SHARE) | Q(expiry__gte=today) | Q(maturity__isnull=False)
    listed, parameters = list(Instrument.objects.filter(is_traded)), Parameters(today)
    calendar = sessions.calendar()
    return Reference(
        _conditions(clock.at(today, time()), listed),
        settlement_date=calendar.add(today, int(parameters["cash_settlement_days"])),
        instrument_ids={each.symbol: each.pk for each in listed},
        contracts={each.symbol: each for each in listed if each.expiry},
        account_ids={},
        usual_agents={},
        agent_ids=dict(Agent.objects.filter(status=Agent.Status.ACTIVE).values_list("code", "id")),
        too_many=_too_many(listed, today),
        uvr=parameters.get("uvr"),
        calendar=calendar,
    )


def _too_many(listed: Sequence[Instrument], day: date) -> dict[str, int]:
    """An option's risk goes by its strike, whatever its premium."""
    closes = {pk: close.price for pk, close in latest_closes(day).items()}
    worth = {each.symbol: each.size * max(closes.get(each.pk, 0), each.strike or 0, 1) for each in listed}
    return {symbol: math.ceil(bounds.PESOS / unit) for symbol, unit in worth.items()}


def _named_accounts(reports: Sequence[Report]) -> dict[tuple[str, str], Account]:
    examining = codes_where(lambda product: product.examines_accounts)
    reports = [each for each in reports if each.product in examining]
    if not reports:
        return {}
    accounts = Account.objects.exclude(status=Account.Status.CLOSED).filter(
        member__code__in={each.buyer for each in reports} | {each.seller for each in reports},
        code__in={each.buyer_account for each in reports} | {each.seller_account for each in reports},
    )
    return {(each.member.code, each.code): each for each in accounts.select_related("member", "cash_account")}


def _conditions(now: datetime, listed: Sequence[Instrument]) -> Conditions:
    today, barred = now.date(), barred_on(now.date())
    members = Member.objects.select_related("clearing_member")
    shares = [each for each in listed if each.kind == Instrument.Kind.SHARE]
    return Conditions(
        today=today,
        now=now.time(),
        hours=_hours(today),
        halts=halted_hours(today),
        member_can_trade={each.code: each.can_trade and each.clearer.pk not in barred for each in members},
        shares={share.symbol for share in shares},
        bonds={each.symbol for each in listed if each.bond},
        eligible={each.symbol for each in listed if each.is_eligible},
        repo_eligible={share.symbol for share in shares if share.is_eligible and share.is_repo_eligible},
        contracts={each.symbol: _session_of(each).value for each in listed if each.expiry},
        outsiders={
            code: {each.code for each in members if product.segment.code not in each.segments}
            for code, product in PRODUCTS.items()
        },
    )


def _hours(day: date) -> dict[str, tuple[time, time]]:
    """By session, and by product."""
    if not sessions.calendar().is_business_day(day):
        return {}
    hours = {session.value: (window.opens, window.closes) for session, window in sessions.windows(day).items()}
    return {code: hours[product.sessions.acceptance] for code, product in PRODUCTS.items()} | hours


def _usable_accounts(reports: Sequence[Report], day: date) -> list[_Usable]:
    """Those that the reports name, and their members' daily accounts."""
    products = [PRODUCTS[code] for code in {each.product for each in reports}]
    at_once = [product for product in products if not product.waits]
    if not at_once:
        return []
    usable = Account.objects.filter(kind=Account.Kind.DAILY)
    for book in {product.book for product in at_once}:
        usable |= Account.objects.taking_trades(book, day)
    named = {each.buyer_account for each in reports} | {each.seller_account for each in reports}
    usable = usable.filter(
        member__code__in={each.buyer for each in reports} | {each.seller for each in reports},
        code__in=named | {product.segment.daily_code for product in at_once},
    )
    rows = usable.values_list("member__code", "code", "book", "id", Coalesce("custodian", "payment_agent"))
    return [_Usable(*row) for row in rows]


CONTRACT_SESSIONS = {
    "ELM-": Session.ELECTRICITY,
    "ELS-": Session.ELECTRICITY,
    "OIS-FORM": Session.OIS_FORMATION,
    "OIS-IBR": Session.FORWARDS,
}


def _session_of(contract: Instrument) -> Session:
    usual = Session.FORWARDS if contract.kind == Instrument.Kind.FORWARD else Session.DERIVATIVES
    return next((session for prefix, session in CONTRACT_SESSIONS.items() if contract.group.startswith(prefix)), usual)
