from datetime import date
from decimal import Decimal

from accounts.agents.grants import grant_all
from accounts.models import Account, Position
from clearing.allocation.services import Part, allocate
from clearing.annulment.services import annul_trade
from clearing.bonds.coupons import correct_coupons, pass_coupons
from clearing.bonds.prior import set_prior_guarantee
from clearing.delays.closing import record_buy_in
from clearing.early.services import decide_early_settlement, request_early_settlement
from clearing.fees.accrual import fees_of_products
from clearing.models import Delay, Instruction
from core import ledger
from guarantees.basis import Basis
from market.models import Instrument
from portal.timetable.runner import run_due
from portal.verify.report import verify_books
from tests.bonds.market import BILLION, LONG, SHORT, charges, list_bond, simultanea
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, holdings, net_flow, refused

IN_UVR = "TUVT10090729"


def legs(trade):
    return dict(trade.legs.values_list("kind", "status"))


def assert_books_hold():
    assert verify_books().failed == []


def test_both_legs_settle_gross_and_the_coupon_goes_back_to_the_seller(house):
    split = {"buyer_fractions": [["B0101", 333_333_333, ""], ["P0301", 666_666_667, ""]]}
    trade = simultanea(house, symbol=LONG, price="73.63", until=FRIDAY, final=736_700_000, **split)
    assert (trade.status, trade.amount) == ("accepted", 736_300_000)
    run_due()
    assert net_flow("securities:M01:P0301", LONG) == 666_666_667  # its own, not pledged
    house.go(FRIDAY, "09:59")
    assert legs(trade) == {"opening": "settled", "return": "scheduled"}
    assert charges("coupon") == [  # 3.65% of the nominal
        (THURSDAY, "M01/B0101", -12_166_667),
        (THURSDAY, "M01/P0301", -24_333_333),
        (THURSDAY, "M02/P0301", 36_500_000),
    ]
    pass_coupons(THURSDAY)
    assert len(charges("coupon")) == 3
    house.go(FRIDAY, "10:00")
    sellers = Instruction.objects.filter(member__code="M02").order_by("id")
    assert list(sellers.values_list("type", "quantity", "cash", "status")) == [
        ("DVP", -BILLION, 736_300_000, "settled"),
        ("RVP", BILLION, -736_700_000, "settled"),
    ]
    assert not Position.objects.exists()
    assert ledger.balances(ledger.HOUSE) == {}
    assert_books_hold()


def test_it_may_return_on_its_own_day(house):
    trade = simultanea(house, until=WEDNESDAY, final=BILLION)
    house.go(WEDNESDAY, "14:59")
    assert legs(trade) == {"opening": "settled", "return": "scheduled"}
    house.go(WEDNESDAY, "15:00")
    assert legs(trade) == {"opening": "settled", "return": "settled"}


def test_bad_terms_are_rejected_with_their_cause(house):
    list_bond(house, "TFIT01140726", "0.05", TUESDAY, "H1", 95)
    list_bond(house, IN_UVR, "0.02", date(2029, 7, 9), "U3", 98)
    Instrument.objects.create(symbol="TES-SIN-TERMINOS", kind="tes")
    cases = [
        ("invalid_term", {"symbol": "TFIT01140726"}),
        ("invalid_term", {"until": date(2026, 7, 13)}),
        ("invalid_term", {"until": date(2026, 7, 7)}),
        ("invalid_account", {"buyer": "M01/P1301"}),
        ("invalid_account", {"seller": "M02/"}),
        ("amount_out_of_proportion", {"final": 10 * BILLION}),
        ("amount_out_of_proportion", {"final": 1_000_000}),
        ("price_out_of_proportion", {"price": "0.996"}),
        ("unpriced_bond", {"symbol": IN_UVR}),
        ("unknown_instrument", {"symbol": "ECOPETROL"}),
        ("unknown_instrument", {"symbol": "TES-SIN-TERMINOS"}),
        ("invalid_agent", {"buyer_agent": house.agent().code}),
    ]
    assert [simultanea(house, **terms).reason for _reason, terms in cases] == [reason for reason, _terms in cases]
    assert house.trade(symbol=SHORT).reason == house.trade(product="repo", symbol=SHORT).reason == "unknown_instrument"
    assert not Position.objects.exists()


