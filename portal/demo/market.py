"""Builds the demo market by living through a week of it."""

from datetime import date, time
from decimal import Decimal
from itertools import count

from django.db import transaction

from accounts.members.services import admit_agent, admit_member
from accounts.models import Account, Agent, Member
from accounts.sas.holders import create_holder
from accounts.sas.opening import open_account
from accounts.screening.services import load_list
from core import clock
from core.clock import SimulatedClock
from core.tables.writer import csv_chunks
from guarantees.fund.sizing import size_on
from market import sessions
from market.models import Instrument, Parameter, Price
from market.shipped import ALWAYS
from portal.demo import auctions, bad_days, bonds, cast, deliveries, derivatives, exchange, financing, guarantees, swaps
from portal.demo.logins import ensure_logins
from portal.timetable.simulation import advance_to, start_clock

DAYS_OF_HISTORY = 5
OPENS_AT = time(10, 30)


@transaction.atomic
def load_demo_market(near: date) -> None:
    """All or nothing, so an interrupted first start simply starts again."""
    calendar = sessions.calendar()
    today = calendar.on_or_before(near)
    first = calendar.add(today, -DAYS_OF_HISTORY)
    start_clock(SimulatedClock.Origin.DEMO, clock.at(first, time()))
    _list_shares(calendar.add(first, -1))
    derivatives.list_contracts(calendar.add(first, -1))
    _load_lists()
    _admit_members()
    bonds.open_the_segment(today, calendar.add(first, -1))
    swaps.open_segment(calendar.add(first, -1))
    guarantees.post_collateral(first, calendar.add(first, -1))
    ensure_logins()
    _live_until(calendar.add(today, -4), OPENS_AT)
    bad_days.sell_short()
    deliveries.buy_for_an_unknown_foreign_client()
    derivatives.trade()
    _live_until(calendar.add(today, -2), OPENS_AT)
    bad_days.bid_for_cash()
    derivatives.transfer_a_client()
    financing.open_repos_and_loans()
    bonds.trade()
    swaps.trade()
    _live_until(today, time(9))
    financing.exclude_a_return_leg()
    _live_until(today, OPENS_AT)
    _leave_work_waiting()


def _live_until(day: date, hour: time) -> None:
    if not advance_to(clock.at(day, hour), exchange.act_between):
        raise RuntimeError("A job failed while the demo's history was being made")


def _leave_work_waiting() -> None:
    size_on(clock.today())
    derivatives.leave_a_give_up_waiting()
    financing.leave_requests_waiting()
    swaps.leave_a_termination_waiting()
    deliveries.leave_events_to_come()
    bonds.ask_for_a_prior_guarantee()
    guarantees.offset_two_shares()
    guarantees.leave_a_release_waiting()
    bad_days.report_a_client_in_default()
    derivatives.trade_by_rate()
    auctions.leave_a_drill_open()
    guarantees.leave_a_margin_call_open()
    first = Member.objects.get(code=cast.FIRMS[0].code)
    for values in cast.WAITING_HOLDERS:
        create_holder(actor=None, member=first, values=values)


def _list_shares(priced_on: date) -> None:
    for share in cast.SHARES:
        instrument = Instrument.objects.create(symbol=share.symbol, name=share.name, isin=share.isin)
        Price.objects.create(instrument=instrument, day=priced_on, close=share.price)
        Parameter.objects.create(
            name="fluctuation",
            instrument=instrument,
            effective_from=ALWAYS,
            value=Decimal(share.fluctuation),
            source="Art. 4.5.3.1 (2020)",
        )
        Parameter.objects.create(
            name="daily_volume", instrument=instrument, effective_from=ALWAYS, value=8 * 10**9, source=cast.MADE_UP
        )
    for name, value in (("ibr_overnight", "0.0875"), ("usury", "0.25"), ("derivatives_fund_floor", "4000000000")):
        Parameter.objects.create(name=name, effective_from=ALWAYS, value=Decimal(value), source=cast.MADE_UP)


def _load_lists() -> None:
    for name, (kind, entries) in cast.LISTS.items():
        rows = [(*entry, cast.MADE_UP) for entry in entries.items()]
        table = "".join(csv_chunks(("name", "document", "remarks"), rows))
        load_list(actor=None, name=name, kind=kind, files={"list.csv": table.encode()})


def _admit_members() -> None:
    admit_agent(actor=None, agent=Agent(**cast.AGENT))
    members: dict[str, Member] = {}
    deceval_numbers = map(str, count(5_000_001))
    for firm in cast.FIRMS:
        facts = firm._asdict() | {"clearing_member": members.get(firm.clearing_member)}
        member = members[firm.code] = admit_member(actor=None, member=Member(**facts))
        member.accounts.filter(kind=Account.Kind.OWN).update(deceval_number=next(deceval_numbers))
        omnibus = {"code": cast.OMNIBUS, "kind": "osa", "deceval_number": next(deceval_numbers)}
        open_account(actor=None, member=member, holder=None, values=omnibus)
        for client, accounts in cast.CLIENTS:
            holder = create_holder(actor=None, member=member, values=client)
            number = next(deceval_numbers)
            for account in accounts:
                open_account(actor=None, member=member, holder=holder, values={**account, "deceval_number": number})
