"""A delay that is still running when the demo opens, with a dividend, bids and a sized default fund."""

from decimal import Decimal

from accounts.models import Member
from clearing.acceptance.intake import receive_trades
from clearing.corporate.services import announce
from clearing.default.clients import report_default
from clearing.interest.services import record_bid
from clearing.models import Bid, CorporateAction, Shortage
from clearing.trades.rules import Report
from core import clock
from market import sessions
from market.instruments import latest_closes
from market.models import Instrument
from portal.demo.guarantees import MILLION

AVAILABLE = (5_000, 0, 2_000, 0, 0)  # from the settlement date on


def sell_short() -> None:
    """Four business days before the demo opens, M02 sells more than it will be able to deliver."""
    now, calendar, share = clock.now(), sessions.calendar(), Instrument.objects.get(symbol="GEB")
    terms = (share.symbol, 150_000, latest_closes(now.date())[share.pk].price, "M01", "P1401", "M02", "T0103")
    receive_trades(actor=None, reports=[Report("CORTO-1", now.date(), now.time(), "cash", *terms)])
    for days, available in enumerate(AVAILABLE, 2):
        day = calendar.add(now.date(), days)
        Shortage.objects.create(day=day, firm="M02", account="T0103", instrument=share, available=available)
    dates = {"ex_date": calendar.add(now.date(), 1), "due_on": calendar.add(now.date(), 4)}
    announce(actor=None, action=CorporateAction(instrument=share, kind="cash", rate=119, **dates))


def bid_for_cash() -> None:
    for code, rate in (("M02", "0.0862"), ("M03", "0.0855")):
        record_bid(
            actor=None, bid=Bid(member=Member.objects.get(code=code), rate=Decimal(rate), amount=6_000 * MILLION)
        )


def report_a_client_in_default() -> None:
    """It waits for the operators. The client still trades until they accept it."""
    member = Member.objects.get(code="M02")
    report_default(
        actor=None,
        member=member,
        account=member.accounts.get(code="T0103"),
        declaration="DI-7 (demo)",
        unpaid=12 * MILLION,
        plan="Cerrar sus posiciones y sus cuentas (demo)",
    )
