"""Builds the demo market by living through a week of it."""

from datetime import date, time
from decimal import Decimal

from django.db import transaction

from accounts.members.services import admit_member
from accounts.models import Account, Member
from accounts.sas.services import open_account
from core import clock
from core.clock import SimulatedClock
from market import sessions
from market.models import Instrument, Parameter, Price
from market.shipped import ALWAYS
from portal.demo import cast, exchange
from portal.timetable.simulation import advance_to, start_clock

DAYS_OF_HISTORY = 5
OPENS_AT = time(10, 30)
MADE_UP = "Made up for the demo"


@transaction.atomic
def load_demo_market(near: date) -> None:
    """All or nothing, so an interrupted first start simply starts again."""
    calendar = sessions.calendar()
    today = calendar.on_or_before(near)
    first = calendar.add(today, -DAYS_OF_HISTORY)
    start_clock(SimulatedClock.Origin.DEMO, clock.at(first, time()))
    _list_shares(calendar.add(first, -1))
    _admit_members()
    if not advance_to(clock.at(today, OPENS_AT), exchange.act_between):
        raise RuntimeError("A job failed while the demo's history was being made")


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
    for name, value in (("ibr_overnight", "0.0875"), ("usury", "0.25")):
        Parameter.objects.create(name=name, effective_from=ALWAYS, value=Decimal(value), source=MADE_UP)


def _admit_members() -> None:
    members: dict[str, Member] = {}
    for firm in cast.FIRMS:
        facts = firm._asdict() | {"clearing_member": members.get(firm.clearing_member)}
        member = members[firm.code] = admit_member(actor=None, member=Member(**facts))
        accounts: dict[str, Account] = {}
        for code, kind, omnibus, name in cast.CLIENT_ACCOUNTS:
            account = Account(member=member, code=code, kind=kind, name=name, omnibus=accounts.get(omnibus))
            accounts[code] = open_account(actor=None, account=account)
