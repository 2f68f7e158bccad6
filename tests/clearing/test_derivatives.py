"""With the shipped groups: the dollar's fluctuation is 6.3% and its trigger 3.81%; Ecopetrol's futures' is 14%."""

from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum
from django.urls import reverse

from accounts.models import Account, Position
from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.default import porting
from clearing.default.close_out import close_out
from clearing.derivatives.models import GiveUp
from clearing.early.services import request_early_settlement
from clearing.models import Charge, Instruction, Record, Trade
from core import ledger
from guarantees.basis import Basis
from guarantees.calls.services import record_price
from guarantees.derivatives.rules import GroupOffset
from guarantees.models import AccountClose, GroupParameters, MemberStress
from guarantees.whatif.services import what_if
from market.models import Instrument, Price
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, holdings, net_flow, refused

EVE, LATER = date(2026, 7, 7), date(2026, 9, 9)
ONE_DOLLAR_FUTURE = 12_600_000  # 50,000 × 4,000 × 6.3%


def listed(symbol, close=4_000, kind="future", group="USD", multiplier=50_000, expiry=LATER, volatility=None, **terms):
    contract = Instrument.objects.create(
        symbol=symbol, kind=kind, group=group, multiplier=multiplier, expiry=expiry, **terms
    )
    if close:
        Price.objects.create(instrument=contract, day=EVE, close=close, volatility=volatility)
    return contract


def deal(house, symbol, quantity=1, price="4000", buyer="M01/P0101", seller="M02/P0101"):
    return house.trade(buyer, seller, quantity, price, product="derivative", symbol=symbol)


def client_account(house, where, **terms):
    """A client's derivatives account, such as `M01/V0101`."""
    member, code = where.split("/")
    return Account.objects.create(member=house.members[member], code=code, kind="isa", book="derivatives", **terms)


def paid(concept, day):
    rows = Charge.objects.filter(concept=concept, computed_on=day)
    return dict(rows.values_list("member__code").annotate(Sum("amount")))


def margin(house, account="M01/P0101"):
    return house.api("operator").get(f"/api/v1/margins/{house.account(account).pk}/").json()


def test_a_share_future_from_trade_to_delivered_shares(house):
    listed("ECOF", 2_000, group="ECOPETROL", multiplier=1_000, expiry=TUESDAY, is_deliverable=True)
    future = deal(house, "ECOF", 3, "2010")
    house.close_at("ECOF", 2_030)
    house.go(THURSDAY, "10:00")
    house.close_at("ECOF", 2_025)
    house.trade("M03/T0101", "M01/P1401", 500)  # nets with the delivery
    house.go(FRIDAY, "10:00")
    assert (paid("variation", WEDNESDAY), paid("variation", THURSDAY)) == (
        {"M01": 60_000, "M02": -60_000},
        {"M01": -15_000, "M02": 15_000},
    )
    delivery = Trade.objects.get(records__type="L")
    assert future.records.get().type == "V" and holdings(delivery, "buy") == {"P1401": (3_000, 6_075_000)}
    with refused("from_a_derivative"):
        request_early_settlement(actor=house.user("M01"), trade=delivery, new_date=FRIDAY)
    house.go(TUESDAY, "18:00")
    assert Instruction.objects.get(member__code="M01").cash == -6_075_000 + 1_000_000
    assert net_flow("securities:M01:P1401", "ECOPETROL") == 2_500
    assert not Position.objects.exists() and not ledger.balances("house") and not ledger.balances("house:daily")


def test_options_pay_their_premium_and_are_exercised_and_forwards_settle_at_expiry(house):
    listed("USDF")
    for symbol, kind in (("C", "call"), ("P", "put")):
        listed(symbol, 30, kind, expiry=THURSDAY, strike=3_990, volatility="0.15")
        deal(house, symbol, 2, "30")
    listed("NDF", kind="forward", multiplier=1, expiry=THURSDAY)
    deal(house, "NDF", 100_000, "4005")
    house.go(THURSDAY, "10:00")
    assert paid("premium", WEDNESDAY)["M01"] == -6_000_000 and not paid("variation", WEDNESDAY)
    for symbol in ("USDF", "NDF"):
        house.close_at(symbol, 4_020)
    house.go(THURSDAY, "20:00")
    assert (paid("exercise", THURSDAY)["M01"], paid("expiry", THURSDAY)["M01"]) == (2 * 50_000 * 30, 100_000 * 15)
    assert not Position.objects.exists()


