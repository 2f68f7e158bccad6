"""Who can only reduce its risk (arts. 1.7.1.1, 1.8.1.1)."""

from django.db import transaction

from accounts.models import Position
from accounts.positions.book import mark_changed
from guarantees.limits import restrictions
from guarantees.limits.guard import within_limits
from tests.house import THURSDAY, refused


def restrict(monkeypatch, house, where):
    member, _, account = where.partition("/")
    account = house.account(where).pk if account else None
    one = restrictions.Restriction("test", "It is a test.", "1.1.1.1", house.members[member].pk, account)
    monkeypatch.setattr(restrictions, "SOURCES", [lambda: [one]])


def test_collateral_buys_a_restricted_member_no_more_risk(house, monkeypatch):
    house.trade("M04/T0101")
    house.deposit("M04/T0101", 10**9)
    restrict(monkeypatch, house, "M04")
    assert house.trade("M04/T0101").reason == "limit_exceeded"
    assert house.repo("M02/P1301", "M04/P1301").reason == "limit_exceeded"
    assert house.trade("M02/T0101", "M04/T0101", 40).reason == ""
    assert house.trade("M01/T0101").reason == ""
    restrict(monkeypatch, house, "M01")
    assert house.trade("M04/T0101").reason == "limit_exceeded"


def test_a_restricted_account_leaves_its_members_others_free(house, monkeypatch):
    restrict(monkeypatch, house, "M01/O0001")
    assert [house.trade(buyer).reason for buyer in ("M01/C0001", "M01/T0101")] == ["limit_exceeded", ""]


def test_any_other_act_is_undone_and_told_why(house, monkeypatch):
    house.trade()
    restrict(monkeypatch, house, "M01")
    account = house.account("M01/T0101")
    with transaction.atomic(), refused("limit_exceeded") as caught, within_limits("4.3.1.8"):
        Position.objects.filter(account=account).update(bought=200, buy_amount=400_000)
        mark_changed([account.pk])
    assert str(caught.value) == "M01 can only reduce its risk. It is a test. (art. 1.1.1.1)"
    assert Position.objects.get(account=account).bought == 100


def test_cash_unpaid_past_two_oclock_restricts_until_it_is_paid(house):
    house.trade(quantity=1_000)
    house.shortage("M01", 0, THURSDAY)
    house.go(THURSDAY, "13:59")
    assert house.trade().reason == ""
    house.go(THURSDAY, "14:00")
    assert [each.code for each in restrictions.in_force()] == ["unpaid_cash"]
    assert [house.trade(*sides).reason for sides in (("M01/T0101", "M02"), ("M02", "M01/T0101"))] == [
        "limit_exceeded",
        "",
    ]
