"""The demo's TES and simultáneas. The bonds are made up, and dated so that one's coupon falls on the opening day."""

from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta

from accounts.members.segments import admit_to_segment
from accounts.models import Member
from clearing.acceptance.intake import receive_trades
from clearing.bonds.prior import set_prior_guarantee
from clearing.bonds.rules import final_amount
from clearing.trades.rules import Report
from core import clock
from market import sessions
from market.bonds.rules import amount_of
from market.instruments import latest_closes
from market.models import Instrument, Parameter, Price
from market.shipped import ALWAYS
from portal.demo import cast
from portal.demo.guarantees import MILLION

SEGMENT, OWN = "fixed_income", "P0301"
YIELD, RATE = Decimal("0.115"), Decimal("0.09")
# Coupon, years to maturity, and days from the opening day to the next coupon.
BONDS = {"TES-CORTO": ("0.0725", 3, 0), "TES-LARGO": ("0.0925", 14, 200)}
# Bond, nominal, buyer, seller and business days to its return.
BOOK = (("TES-CORTO", 2_000 * MILLION, "M02", "M01", 5), ("TES-LARGO", 400 * MILLION, "M01", "M03", 10))


def open_the_segment(opening_day: date, priced_on: date) -> None:
    for member in Member.objects.filter(clearing_member=None):
        admit_to_segment(actor=None, member=member, segment=SEGMENT)
    floor = {"name": f"{SEGMENT}_fund_floor", "value": 2_000 * MILLION}
    Parameter.objects.create(effective_from=ALWAYS, source=cast.MADE_UP, **floor)
    for symbol, (coupon, years, days) in BONDS.items():
        maturity = opening_day + relativedelta(years=years, days=days)
        terms = {"kind": Instrument.Kind.TES, "coupon": Decimal(coupon), "maturity": maturity}
        Instrument.objects.create(symbol=symbol, name="TES (demo)", **terms)
    publish_prices(priced_on)


def publish_prices(day: date) -> None:
    for each in Instrument.objects.filter(symbol__in=BONDS, maturity__gt=day).exclude(price__day=day):
        assert each.bond
        Price.objects.create(instrument=each, day=day, close=round(each.bond.clean_price(day, YIELD), 3))


def trade() -> None:
    """Two business days before the demo opens."""
    now, listed = clock.now(), Instrument.objects.in_bulk(BONDS, field_name="symbol")
    today, closes, reports = now.date(), latest_closes(now.date()), []
    for number, (symbol, nominal, buyer, seller, business_days) in enumerate(BOOK, 1):
        bond, end = listed[symbol].bond, sessions.calendar().add(today, business_days)
        assert bond
        price = closes[listed[symbol].pk].price + bond.accrued(today)
        final = final_amount(amount_of(nominal, price), RATE, (end - today).days)
        terms = (symbol, nominal, price, buyer, OWN, seller, OWN, end, final)
        reports.append(Report(f"SIM-{number}", today, now.time(), "simultanea", *terms))
    receive_trades(actor=None, reports=reports)


def ask_for_a_prior_guarantee() -> None:
    member = Member.objects.get(code="M03")
    set_prior_guarantee(actor=None, member=member, amount=50 * MILLION, reason="Concentración (demo)")
