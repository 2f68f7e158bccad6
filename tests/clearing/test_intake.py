from datetime import date, time
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Account, Member, Position
from clearing.acceptance.intake import receive_trades
from clearing.annulment.services import annul_trade
from clearing.models import Record, Trade
from market.models import Instrument
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, at_once, holdings, refused


def test_an_accepted_trade_opens_both_positions_for_two_business_days_later(house):
    trade = house.trade(quantity=3, price="2956.50")
    assert (trade.status, trade.amount, trade.settlement_date) == ("accepted", 8_870, FRIDAY)
    assert set(
        Position.objects.values_list("account__member__code", "bought", "buy_amount", "sold", "sell_amount")
    ) == {
        ("M01", 3, 8_870, 0, 0),
        ("M02", 0, 0, 3, 8_870),
    }
    house.go(THURSDAY, "09:00")
    assert house.trade().settlement_date == TUESDAY


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"buyer": "M99/T0101"}, "unknown_member"),
        ({"symbol": "NOPE"}, "unknown_instrument"),
        ({"time": time(7, 59, 59)}, "outside_session"),
        ({"time": time(8)}, ""),
        ({"time": time(15, 59, 59)}, ""),
        ({"time": time(16)}, "outside_session"),
        ({"date": date(2026, 7, 7)}, "wrong_date"),
    ],
)
def test_acceptance_conditions(house, terms, reason):
    trade = house.trade(**terms)
    assert (trade.status, trade.reason) == ("rejected" if reason else "accepted", reason)
    assert Position.objects.count() == (0 if reason else 2)


@pytest.mark.parametrize(("day", "hour"), [(WEDNESDAY, "16:00"), (date(2026, 7, 13), "10:00")])
def test_a_trade_that_arrives_while_the_session_is_shut_is_rejected(house, day, hour):
    house.go(day, hour)
    assert house.trade(time=time(10)).reason == "outside_session"


def test_suspending_a_clearing_member_stops_those_it_clears_for(house):
    Member.objects.filter(code="M01").update(status="suspended")
    assert [house.trade(buyer).reason for buyer in ("M01", "M04", "M03")] == ["inactive_member", "inactive_member", ""]


def test_an_ineligible_share_is_rejected(house):
    Instrument.objects.filter(symbol="ISA").update(is_eligible=False)
    assert house.trade(symbol="ISA").reason == "ineligible_instrument"


@pytest.mark.parametrize("account", ["", "ZZZZZ", "P1301", "R0000", "T0102"])
def test_without_a_valid_final_account_the_trade_waits_in_the_daily_account(house, account):
    Account.objects.filter(code="T0102").update(status="suspended")
    assert holdings(house.trade(f"M01/{account}"), "buy") == {"D0000": (100, 200_000)}


def test_a_repeat_is_harmless_and_other_content_is_refused(house):
    first = house.report(price="2000")
    batch = [first, first._replace(price=Decimal("2000.00")), first._replace(quantity=101), house.report()]
    expected = [("accepted", False), ("accepted", True), ("refused", False), ("accepted", False)]
    assert [(each.status, each.repeated) for each in receive_trades(actor=None, reports=batch)] == expected
    house.go(THURSDAY, "20:00")
    expected = [("accepted", True), ("accepted", True), ("refused", False), ("accepted", True)]
    assert [(each.status, each.repeated) for each in receive_trades(actor=None, reports=batch)] == expected
    assert Position.objects.get(account=house.account("M01/T0101")).bought == 200


def test_two_connections_sending_one_trade_book_it_once(live_house):
    report = live_house.report()
    results = at_once(*[lambda: receive_trades(actor=None, reports=[report])] * 3)
    assert sorted(receipts[0].repeated for receipts in results) == [False, True, True]
    assert sorted(Position.objects.values_list("bought", "sold")) == [(0, 100), (100, 0)]


def test_a_member_cannot_send_trades(house):
    with refused("forbidden"):
        receive_trades(actor=house.user("M01"), reports=[house.report()])


def test_queries_do_not_grow_with_the_batch(house):
    counts = []
    house.trade()  # the day's first also computes the exposures
    for size in (40, 400):  # a handful takes fewer still
        reports = [house.report(f"M0{n % 4 + 1}/T010{n % 3}") for n in range(size)]
        with CaptureQueriesContext(connection) as queries:
            receive_trades(actor=None, reports=reports)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_annulment_undoes_both_sides_once(house):
    kept, trade = house.trade(quantity=7), house.trade()
    for _ in range(2):
        annul_trade(actor=house.user("exchange"), trade=trade, note="Typo")
    assert [each.status for each in Trade.objects.order_by("id")] == ["accepted", "annulled"]
    assert list(Record.objects.values_list("type", "note")) == [("X", "Typo")]
    assert sorted(Position.objects.values_list("bought", "sold")) == [(0, kept.quantity), (kept.quantity, 0)]


def test_annulment_is_the_exchanges_and_only_on_the_day(house):
    trade, rejected = house.trade(), house.trade(symbol="NOPE")
    with refused("forbidden"):
        annul_trade(actor=house.user("M01"), trade=trade)
    with refused("not_accepted"):
        annul_trade(actor=None, trade=rejected)
    house.go(THURSDAY, "09:00")
    with refused("too_late"):
        annul_trade(actor=None, trade=trade)
