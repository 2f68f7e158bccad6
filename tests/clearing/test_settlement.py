from collections import Counter
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction as Exact

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.models import Position
from clearing.acceptance.intake import receive_trades
from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.models import Instruction, Payment, Record, Trade
from clearing.netting.services import net_cash_trades
from core import ledger, transfers
from core.jobs import JobRun
from core.refusals import Refusal
from market.models import Closure
from portal.timetable import runner
from portal.timetable.simulation import advance_to
from tests.house import FRIDAY, THURSDAY, TUESDAY, holdings, moment, trade_cash


def instructions(member):
    rows = Instruction.objects.filter(member__code=member)
    return Counter(rows.values_list("account__code", "client__code", "type", "quantity", "cash"))


@pytest.mark.parametrize(
    ("bought", "sold", "expected"),
    [
        ((10, 100), (20, 100), ("DVP", -10, 1_000)),
        ((10, 300), (20, 100), ("DWP", -10, -1_000)),
        ((10, 200), (20, 100), ("DFP", -10, 0)),
        ((20, 100), (10, 100), ("RVP", 10, -1_000)),
        ((20, 100), (10, 300), ("RWP", 10, 1_000)),
        ((20, 100), (10, 200), ("RFP", 10, 0)),
        ((10, 100), (10, 150), ("COLLECT", 0, 500)),
        ((10, 150), (10, 100), ("PAY", 0, -500)),
        ((10, 100), (10, 100), ("NIL", 0, 0)),
    ],
)
def test_each_of_the_nine_types_nets_and_settles(house, bought, sold, expected):
    house.trade("M01/T0101", "M02/T0101", *bought)
    house.trade("M02/T0101", "M01/T0101", *sold)
    house.go(FRIDAY, "17:45")
    assert list(instructions("M01")) == [("T0101", None, *expected)]
    assert set(Instruction.objects.values_list("status", "pending")) == {("settled", 0)}
    assert ledger.balances("securities:M01:T0101").get("ECOPETROL", 0) == expected[1]
    assert trade_cash("M01") == expected[2]


def test_omnibus_gross_and_residual_accounts(house):
    house.trade("M01/C0001", "M02/G0001", 100, "10")
    house.trade("M02/G0001", "M01/C0002", 30, "11")
    unallocated = house.trade("M01", "M04/P1401", 5, "12")
    house.go(FRIDAY, "12:00")
    assert set(instructions("M01")) == {
        ("O0001", "C0001", "RVP", 100, -1_000),
        ("O0001", "C0002", "DVP", -30, 330),
        ("O0001", None, "RVP", 70, -670),
        ("R0000", None, "RVP", 5, -60),
    }
    assert set(instructions("M02")) == {("G0001", None, "DVP", -100, 1_000), ("G0001", None, "RVP", 30, -330)}
    assert holdings(unallocated, "buy") == {"R0000": (5, 60)}
    assert dict(Payment.objects.values_list("member__code", "amount")) == {"M01": -730, "M02": 670, "M04": 60}
    assert Counter(Record.objects.values_list("type", flat=True)) == {"D": 1, "3": 2, "N": 5}


def test_the_stages_run_at_their_hours(house):
    house.trade("M01/C0001", "M02/C0001", 100, "10")
    for hour, held in (("12:30", {}), ("13:00", {"ECOPETROL": 100}), ("13:30", {"ECOPETROL": 100, "COP": 1_000})):
        house.go(FRIDAY, hour)
        assert ledger.balances(ledger.HOUSE) == held
        assert not Instruction.objects.filter(status="settled").exists()
    house.go(FRIDAY, "15:30")
    assert ledger.balances(ledger.HOUSE) == ledger.balances("securities:M01:O0001") == {}
    assert ledger.balances("securities:M01:C0001") == {"ECOPETROL": 100}
    assert Record.objects.filter(type="B").count() == 4
    assert not Position.objects.exists()


