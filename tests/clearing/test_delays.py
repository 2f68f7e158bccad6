"""Trades of Wednesday are due on Friday. ECOPETROL closes at 2,000 with a fluctuation of 20%; IBR is 9%."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.models import Position
from clearing.arrears.occasions import count_occasion, order_measure, proposed_measures
from clearing.corporate.services import announce
from clearing.delays import rules
from clearing.delays.closing import record_buy_in
from clearing.models import Charge, Claim, CorporateAction, Debt, Delay, Fee, Instruction, Occasion
from core import ledger
from core.models import Entry
from guarantees.models import AccountClose, Holding
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, holdings, net_flow, refused

RETRIES = [date(2026, 7, day) for day in (14, 15, 16, 17)]
DAY_5 = date(2026, 7, 21)


def charges(concept):
    return list(Charge.objects.filter(concept=concept).order_by("id").values_list("member__code", "amount"))


def shares(account):
    return net_flow(f"securities:{account.replace('/', ':')}", "ECOPETROL")


def held():
    accounts = ("house", "house:delays", "house:credit", "house:retained", "house:escrow")
    return {name: balance for name in accounts if (balance := ledger.balances(name))}


def for_shares(member):
    """Cash from trades and delays, without guarantees and penalties."""
    entries = Entry.objects.filter(asset="COP").exclude(key__startswith="daily").exclude(key__startswith="collateral")
    return sum(
        each.amount * ((each.target == f"cash:{member}") - (each.source == f"cash:{member}")) for each in entries
    )


def test_pairs_and_prices():
    assert list(rules.pairs([5, 7], [3, 0, 9])) == [(0, 0, 3), (0, 2, 2), (1, 2, 7)]
    assert rules.refund(3, (-10, 1_005), (4, -800)) == 302  # 3 × 100.5, the lesser price
    assert rules.refund(3, (-10, -50), (4, -800)) == 0
    assert rules.penalty_rate("cash", Decimal("0.24"), Decimal("0.03"), Decimal("0.25")) == Decimal("0.25")


def test_a_partial_delivery_is_shared_refunded_penalised_and_made_good(house):
    house.trade("M01/T0101", quantity=300)
    house.trade("M03/T0101", quantity=600)
    house.shortage("M02/T0101", 300, FRIDAY)
    house.go(FRIDAY, "20:00")
    assert (shares("M01/T0101"), shares("M03/T0101")) == (100, 200)
    assert (for_shares("M01"), for_shares("M02")) == (-200_000, 600_000)
    assert charges("delay_penalty") == [("M01", 133), ("M02", -133), ("M03", 267), ("M02", -267)]  # × 12% / 360
    assert AccountClose.objects.get(business_date=FRIDAY, account=house.account("M02/T0101")).required == 600 * 400
    seen = house.api("M01").get("/api/v1/delays/").json()["results"]
    assert [(each["owed_by"], each["owed_to"], each["day"], each["cost"]) for each in seen] == [
        (None, "M01/T0101", 0, 133)
    ]
    assert seen[0]["cash_settlement"]["amount"] == 200 * 400
    assert "M02" not in house.browser("M01").get(f"/delays/{seen[0]['id']}/").text
    house.go(TUESDAY, "08:00")
    assert (shares("M03/T0101"), for_shares("M02")) == (600, 1_800_000)
    assert not Position.objects.exists() and not held()
    assert set(Instruction.objects.values_list("status", flat=True)) == {"settled"}


@pytest.mark.parametrize(("price", "seller_ends_with"), [(None, -40_000), (2_150, -15_000), (1_900, 10_000)])
def test_day_five_ends_in_a_buy_in_or_in_cash(house, price, seller_ends_with):
    house.trade()
    house.shortage("M02/T0101", 0, FRIDAY, *RETRIES)
    house.go(RETRIES[-1], "10:00")
    with refused("not_the_day"):
        record_buy_in(actor=None, delay=Delay.objects.get(), price=Decimal(1))
    house.go(DAY_5, "10:00")
    if price:
        record_buy_in(actor=None, delay=Delay.objects.get(), price=Decimal(price))
    house.go(DAY_5, "20:00")
    assert for_shares("M02") == seller_ends_with
    assert (shares("M01/T0101"), for_shares("M01")) == ((100, -200_000) if price else (0, 40_000))
    assert len(charges("delay_penalty")) == 2 * 5 and not held() and not Position.objects.exists()


def test_an_omnibus_serves_the_clearing_house_first_and_its_clients_get_advice(house):
    house.trade("M01/T0101", "M02/C0001", 100)
    house.trade("M02/C0002", "M02/C0001", 50)
    house.shortage("M02/C0001", 120, FRIDAY)
    house.go(FRIDAY, "20:00")
    assert (shares("M01/T0101"), shares("M02/C0002")) == (100, 20) and not Delay.objects.exists()
    advice = house.api("M02").get("/api/v1/late-clients/").json()["results"]
    assert {(each["pending"], each["penalty"]["amount"], each["cash_value"]["amount"]) for each in advice} == {
        (30, 20, 72_000)
    }
    assert "72,000" in house.browser("M02").get("/delays/clients/").text
    house.go(TUESDAY, "08:00")
    assert (shares("M02/C0002"), shares("M02/O0001")) == (50, 0)


def test_a_seller_who_is_itself_waiting_is_not_declared_in_delay(house):
    house.trade("M03/T0101", "M02/T0101")
    house.go(THURSDAY, "10:00")
    house.trade("M01/T0101", "M03/T0101")
    house.shortage("M02/T0101", 0, FRIDAY, TUESDAY)
    house.shortage("M03/T0101", 0, TUESDAY)
    house.go(TUESDAY, "20:00")
    assert Delay.objects.open().count() == 2 and [each.member.code for each in Occasion.objects.all()] == ["M02"]


def test_late_cash_switches_to_the_clearing_member_and_the_shares_wait_for_it(house):
    house.trade("M04/T0101")
    house.go(FRIDAY, "12:00")
    for firm in ("M04", "M01"):
        house.shortage(firm, 0, FRIDAY)
    house.go(FRIDAY, "20:00")
    assert (for_shares("M02"), shares("M04/T0101"), Debt.objects.get().member.code) == (200_000, 0, "M01")
    assert "200,000" in house.browser("M01").get("/late-cash/").text
    house.go(TUESDAY, "07:00")
    assert (for_shares("M01"), shares("M04/T0101")) == (-200_000, 100) and not held()
    assert list(Fee.objects.filter(concept="delay").values_list("amount", flat=True).order_by("id")) == [
        17_509_050,
        556,
    ]


def test_a_repo_whose_shares_never_come_ends_with_one_penalty(house):
    house.shortage("M02/P1301", 0, WEDNESDAY)
    house.repo()
    house.go(THURSDAY, "20:00")
    assert charges("delay_penalty") == [("M01", 3_125), ("M02", -3_125)]  # 1,500,000 × 25% × 3 / 360
    assert charges("delay_fee") == [("M02", -17_509_050)] and not Position.objects.exists() and not held()


@pytest.mark.parametrize(("days_short", "lender_gets"), [(1, 600), (5, 2_400_600)])
def test_a_loan_that_comes_back_late_or_never(house, days_short, lender_gets):
    house.deposit("M01/P1301", 10**7)
    house.loan(until=FRIDAY)
    house.shortage("M01/P1301", 999, *[FRIDAY, *RETRIES][:days_short])
    house.go(DAY_5, "20:00")
    assert charges("delay_penalty")[::2] == [("M02", 1_389)] * days_short  # 2,000,000 × 25% / 360
    assert for_shares("M02") == lender_gets and not Position.objects.exists() and not held()
    assert not Delay.objects.open().exists()


def test_the_third_occasion_proposes_a_measure_that_bars_trading(house):
    for day in (date(2026, 2, 3), date(2026, 2, 3), date(2026, 5, 5)):
        count_occasion(house.members["M04"], day)
    assert proposed_measures(WEDNESDAY) == []
    count_occasion(house.members["M01"], date(2026, 7, 1))
    measure = order_measure(actor=house.user("operator"), member=house.members["M01"])
    assert (measure.starts_on, measure.ends_on) == (FRIDAY, FRIDAY)
    house.go(FRIDAY, "09:00")
    assert (house.trade("M04/T0101").reason, house.trade("M03/T0101").status) == ("inactive_member", "accepted")


def declare(house, kind, rate, day):
    action = CorporateAction(
        instrument=house.shares["ECOPETROL"], kind=kind, rate=Decimal(rate), ex_date=THURSDAY, due_on=day
    )
    announce(actor=None, action=action)


@pytest.mark.parametrize(
    ("kind", "rate", "on_the_delay", "on_the_loan"),
    [("cash", "12.5", (1_250, 0), (12_500, 0)), ("shares", "0.05", (10_000, 0), (0, 50))],
)
def test_dividends_follow_late_and_lent_shares(house, kind, rate, on_the_delay, on_the_loan):
    house.deposit("M01/P1301", 10**7)
    house.trade("M03/T0101")
    house.loan(until=DAY_5)
    house.shortage("M02/T0101", 0, FRIDAY, TUESDAY)
    declare(house, kind, rate, TUESDAY)
    house.go(TUESDAY, "09:00")
    claims = {str(each.account): (each.cash, each.shares) for each in Claim.objects.all()}
    assert (claims["M03/T0101"], claims["M02/P1301"]) == (on_the_delay, on_the_loan)
    assert for_shares("M03") == on_the_delay[0] and len(claims) == 4 and not held()
    assert "M03/T0101" in house.browser("M03").get("/dividends/").text


def test_a_split_multiplies_shares_and_leaves_pesos_and_margin(house):
    trade, repo = house.trade(), house.repo()
    declare(house, "split", "4", THURSDAY)
    house.go(THURSDAY, "20:00")
    assert holdings(trade, "buy") == {"T0101": (400, 200_000)} and Holding.objects.get(purpose="repo").quantity == 4_000
    assert set(AccountClose.objects.filter(account=house.account("M01/T0101")).values_list("required", flat=True)) == {
        40_000
    }
    house.go(TUESDAY, "20:00")
    assert shares("M01/T0101") == 400 and Holding.objects.get(purpose="repo").quantity == 0 and not held()
    assert fresh(repo).legs.get(kind="return").status == "settled"


ACCOUNTS = ("M01/T0101", "M02/T0101", "M02/G0001", "M03/C0001", "M03/C0002", "M03/O0001", "M04/P1401")
TRADES = st.tuples(st.sampled_from(ACCOUNTS), st.sampled_from(ACCOUNTS), st.integers(1, 99), st.integers(1, 400_000))
SHORTAGES = st.dictionaries(st.sampled_from(ACCOUNTS), st.lists(st.integers(0, 25), min_size=5, max_size=5), min_size=4)


@settings(max_examples=4)
@given(st.lists(TRADES, min_size=6, max_size=12), SHORTAGES)
def test_whatever_falls_short_every_delay_closes_and_the_clearing_house_is_flat(house, trades, shortages):
    with transaction.atomic():
        for buyer, seller, quantity, cents in trades:
            house.trade(buyer, seller, quantity, str(Decimal(cents) / 100))
        for account, available in shortages.items():
            for day, quantity in zip((FRIDAY, *RETRIES), available, strict=True):
                house.shortage(account, quantity, day)
        house.go(date(2026, 7, 22), "08:00")
        assert not Delay.objects.open().exists() and not Position.objects.exists()
        assert set(Instruction.objects.values_list("status", flat=True)) <= {"settled", "closed"}
        assert not held() and not ledger.balances("house:daily")
        transaction.set_rollback(True)
