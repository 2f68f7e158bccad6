"""Fixed income in the tests' made-up market. Groups are named, so that no figure hangs on a duration."""

import json
from datetime import date
from decimal import Decimal

from accounts.members.segments import admit_to_segment
from accounts.models import Account
from clearing.models import Charge
from market.models import Instrument, Price
from tests.house import TUESDAY

# SHORT pays 7.3 a year, or 0.02 a day; LONG pays 3.65 on Friday 2026-07-10.
SHORT, LONG = "TFIT05090129", "TFIT16100736"
BONDS = {SHORT: ("0.073", date(2029, 1, 9), "H3", 96), LONG: ("0.0365", date(2036, 7, 10), "H6", 70)}
BILLION = 10**9


def open_fixed_income(house):
    """Every member enters the segment, with its own account P0301 and a client's, B0101."""
    for member in house.members.values():
        admit_to_segment(actor=None, member=member, segment="fixed_income")
        Account.objects.create(member=member, code="B0101", kind="isa", book="fixed_income")
    for symbol, terms in BONDS.items():
        list_bond(house, symbol, *terms)
    return house


def list_bond(house, symbol, coupon, maturity, group, close):
    bond = Instrument.objects.create(symbol=symbol, kind="tes", coupon=Decimal(coupon), maturity=maturity, group=group)
    Price.objects.create(instrument=bond, day=date(2026, 7, 7), close=close)
    house.shares[symbol] = bond
    return bond


def simultanea(
    house, buyer="M01/P0301", seller="M02/P0301", nominal=BILLION, price="100", until=TUESDAY, final=None, **terms
):
    """On SHORT unless `symbol` says otherwise, returning 0.1% more unless `final` or `end_rate` does."""
    symbol, initial = terms.pop("symbol", SHORT), nominal * Decimal(price) / 100
    final = None if "end_rate" in terms else final or int(initial * Decimal("1.001"))
    facts = {"product": "simultanea", "symbol": symbol, "end_date": until, "end_amount": final}
    return house.trade(buyer, seller, nominal, price, **facts, extras=json.dumps(terms) if terms else "")


def charges(concept):
    rows = Charge.objects.filter(concept=concept).order_by("id")
    return [(each.computed_on, str(each.account or each.member.code), each.amount) for each in rows]