def test_nothing_goes_out_until_the_depository_has_confirmed_what_comes_in(house, monkeypatch):
    house.trade()
    with monkeypatch.context() as outage:
        outage.delitem(runner.HANDLERS, transfers.ORDER)
        assert not advance_to(moment(FRIDAY, "18:00"))
    assert JobRun.objects.get(state="failed").due_at == moment(FRIDAY, "15:30")
    assert ledger.balances("securities:M01:T0101") == {}
    house.go(FRIDAY, "18:00")
    assert ledger.balances("securities:M01:T0101") == {"ECOPETROL": 100}


def test_trades_due_on_a_later_closure_settle_the_next_business_day(house):
    house.trade()
    Closure.objects.create(day=FRIDAY, reason="Strike")
    house.go(TUESDAY, "18:00")
    assert set(Instruction.objects.values_list("settlement_date", "payment__business_date", "status")) == {
        (FRIDAY, TUESDAY, "settled")
    }


def test_netting_queries_do_not_grow_with_the_day(house):
    counts = []
    for size in (12, 400):  # in both, every member is told of its residual account
        with transaction.atomic():
            receive_trades(actor=None, reports=[house.report(f"M0{n % 4 + 1}/T010{n % 3}") for n in range(size)])
            with CaptureQueriesContext(connection) as queries:
                net_cash_trades(FRIDAY)
            counts.append(len(queries))
            transaction.set_rollback(True)
    assert counts[0] == counts[1]


ACCOUNTS = ["P1401", "T0101", "G0001", "C0001", "C0002", "O0001"]
parties = st.builds("{}/{}".format, st.sampled_from(["M01", "M02", "M04", "M99"]), st.sampled_from(["", *ACCOUNTS]))
trades = st.tuples(
    parties,
    parties,
    st.integers(1, 3) | st.integers(1, 10**6),
    st.sampled_from([Decimal("0.5"), Decimal(2000)]) | st.decimals("0.01", 50_000, places=2),
    st.sampled_from(["ECOPETROL", "ISA"]),
    st.sampled_from(["keep", "keep", "split", "annul"]),
    st.lists(st.sampled_from(ACCOUNTS), min_size=2, max_size=2, unique=True),
)


@settings(max_examples=8)
@given(days=st.tuples(st.lists(trades, min_size=1, max_size=12), st.lists(trades, max_size=6)))
def test_the_clearing_house_is_flat_after_any_day(house, days):
    with transaction.atomic():
        for day, plan in zip((THURSDAY, FRIDAY), days, strict=True):
            for buyer, seller, quantity, price, symbol, fate, accounts in plan:
                trade = house.trade(buyer, seller, quantity, price, symbol=symbol)
                with suppress(Refusal):
                    if fate == "annul":
                        annul_trade(actor=None, trade=trade)
                    elif fate == "split":
                        parts = [Part(accounts[0], quantity // 3), Part(accounts[1], quantity - quantity // 3)]
                        allocate(actor=None, trade=trade, side="sell", parts=parts)
            house.go(day, "09:00")
        for day in (FRIDAY, TUESDAY):
            house.go(day, "22:00")
            assert ledger.balances(ledger.HOUSE) == ledger.balances("house:daily") == {}
        assert_each_member_got_what_it_traded()
        transaction.set_rollback(True)


def assert_each_member_got_what_it_traded():
    owed = Counter()
    for trade in Trade.objects.filter(status="accepted"):
        pesos = int(trade.quantity * Exact(trade.price) + Exact(1, 2))
        for member, sign in ((trade.buyer, 1), (trade.seller, -1)):
            owed[member, trade.symbol] += sign * trade.quantity
            owed[member, "COP"] -= sign * pesos
    for entry in ledger.Entry.objects.exclude(key__startswith="daily:"):
        for account, sign in ((entry.target, 1), (entry.source, -1)):
            if account.startswith(("cash:", "securities:")):
                owed[account.split(":")[1], entry.asset] -= sign * entry.amount
    assert not any(owed.values())
    assert not Position.objects.exists()
    for instruction in Instruction.objects.all():
        netted = list(instruction.netted_fractions())
        assert sum(each.shares_received for each in netted) == instruction.quantity
        assert sum(each.cash_received for each in netted) == instruction.cash