def test_one_that_would_break_the_intraday_limit_is_rejected(house):
    house.equity("M03", 10**9)  # an LRI of 10 million, against a margin of 1.8% of the bonds
    assert simultanea(house, "M03/P0301", nominal=400_000_000, price="99.62").status == "accepted"
    assert simultanea(house, "M03/P0301", nominal=400_000_000, price="99.62").reason == "limit_exceeded"


def test_the_api_and_files_take_a_rate_in_place_of_the_final_amount(house):
    terms = {"date": "2026-07-08", "time": "10:00:00", "product": "simultanea", "symbol": SHORT, "price": "100"}
    terms |= {"buyer": "M01", "buyer_account": "P0301", "seller": "M02", "seller_account": "P0301"}
    terms |= {"quantity": 200 * BILLION, "end_date": "2027-07-08"}
    batch = [
        terms | {"trade": "S1", "end_rate": "0.1"},
        terms | {"trade": "S2", "end_rate": "0"},
        terms | {"trade": "S3"},
    ]
    api = house.api("exchange")
    results = api.post("/api/v1/trade-batches/", {"trades": batch}, format="json").json()["results"]
    assert [each["status"] for each in results] == ["accepted", "accepted", "refused"]
    finals = [house.api("M01").get(f"/api/v1/trades/{name}/").json()["return_amount"] for name in ("S1", "S2")]
    assert finals == [220 * BILLION, 200 * BILLION]


