"""A foreign client to identify, a delivery to be split, and a suspension and a split that are still to come."""

from decimal import Decimal

from accounts.models import Account, Member
from accounts.sas.opening import open_account
from clearing.acceptance.intake import receive_trades
from clearing.corporate.services import announce
from clearing.delays.suspensions import suspend_share
from clearing.models import CorporateAction, Suspension
from clearing.netting.splitting import request_split
from clearing.trades.rules import Report
from core import clock
from market import sessions
from market.instruments import latest_closes
from market.models import Instrument
from portal.demo import cast

DAYS_AHEAD = 15


def _trade(name: str, buyer: tuple[str, str], seller: tuple[str, str]) -> Instrument:
    now, share = clock.now(), Instrument.objects.get(symbol="CELSIA")
    terms = (share.symbol, 3_000, latest_closes(now.date())[share.pk].price, *buyer, *seller)
    receive_trades(actor=None, reports=[Report(name, now.date(), now.time(), "cash", *terms)])
    return share


def buy_for_an_unknown_foreign_client() -> None:
    """Once it has settled, M01 can name its client G0001."""
    values = {"kind": "osa_client", "omnibus": cast.OMNIBUS, "is_unknown_foreign": True, "deceval_number": "5009001"}
    unknown = open_account(actor=None, member=Member.objects.get(code="M01"), holder=None, values=values)
    _trade("EXTERIOR-1", ("M01", unknown.code), ("M03", "P1401"))


def leave_events_to_come() -> None:
    today, calendar = clock.today(), sessions.calendar()
    share = _trade("PARTES-1", ("M03", "P1401"), ("M01", "G0001"))
    gross = Account.objects.get(member__code="M01", code="G0001")
    request_split(actor=None, account=gross, instrument=share, trade_date=today, parts=[1_000, 1_000])
    eve, day = calendar.add(today, DAYS_AHEAD - 1), calendar.add(today, DAYS_AHEAD)
    suspend_share(
        actor=None, suspension=Suspension(instrument=share, starts_on=eve, resumes_on=day, reason=cast.MADE_UP)
    )
    terms = {"kind": CorporateAction.Kind.SPLIT, "rate": Decimal(3), "old_shares": 2}
    announce(actor=None, action=CorporateAction(instrument=share, ex_date=day, due_on=day, **terms))
