"""The demo's collateral, a stand-by letter, and a release that waits for its clearing member."""

from datetime import date, timedelta
from decimal import Decimal

from accounts.models import Member, User
from clearing.acceptance.intake import receive_trades
from clearing.trades.rules import Report
from core import clock
from guarantees.calls.services import record_price
from guarantees.collateral.models import Holding, Purpose
from guarantees.limits.letters import accept_letter
from guarantees.models import ShareOffset, StandbyLetter
from guarantees.requests.services import notify_deposit, request_release
from market.instruments import latest_closes
from market.models import Instrument, Parameter, Price
from market.shipped import ALWAYS
from portal.demo import cast
from portal.replay.loading import pay_minimum_guarantees

MILLION = 1_000_000
RISK_PARAMETERS = (
    ("haircut", cast.BOND, Decimal("0.06")),
    ("haircut", "ECOPETROL", Decimal("0.35")),
    ("fluctuation_repo", "ISA", Decimal("0.13")),
    ("fluctuation_ttv", "ISA", Decimal("0.15")),
)
# Member, account, asset and quantity.
DEPOSITS = (
    ("M01", "P1401", None, 300 * MILLION),
    ("M01", "P1401", "ECOPETROL", 120_000),
    ("M01", "T0101", cast.BOND, 400 * MILLION),
    ("M01", "C0001", "GEB", 2_000_000),
    ("M01", "P1301", None, 400 * MILLION),
    ("M02", "P1401", None, 250 * MILLION),
    ("M04", "P1401", None, 900 * MILLION),
)


def _set_risk_parameters() -> None:
    instruments = Instrument.objects.in_bulk(field_name="symbol")
    Parameter.objects.bulk_create(
        Parameter(name=name, instrument=instruments[symbol], effective_from=ALWAYS, value=value, source=cast.MADE_UP)
        for name, symbol, value in RISK_PARAMETERS
    )


def post_collateral(first_day: date, priced_on: date) -> None:
    bond = Instrument.objects.create(symbol=cast.BOND, name="TES (demo)", kind=Instrument.Kind.TES)
    Price.objects.create(instrument=bond, day=priced_on, close=Decimal("94.35"))
    Parameter.objects.create(
        name="modified_duration", instrument=bond, effective_from=ALWAYS, value=4, source=cast.MADE_UP
    )
    _set_risk_parameters()
    pay_minimum_guarantees()
    members = {member.code: member for member in Member.objects.all()}
    for member, code, symbol, quantity in DEPOSITS:
        account = members[member].accounts.get(code=code)
        notify_deposit(
            actor=None,
            member=members[member],
            purpose=Purpose.CLIENT if account.omnibus_id else Purpose.POSITION,
            account=account,
            instrument=Instrument.objects.filter(symbol=symbol or "").first(),
            quantity=quantity,
        )
    letter = StandbyLetter(
        reference="SBLC-DEMO-1", applicant=members["M03"], issuer=members["M02"], amount=200 * MILLION
    )
    letter.starts_on, letter.expires_on = first_day, first_day + timedelta(days=360)
    letter.is_irrevocable = letter.issuer_qualifies = True
    accept_letter(actor=None, letter=letter)


def offset_two_shares() -> None:
    """From today, so that the history is margined the quick way."""
    a, b = Instrument.objects.filter(symbol__in=["ISA", "GEB"]).order_by("-symbol")
    terms = {"delta_a": 1, "delta_b": 7, "credit": Decimal("0.3"), "source": cast.MADE_UP}
    ShareOffset.objects.create(effective_from=clock.today(), priority=1, share_a=a, share_b=b, **terms)


def leave_a_release_waiting() -> None:
    holding = Holding.objects.get(member__code="M04", account__code="P1401", instrument=None)
    request_release(actor=User.objects.get(username="m04"), holding=holding, quantity=50 * MILLION)


def leave_a_margin_call_open() -> None:
    """M03 buys a block, and the share falls past its trigger."""
    now, share = clock.now(), Instrument.objects.get(symbol="CELSIA")
    close = latest_closes(now.date())[share.pk].price
    terms = (share.symbol, int(6_000 * MILLION / close), close, "M03", "T0102", "M01", "T0102")
    receive_trades(actor=None, reports=[Report("BLOQUE-1", now.date(), now.time(), "cash", *terms)])
    record_price(actor=None, instrument=share, price=round(close * Decimal("0.89"), 0))
