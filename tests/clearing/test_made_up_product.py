"""A product that the project does not have, defined here alone, goes from acceptance to settlement."""

from decimal import Decimal

import pytest

from accounts.models import Position
from clearing.fees import clearing_fees
from clearing.models import Fee, Instruction, Leg, Trade
from clearing.trades.answers import Articles, PlannedLeg, Roles, Sessions
from clearing.trades.product import Product
from guarantees.models import Exposure
from market import sessions
from market.sessions import Session
from portal.verify.report import verify_books
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, net_flow


class TermSale(Product):
    """A sale of shares that settles whole, on a date that its parties choose."""

    code = "term"
    label = "Term sale"
    aliases = ("a plazo",)
    book = "cash"
    roles = Roles(buyer="Term buyer", seller="Term seller")
    articles = Articles(acceptance="9.9.9.1", allocation="9.9.9.2")
    sessions = Sessions(acceptance=Session.CASH_ACCEPTANCE, allocation=Session.CASH_ALLOCATION)
    end_terms = ("end_date",)
    waits = True

    def check_allocatable(self, trade, now):
        sessions.require_open(self.sessions.allocation, now, self.articles.allocation)

    def legs_of(self, trade):
        return [PlannedLeg(Leg.Kind.EARLY, trade.end_date)]

    def fees(self, basis):
        traded = clearing_fees.accepted_fractions(self.code, basis.day).filter(trade__date=basis.day)
        return clearing_fees.per_million("term", clearing_fees.amounts_by_member(traded), Decimal(50))


@pytest.fixture
def send(house, settings):
    settings.CRCC_PRODUCTS = [*settings.CRCC_PRODUCTS, f"{__name__}.TermSale"]
    parties = {"buyer": "M01", "buyer_account": "T0101", "seller": "M02", "seller_account": "T0101"}
    terms = {"product": "a plazo", "symbol": "ECOPETROL", "quantity": 1_000, "price": "2100", "end_date": TUESDAY}
    usual = {"trade": "P1", "date": WEDNESDAY, "time": "10:00:00", **parties, **terms}
    return lambda **changes: house.api("exchange").post("/api/v1/trades/", usual | changes, format="json").json()


def test_it_is_accepted_margined_charged_and_settled(house, send):
    assert send()["status"] == "accepted"
    page = house.browser("M01").get("/trades/P1/").text
    assert "Term sale" in page and "Term buyer" in page

    house.go(WEDNESDAY, "19:30")
    # Art. 4.5.2.12: 1,000 × 2,000 × 20%, and the buyer pays 100 a share above the close.
    assert Exposure.objects.get(account=house.account("M01/T0101")).required == 400_000 + 100_000
    assert Exposure.objects.get(account=house.account("M02/T0101")).required == 400_000 - 100_000
    assert list(Fee.objects.values_list("concept", "amount")) == [("term", 105)] * 2

    house.go(FRIDAY, "19:30")
    assert not Instruction.objects.exists()
    before = {member: net_flow(f"cash:{member}") for member in ("M01", "M02")}
    house.go(TUESDAY, "12:30")
    assert sorted(Instruction.objects.values_list("product", "type", "status", "cash")) == [
        ("term", "DVP", "settled", 2_100_000),
        ("term", "RVP", "settled", -2_100_000),
    ]
    assert {member: net_flow(f"cash:{member}") - cash for member, cash in before.items()} == {
        "M01": -2_100_000,
        "M02": 2_100_000,
    }
    assert net_flow("securities:M01:T0101", "ECOPETROL") == 1_000
    assert not Position.objects.exists()
    assert not verify_books().failed


def test_shared_checks_hold_for_it(house, send):
    assert send(trade="P1", end_date=WEDNESDAY)["reason"] == "invalid_term"
    assert send(trade="P2", buyer_account="P1301")["reason"] == "invalid_account"
    house.equity("M01", 1_000_000)
    assert send(trade="P3", end_date=THURSDAY)["reason"] == "limit_exceeded"
    assert not Trade.objects.filter(status="accepted").exists()
