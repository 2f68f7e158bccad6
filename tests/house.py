"""A small made-up market for tests. It opens on Wednesday 2026-07-08 at 10:00; Monday the 13th is a holiday."""

import json
import threading
from datetime import date, datetime
from decimal import Decimal
from itertools import count
from pathlib import Path

import pytest
from django.db import connections
from django.test import Client
from rest_framework.test import APIClient

from accounts.members.services import admit_agent, admit_member
from accounts.models import Account, Agent, Member, User
from accounts.sas.holders import create_holder
from accounts.sas.opening import open_account
from accounts.screening.services import load_list
from accounts.users.models import PROFILE_RIGHTS
from accounts.users.tokens import issue_token
from clearing.acceptance.intake import receive_trades
from clearing.models import Shortage, Trade
from clearing.packages.services import act_on_package, create_package
from clearing.trades.rules import Report
from core import clock
from core.models import Entry
from core.refusals import Refusal
from guarantees.models import Holding
from guarantees.requests.services import notify_deposit
from market.models import Instrument, Parameter, Price
from market.shipped import ALWAYS
from portal.timetable.runner import run_due
from portal.timetable.simulation import advance_to, start_clock

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="no ../shared folder beside the project")

WEDNESDAY, THURSDAY, FRIDAY, TUESDAY = (date(2026, 7, day) for day in (8, 9, 10, 14))
PASSWORD = "a long test password"


def moment(day, hour):
    return datetime.fromisoformat(f"{day} {hour}").replace(tzinfo=clock.BOGOTA)


def refused(code):
    return pytest.raises(Refusal, check=lambda refusal: refusal.code == code)


