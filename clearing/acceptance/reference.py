"""Reads what a batch of reports is checked against, with a few queries."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import Q
from django.db.models.functions import Coalesce

from accounts.models import Account, Agent, Member
from accounts.sas.models import DAILY_CODES
from clearing.arrears.occasions import barred_on
from clearing.trades.reference import ACCEPTANCE, BOOKS, Reference, _session_of
from clearing.trades.rules import Conditions, Report
from market import sessions
from market.models import Instrument
from market.parameters import Parameters
from market.sessions import Session


def read_reference(now: datetime, reports: Sequence[Report]) -> Reference:
    today, calendar = now.date(), sessions.calendar()
    windows = sessions.windows(today)
    named_sessions = {**ACCEPTANCE, "derivative": Session.DERIVATIVES, **{each.value: each for each in windows}}
    hours = {name: (windows[session].opens, windows[session].closes) for name, session in named_sessions.items()}
    listed = list(Instrument.objects.filter(Q(kind=Instrument.Kind.SHARE) | Q(expiry__gte=today)))
    shares, contracts = (
        [each for each in listed if not each.expiry],
        {each.symbol: each for each in listed if each.expiry},
    )
    codes = {each.buyer_account for each in reports} | {each.seller_account for each in reports}
    books = {BOOKS.get(product, Account.Book.CASH) for product in {each.product for each in reports}}
    usable = Account.objects.filter(kind=Account.Kind.DAILY)
    for book in books:
        usable |= Account.objects.taking_trades(book, today)
    usable = usable.filter(
        member__code__in={each.buyer for each in reports} | {each.seller for each in reports},
        code__in=codes | {DAILY_CODES[book] for book in books},
    )
    accounts = list(usable.values_list("member__code", "code", "book", "id", Coalesce("custodian", "payment_agent")))
    barred, members = barred_on(today), Member.objects.select_related("clearing_member")
    return Reference(
        Conditions(
            today=today,
            now=now.time(),
            hours=hours if calendar.is_business_day(today) else {},
            member_can_trade={each.code: each.can_trade and each.clearer.pk not in barred for each in members},
            shares={share.symbol for share in shares},
            eligible={each.symbol for each in listed if each.is_eligible},
            repo_eligible={share.symbol for share in shares if share.is_eligible and share.is_repo_eligible},
            contracts={symbol: _session_of(each).value for symbol, each in contracts.items()},
        ),
        settlement_date=calendar.add(today, int(Parameters(today)["cash_settlement_days"])),
        instrument_ids={each.symbol: each.pk for each in listed},
        contracts=contracts,
        account_ids={(member, code, book): pk for member, code, book, pk, _agent in accounts},
        usual_agents={pk: agent for _member, _code, book, pk, agent in accounts if agent and book == Account.Book.CASH},
        agent_ids=dict(Agent.objects.filter(status=Agent.Status.ACTIVE).values_list("code", "id")),
    )