@pytest.mark.parametrize(
    ("terms", "buyer", "hour", "reason"),
    [
        ({"close": None}, "M01/P0101", "10:00", "unpriced_contract"),
        ({"kind": "call", "strike": 1}, "M01/P0101", "10:00", "unpriced_contract"),
        ({"expiry": EVE}, "M01/P0101", "10:00", "unknown_instrument"),
        ({"kind": "forward"}, "M01/", "10:00", "invalid_account"),
        ({"kind": "forward"}, "M01/P0101", "16:30", "outside_session"),
        ({"group": "ELM-01"}, "M01/P0101", "13:30", "outside_session"),
        ({}, "M01/P0101", "17:14", ""),
    ],
)
def test_acceptance(house, terms, buyer, hour, reason):
    listed("X", **terms)
    house.go(WEDNESDAY, hour)
    assert deal(house, "X", buyer=buyer).reason == reason


def test_both_segments_share_the_intraday_limit(house):
    listed("USDF")
    house.equity("M02", 100 * (ONE_DOLLAR_FUTURE + 40_000))
    assert [deal(house, "USDF").status, house.trade().status] == ["accepted", "accepted"]
    assert (deal(house, "USDF").reason, house.trade(quantity=1).reason) == ("limit_exceeded", "limit_exceeded")


def test_the_daily_account_is_allocated_or_goes_to_the_residual_at_the_close(house):
    listed("USDF")
    trade = deal(house, "USDF", 5, buyer="M01/T0101")
    allocate(actor=house.user("M01"), trade=trade, side="buy", parts=[Part("P0101", 2)])
    assert holdings(trade, "buy") == {"P0101": (2, 400_000_000), "D0100": (3, 600_000_000)}
    house.go(WEDNESDAY, "20:00")
    assert AccountClose.objects.get(account=house.account("M01/R0100")).required == 3 * ONE_DOLLAR_FUTURE
    assert (
        MemberStress.objects.get(member__code="M02", segment="derivatives").risk == 5 * 200_000_000 * (88 - 63) // 1_000
    )


def test_a_give_up_needs_both_acceptances_and_takes_its_result_along(house):
    listed("USDF")
    for where in ("M03/V0101", "M04/V0101"):
        client_account(house, where)
    trade = deal(house, "USDF", buyer="M03/V0101")
    house.close_at("USDF", 4_010)
    house.go(THURSDAY, "10:00")
    body = {"fraction": trade.fractions.get(side="buy").pk, "member": "M04", "reference": "R1"}
    url = f"/api/v1/give-ups/{house.api('M03').post('/api/v1/give-ups/', body).json()['id']}/decision/"
    assert [house.api(who).post(url, {"approve": True}).status_code for who in ("M01", "M03", "M02")] == [403, 403, 404]
    assert house.api("M04").post(url, {"approve": True, "account": "V0101"}).json()["status"] == "review"
    assert house.api("M01").post(url, {"approve": True}).json()["status"] == "done"
    assert Record.objects.get(trade=trade).type == "G" and "M04" in house.browser("M04").get(trade.path).text
    house.go(THURSDAY, "20:00")
    assert paid("variation", THURSDAY) == {"M03": -500_000, "M04": 500_000}


def test_the_explanation_has_the_scenario_row_and_the_spreads(house):
    listed("NEAR")
    listed("FAR", 4_100, expiry=date(2026, 12, 9))
    deal(house, "NEAR", 3)
    deal(house, "FAR", 1, "4100", "M02/P0101", "M01/P0101")
    scenario, spread = margin(house)["lines"]
    assert Decimal(scenario["amount"]) == 3 * ONE_DOLLAR_FUTURE - 12_915_000 and len(scenario["scenarios"]) == 22
    assert Decimal(spread["amount"]) == 50_000 * 100 * Decimal("0.65")
    assert (
        house.browser("M01").get(reverse("margin-account", args=[house.account("M01/P0101").pk])).text.count("<rect")
        == 22
    )