def test_it_is_allocated_or_annulled_until_its_opening_leg_goes(house):
    trade, other = simultanea(house), simultanea(house)
    with refused("back_to_daily"):
        allocate(actor=None, trade=trade, side="buy", parts=[Part("B0101", 1)])
    with refused("invalid_account"):
        allocate(actor=None, trade=trade, side="buy", parts=[Part("T0101", BILLION)])
    allocate(actor=None, trade=trade, side="buy", parts=[Part("B0101", BILLION // 4), Part("P0301", 3 * BILLION // 4)])
    assert holdings(trade, "buy") == {"B0101": (250_000_000, 250_000_000), "P0301": (750_000_000, 750_000_000)}
    annul_trade(actor=None, trade=other)
    run_due()
    assert net_flow("securities:M02:P0301", SHORT) == -BILLION
    with refused("opening_sent"):
        allocate(actor=None, trade=trade, side="buy", parts=[Part("P0301", BILLION)])


def test_the_accounts_own_agent_settles_with_no_package(house):
    account, agent = house.account("M01/B0101"), house.agent()
    Account.objects.filter(pk=account.pk).update(payment_agent=agent)
    simultanea(house, "M01/B0101", nominal=1_000_000)  # the agent cannot see the account yet
    grant_all(agent, [account])
    simultanea(house, "M01/B0101")
    run_due()
    assert (net_flow("cash:A01"), net_flow("cash:M01")) == (-BILLION, -1_000_000)


def test_early_settlement_keeps_the_rate_and_a_prior_guarantee_holds_new_trades(house):
    trade = simultanea(house, until=FRIDAY, final=1_002_001_000)  # 0.1% a day
    set_prior_guarantee(actor=None, member=house.members["M03"], amount=50_000_000, reason="Concentration")
    assert simultanea(house, "M03/B0101", until=WEDNESDAY).status == "accepted"  # it starts tomorrow
    house.go(THURSDAY, "11:00")
    request = request_early_settlement(actor=house.user("M01"), trade=trade, new_date=THURSDAY, reprices=True)
    decide_early_settlement(actor=house.user("M02"), request=request, approve=True)
    run_due()
    assert (fresh(trade).return_amount, legs(trade)["return"]) == (1_001_000_000, "settled")
    held = simultanea(house, "M03/B0101")
    assert (held.status, held.reason) == ("waiting", "prior_guarantee")
    house.deposit("M03/P0301", 50_000_000)
    assert fresh(held).status == "accepted"


def test_bonds_that_never_go_out_end_the_trade_and_earn_no_coupon(house):
    list_bond(house, "TFIT05090729", "0.1", date(2029, 7, 9), "H3", 90)
    house.shortage("M02/P0301", 0, WEDNESDAY, symbol="TFIT05090729")
    trade = simultanea(house, symbol="TFIT05090729")
    house.go(WEDNESDAY, "22:00")
    assert legs(trade) == {"opening": "cancelled", "return": "cancelled"}
    assert charges("delay_penalty") == [(WEDNESDAY, "M01/P0301", 2_083_333), (WEDNESDAY, "M02/P0301", -2_083_333)]
    assert charges("coupon") == []


def test_bonds_that_do_not_come_back_cost_a_penalty_and_are_settled_in_cash(house):
    house.set("delay_days", 1)
    house.set("retry_minutes", 600)
    house.shortage("M01/P0301", 0, WEDNESDAY, THURSDAY, FRIDAY, symbol=SHORT)
    trade = simultanea(house, price="99.6", until=WEDNESDAY, final=996_000_000)
    house.go(FRIDAY, "17:01")
    # Dirty to the next day: 96 + 181 × 0.02, then 96 + 182 × 0.02; at 25% over 360.
    assert [each for each in charges("delay_penalty") if each[1] == "M02/P0301"] == [
        (WEDNESDAY, "M02/P0301", 691_806),
        (THURSDAY, "M02/P0301", 691_944),
    ]
    assert (FRIDAY, "M02/P0301", 996_400_000 * 1018 // 1000 - 996_000_000) in charges("cash_settlement")
    assert (Delay.objects.get().status, legs(trade)["return"]) == ("cash_settled", "closed")
    assert not Position.objects.exists()
    assert_books_hold()


def test_a_uvr_bond_is_paid_in_pesos_and_a_corrected_uvr_corrects_its_coupon(house):
    list_bond(house, IN_UVR, "0.02", date(2029, 7, 9), "U3", 98)
    house.set("uvr", 400)
    trade = simultanea(house, symbol=IN_UVR, nominal=1_000_000, final=400_500_000)
    assert trade.amount == 400_000_000
    house.deposit("M03/B0101", 500_000, IN_UVR)
    pass_coupons(WEDNESDAY)
    house.set("uvr", 399, since=THURSDAY)
    correct_coupons(WEDNESDAY, WEDNESDAY)
    assert [amount for *_, amount in charges("coupon")] == [-8_000_000, 8_000_000, 20_000, -20_000]
    assert [amount for *_, amount in charges("collateral_coupon")] == [4_000_000, -10_000]
    assert net_flow("issuer") == -3_990_000
    assert_books_hold()


def test_each_side_pays_by_calendar_day_at_the_rate_of_its_last_month(house):
    simultanea(house, "M01/P0301", "M02/P0301", 2_520_000_000_000, until=date(2026, 8, 14))
    simultanea(house, "M01/P0301", "M03/P0301", BILLION, until=date(2026, 8, 14))

    def fees(day):
        return {each.member.code: each.amount for each in fees_of_products(Basis(day)) if each.concept == "simultanea"}

    assert fees(FRIDAY) == {"M01": 6_352_920, "M02": 6_350_400, "M03": 2_520}  # four nights at 0.63 a million
    assert fees(date(2026, 8, 3)) == {"M01": 1_520_163, "M02": 1_587_600, "M03": 630}  # M01 reached 0.603


def test_a_buy_in_is_priced_clean_and_paid_dirty(house):
    house.set("delay_days", 1)
    house.set("retry_minutes", 600)
    house.shortage("M01/P0301", 0, WEDNESDAY, THURSDAY, symbol=SHORT)
    simultanea(house, price="99.6", until=WEDNESDAY, final=996_000_000)
    house.go(FRIDAY, "09:00")
    record_buy_in(actor=None, delay=Delay.objects.get(), price=Decimal(97))
    run_due()
    assert net_flow("market") == 1_006_400_000  # 97, and 182 days at 0.02
    assert net_flow("securities:M02:P0301", SHORT) == 0
    assert not Position.objects.exists()
    assert_books_hold()