class House:
    """M01 is a general clearing member and clears for M04; M02 and M03 are individual."""

    def __init__(self):
        start_clock("replay", moment(WEDNESDAY, "10:00"))
        self._ids = count(1)
        self.members = {}
        for code, kind in (("M01", "general"), ("M02", "individual"), ("M03", "individual"), ("M04", "non_clearing")):
            member = Member(code=code, name=f"Firm {code}", kind=kind, technical_equity=10**15)
            member.clearing_member = self.members["M01"] if kind == "non_clearing" else None
            self.members[code] = admit_member(actor=None, member=member)
            omnibus = Account.objects.create(member=member, code="O0001", kind="osa")
            Account.objects.bulk_create(
                Account(member=member, code=account, kind=kind, omnibus=omnibus if kind == "osa_client" else None)
                for account, kind in (
                    ("T0101", "isa"),
                    ("T0102", "isa"),
                    ("G0001", "isa_gross"),
                    ("C0001", "osa_client"),
                    ("C0002", "osa_client"),
                )
            )
        self.shares = {}
        for symbol, isin, close, fluctuation in (
            ("ECOPETROL", "COC04PA00016", 2_000, "0.2"),
            ("ISA", "COE15PA00026", 20_000, "0.1"),
        ):
            share = self.shares[symbol] = Instrument.objects.create(symbol=symbol, isin=isin)
            Price.objects.create(instrument=share, day=date(2026, 7, 7), close=close)
            self.set("fluctuation", fluctuation, symbol)
        self.set("ibr_overnight", "0.09")
        self.set("usury", "0.25")

    def set(self, name, value, symbol=None, since=ALWAYS):
        instrument = Instrument.objects.get(symbol=symbol) if symbol else None
        Parameter.objects.create(name=name, instrument=instrument, effective_from=since, value=value, source="test")

    def close_at(self, symbol, price, day=None):
        Price.objects.create(instrument=Instrument.objects.get(symbol=symbol), day=day or clock.today(), close=price)

    def account(self, name):
        member, code = name.split("/")
        return Account.objects.get(member__code=member, code=code)

    def go(self, day, hour):
        assert advance_to(moment(day, hour))

    def report(self, buyer="M01/T0101", seller="M02/T0101", quantity=100, price="2000", **terms):
        now = clock.now()
        buyer, _, buyer_account = buyer.partition("/")
        seller, _, seller_account = seller.partition("/")
        usual = {"trade": f"T{next(self._ids)}", "date": now.date(), "time": now.time(), "product": "cash"}
        return Report(
            **{**usual, "symbol": "ECOPETROL", **terms},
            quantity=quantity,
            price=Decimal(price) if price else None,
            buyer=buyer,
            buyer_account=buyer_account,
            seller=seller,
            seller_account=seller_account,
        )

    def trade(self, *args, **terms):
        [receipt] = receive_trades(actor=None, reports=[self.report(*args, **terms)])
        return Trade.objects.get(trade=receipt.trade)

    def repo(self, buyer="M01/P1301", seller="M02/P1301", quantity=1_000, until=TUESDAY, final=None, **extras):
        """At 1,500 a share, returning 0.2% more unless `final` says otherwise."""
        terms = {"product": "repo", "end_date": until, "end_amount": final or quantity * 1_503}
        return self.trade(buyer, seller, quantity, "1500", **terms, extras=json.dumps(extras) if extras else "")

    def loan(self, borrower="M01/P1301", lender="M02/P1301", quantity=1_000, until=TUESDAY, premium=600, **extras):
        terms = {"product": "ttv", "end_date": until, "end_amount": premium}
        return self.trade(borrower, lender, quantity, None, **terms, extras=json.dumps(extras) if extras else "")

    def admit(self, trade):
        """M01's fractions that are marked for A01 go to it in a package, which it admits."""
        marked = trade.fractions.filter(closed_by=None, marked_agent=self.agent()).values_list("pk", flat=True)
        package = create_package(actor=self.user("M01"), fraction_ids=list(marked))
        act_on_package(actor=self.user("M01"), package=package, action="transfer", agent=self.agent())
        return act_on_package(actor=self.user("A01"), package=package, action="admit")

    def user(self, who):
        """`operator`, `exchange` or a firm's code; after a dot, a number for a second user or its only profile."""
        if user := User.objects.filter(username=who).first():
            return user
        code, _, profile = who.partition(".")
        facts = {"role": code}
        if code in self.members:
            facts = {"role": "member", "member": Member.objects.get(code=code)}
        elif code.startswith("A"):
            facts = {"role": "agent", "agent": self.agent(code)}
        offered = list(PROFILE_RIGHTS.get(facts["role"], ()))
        profiles = [profile] if profile in offered else offered
        return User.objects.create_user(
            who, PASSWORD, email=f"{who}@test.invalid", profiles=profiles, language="en", **facts
        )

    def agent(self, code="A01"):
        return Agent.objects.filter(code=code).first() or admit_agent(
            actor=None, agent=Agent(code=code, name=f"Agent {code}")
        )

    def holder(self, name="Ana Prueba Uno", number="52123456", member="M01", **values):
        facts = {"name": name, "document_number": number, "ciiu": "0010", **values}
        return create_holder(actor=self.user(member), member=self.members[member], values=facts)

    def open(self, holder=None, member="M01", **values):
        terms = {"kind": "isa", "deceval_number": "700", **values}
        return open_account(actor=self.user(member), member=self.members[member], holder=holder, values=terms)

    def load_list(self, kind, *entries, name=None):
        table = "name;document\n" + "".join(f"{entry}\n" for entry in entries)
        return load_list(actor=self.user("operator"), name=name or kind, kind=kind, files={"list.csv": table.encode()})

    def deposit(self, where, quantity, symbol=None, purpose=None):
        """Into `M01/T0101`, or for a member's own guarantee into `M01`; executed if deposits are open."""
        code, _, account = where.partition("/")
        request = notify_deposit(
            actor=self.user(code),
            member=Member.objects.get(code=code),
            purpose=purpose or ("position" if account else "individual"),
            account=self.account(where) if account else None,
            instrument=Instrument.objects.get(symbol=symbol) if symbol else None,
            quantity=quantity,
        )
        run_due()
        return Holding.objects.get(pk=request.holding_id)

    def shortage(self, where, available, *days, symbol="ECOPETROL"):
        """Of shares in `M02/T0101`, or of cash at `M02`."""
        firm, _, account = where.partition("/")
        share = self.shares[symbol] if account else None
        for day in days:
            Shortage.objects.create(day=day, firm=firm, account=account, instrument=share, available=available)

    def equity(self, code, pesos):
        Member.objects.filter(code=code).update(technical_equity=pesos)

    def inbox(self, who):
        return [each.text for each in self.user(who).notifications.order_by("id")]

    def browser(self, who=None, language="en"):
        client = Client(headers={"Accept-Language": language})
        if who:
            client.force_login(self.user(who))
        return client

    def api(self, who, scopes=None):
        user = self.user(who)
        client = APIClient(headers={"Accept-Language": "en"})
        secret = issue_token(actor=user, name="test", scopes=scopes or user.rights)
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
        return client


def holdings(trade, side):
    fractions = trade.fractions.filter(side=side, closed_by=None)
    return {each.account.code: (each.quantity, each.amount) for each in fractions}


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def net_flow(account, asset="COP"):
    """What a ledger account such as `cash:M01` has received, net."""
    entries = Entry.objects.filter(asset=asset)
    return sum(each.amount * ((each.target == account) - (each.source == account)) for each in entries)


def trade_cash(member):
    """What a member has received, net, for its trades; its guarantees move through the same account."""
    entries = Entry.objects.filter(key__startswith=("payment:"), asset="COP")
    return sum(
        each.amount * ((each.target == f"cash:{member}") - (each.source == f"cash:{member}")) for each in entries
    )


def at_once(*acts):
    """Run each act on its own connection, released together; returns each one's result or refusal."""
    start, results = threading.Barrier(len(acts)), [None] * len(acts)

    def run(index):
        try:
            start.wait()
            results[index] = acts[index]()
        except Exception as error:
            results[index] = error
        finally:
            connections.close_all()

    threads = [threading.Thread(target=run, args=[index]) for index in range(len(acts))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for result in results:
        if isinstance(result, Exception) and not isinstance(result, Refusal):
            raise result
    return results