def test_a_move_of_one_expiry_calls_for_margin_on_the_others(house):
    near = listed("NEAR")
    listed("FAR", expiry=date(2026, 12, 9))
    deal(house, "FAR")
    house.deposit("M01/P0101", ONE_DOLLAR_FUTURE)
    house.deposit("M02/P0101", ONE_DOLLAR_FUTURE)
    assert record_price(actor=None, instrument=near, price=Decimal(3_850)) == []
    [call] = record_price(actor=None, instrument=near, price=Decimal(3_800))
    assert (call.member.code, call.amount) == ("M01", 50_000 * 200 - 50_000 * 200 * 63 // 1_000)


def test_what_if_covers_derivatives(house):
    listed("USDF")
    trade = {"account": "P0101", "symbol": "USDF", "side": "sell", "quantity": 2, "price": None}
    result = what_if(
        actor=house.user("M01"), member=house.members["M01"], trades=[trade], moves={"USDF": Decimal("0.1")}
    )
    assert result["required"].after == 2 * ONE_DOLLAR_FUTURE * 11 // 10 + 2 * 50_000 * 400


def test_a_large_position_raises_the_fluctuation_from_the_next_day(house):
    listed("USDF")
    deal(house, "USDF", GroupParameters.objects.get(code="USD").daily_volume // 50_000 + 1)
    house.go(THURSDAY, "09:00")
    assert margin(house)["margin"] == 16_001 * ONE_DOLLAR_FUTURE * 114 // 100


def test_the_hedge_ratio_comes_from_loaded_prices(house):
    index = Instrument.objects.create(symbol="COLCAP", kind="index")
    Price.objects.create(instrument=index, day=date(2026, 6, 30), close=1_400)
    house.close_at("ECOPETROL", 2_380, date(2026, 6, 30))
    listed("IDX", group="COLCAP")
    listed("ECO", group="ECOPETROL")
    [offset] = Basis(WEDNESDAY).derivatives.offsets  # 50% × 14% / 11.9% × 2,380 / 1,400
    assert offset._replace(delta_a=round(offset.delta_a, 9)) == GroupOffset("COLCAP", "ECOPETROL", 1, 1, Decimal("0.5"))


def test_a_defaulters_futures_are_closed_out_from_the_last_variation(house):
    listed("USDF")
    deal(house, "USDF", buyer="M03/P0101")
    house.close_at("USDF", 3_990)
    house.go(THURSDAY, "10:00")
    default = porting.declare_default(actor=None, member=house.members["M03"], reason="Unpaid")
    close_out(actor=None, default=default, taker=house.members["M01"], prices={"USDF": Decimal(3_900)})
    house.close_at("USDF", 3_900)
    house.go(FRIDAY, "08:00")
    assert fresh(default).report["loss"] == 4_500_000 and paid("variation", THURSDAY) == {
        "M01": -4_500_000,
        "M02": 4_500_000,
    }
    assert not ledger.balances("house:daily") and not ledger.balances("house:default")


def test_a_notional_too_large_for_the_books_is_rejected_alone(house):
    listed("USDF", multiplier=10**9)
    assert deal(house, "USDF", 10**9, seller="M01/P0101").reason == "limit_exceeded"


def test_a_give_up_goes_from_the_list_of_candidates_to_its_answer(house):
    listed("USDF")
    for where in ("M03/V0101", "M02/V0101"):
        client_account(house, where)
    final, daily = (deal(house, "USDF", buyer=account) for account in ("M03/V0101", "M03/D0100"))
    giver, taker = house.browser("M03"), house.browser("M02")
    form = f"/give-ups/new/{final.fractions.get(side='buy').pk}/"
    page = giver.get("/give-ups/new/").text
    assert form in page and f"/give-ups/new/{daily.fractions.get(side='buy').pk}/" not in page
    giver.post(form, {"member": house.members["M02"].pk, "reference": "R1"})
    answer = {"approve": "", "account": "V0101"}
    assert "Select at least one row." in taker.post("/give-ups/", answer, follow=True).text
    answer["row"] = GiveUp.objects.get().pk
    assert "Your answer is recorded." in taker.post("/give-ups/", answer, follow=True).text
    assert GiveUp.objects.get().status == "done"


def test_a_give_up_whose_trade_is_annulled_stops_asking_and_lapses(house):
    listed("USDF")
    kept, annulled = (deal(house, "USDF", buyer="M03/P0101") for _ in range(2))
    taker = house.browser("M02")
    for trade in (kept, annulled):
        body = {"fraction": trade.fractions.get(side="buy").pk, "member": "M02", "reference": "R1"}
        assert house.api("M03").post("/api/v1/give-ups/", body).status_code == 201
    annul_trade(actor=house.user("exchange"), trade=annulled, note="Sent in error")
    assert [f"give-up of trade {trade} awaits" in taker.get("/").text for trade in (kept, annulled)] == [True, False]
    house.close_at("USDF", 4_010)
    house.go(THURSDAY, "10:00")
    assert list(GiveUp.objects.order_by("id").values_list("status", flat=True)) == ["pending", "rejected"]
    assert f"The give-up of trade {annulled} will not go ahead." in house.inbox("M03")
