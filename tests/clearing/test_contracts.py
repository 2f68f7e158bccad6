"""Who may hold a contract, how it moves, and how it ends. A dollar future's margin is 12.6 million."""

from datetime import date
from decimal import Decimal

import pytest
from django.db.models import F, Sum

from accounts.models import Account, Member, Position
from accounts.sas.life_cycle import edit_account, set_account_status
from clearing.allocation.services import Part, allocate, allocate_rest
from clearing.annulment.services import annul_trade
from clearing.default.clients import decide_default, report_default
from clearing.default.porting import declare_default
from clearing.derivatives import rules
from clearing.derivatives.daily import results_left, settle_derivatives
from clearing.derivatives.expiry import exercised_against
from clearing.derivatives.give_up import decide_give_up, request_give_up
from clearing.models import Fraction, Trade
from clearing.trades.fractions import replace_fractions
from clearing.trades.unsettled import unsettled
from guarantees.basis import Basis
from guarantees.calls.services import record_price
from market.models import Instrument
from portal.verify import contracts, positions
from tests.clearing.test_derivatives import ONE_DOLLAR_FUTURE, client_account, deal, listed, paid
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, holdings, refused
from tests.portal.test_statements import text_of

SHARE_FUTURE = {"close": 2_000, "group": "ECOPETROL", "multiplier": 1_000, "is_deliverable": True}
NDF = {"kind": "forward", "multiplier": 1}


def clients(house, *names, **terms):
    return [client_account(house, name, **terms) for name in names]


def move(house, trade, side="buy", who="M01", **parts):
    return allocate(actor=house.user(who), trade=trade, side=side, parts=[Part(*part) for part in parts.items()])


def give(house, trade, origin, destination, side="buy"):
    fraction = trade.fractions.filter(side=side, closed_by=None, account=house.account(origin)).first()
    taker, account = destination.split("/")
    giver = house.user(origin[:3])
    give_up = request_give_up(actor=giver, fraction=fraction, member=fresh(house.members[taker]), reference="R1")
    decide_give_up(actor=house.user(taker), give_up=give_up, approve=True, account=account)
    return fresh(give_up)


def nets():
    rows = Position.objects.values_list("account__member__code", "account__code")
    return {f"{member}/{code}": net for member, code, net in rows.annotate(net=Sum(F("bought") - F("sold")))}


def test_two_equal_fractions_in_one_account_are_both_reallocated(house):
    listed("USDF")
    clients(house, "M02/V0101", "M02/V0102", "M03/V0101")
    trade = deal(house, "USDF", 10, seller="M02/")
    move(house, trade, "sell", "M02", V0101=5, V0102=5)
    give(house, trade, "M02/V0101", "M03/V0101", "sell")
    give(house, trade, "M03/V0101", "M02/V0102", "sell")
    assert move(house, trade, "sell", "M02", V0102=10) is None
    assert 'value="10"' in house.browser("M02").get(f"/trades/{trade}/allocate/sell/").text
    move(house, trade, "sell", "M02", P0101=10)
    assert nets() == {"M01/P0101": 10, "M02/P0101": -10}


def test_allocating_again_mends_a_side_that_an_earlier_release_inflated(house):
    listed("USDF")
    [stray] = clients(house, "M02/V0101")
    trade = deal(house, "USDF", 10)
    replace_fractions([], [trade.fractions.get(side="sell").successor(account=stray, quantity=5, amount=10**9)])
    assert positions.TRADES.run().faults == 1
    move(house, trade, "sell", "M02", P0101=10)
    assert nets() == {"M01/P0101": 10, "M02/P0101": -10} and not positions.TRADES.run().faults


def test_after_a_give_up_each_member_corrects_its_own_part(house):
    listed("USDF")
    clients(house, "M01/V0101", "M03/V0101", "M03/V0102")
    trade = deal(house, "USDF", 10, buyer="M01/")
    move(house, trade, V0101=4)
    give(house, trade, "M01/V0101", "M03/V0101")
    allocate_rest(actor=house.user("M01"), fraction=trade.fractions.open().get(account__kind="daily"), account="V0101")
    with refused("quantity_exceeded"):
        move(house, trade, who="M03", V0102=5)
    with refused("forbidden"):
        move(house, trade, who="M02", P0101=4)
    assert f"/trades/{trade}/allocate/buy/" in house.browser("M03").get(trade.path).text
    body = {"side": "buy", "fractions": [{"account": "V0101", "quantity": 1}, {"account": "V0102", "quantity": 3}]}
    assert house.api("M03").put(f"/api/v1/trades/{trade}/allocation/", body, format="json").status_code == 200
    assert nets() == {"M01/V0101": 6, "M03/V0101": 1, "M03/V0102": 3, "M02/P0101": -10}
    assert not positions.TRADES.run().faults


@pytest.mark.parametrize("terms", [SHARE_FUTURE, NDF], ids=["deliverable", "ndf"])
def test_a_contract_enters_only_an_account_that_is_fit_for_it(house, terms):
    listed("X", **terms)
    clients(house, "M01/V0101", "M03/V0101")
    fit = client_account(
        house, "M01/V0102", cash_account=house.account("M01/T0101"), takes_non_standard=True, venues="SET"
    )
    assert deal(house, "X", buyer="M01/V0101").reason == "invalid_account"
    assert deal(house, "X", seller="M03/V0101").reason == "invalid_account"
    trade = deal(house, "X", buyer="M01/V0102")
    with refused("invalid_account"):
        move(house, trade, V0101=1)
    with refused("invalid_account"):
        give(house, trade, "M01/V0102", "M03/V0101")
    unfit = {"cash_account": None, "takes_non_standard": False}
    with refused("invalid_account"):
        edit_account(actor=None, account=fit, values=unfit)
    assert nets() == {"M01/V0102": 1, "M02/P0101": -1} and not contracts.SUITABLE_ACCOUNTS.run().faults
    Account.objects.filter(pk=fit.pk).update(**unfit)
    assert contracts.SUITABLE_ACCOUNTS.run().examples[0].startswith("M01/V0102 X")


def test_a_derivative_names_an_account_that_exists_or_none(house):
    listed("USDF")
    client_account(house, "M01/V0101", status="closed")
    client_account(house, "M01/V0102", status="suspended")
    reasons = [deal(house, "USDF", buyer=f"M01/{code}").reason for code in ("ZZZZZ", "V0101", "V0102", "")]
    assert reasons == ["invalid_account", "invalid_account", "", ""]
    assert nets()["M01/D0100"] == 2
    assert house.trade("M01/ZZZZZ").status == "accepted"  # a cash trade waits (art. 4.3.1.3)


def test_a_deliverable_future_ends_two_business_days_before_it_is_delivered(house):
    listed("ECOF", expiry=FRIDAY, **SHARE_FUTURE)
    cash = house.account("M01/T0101")
    clients(house, "M01/V0101", cash_account=cash)
    trade = deal(house, "ECOF", 3, "2000", buyer="M01/V0101")
    waiting = request_give_up(
        actor=house.user("M01"), fraction=trade.fractions.get(side="buy"), member=house.members["M03"], reference="R"
    )
    set_account_status(actor=None, account=cash, status="suspended")
    house.close_at("ECOF", 2_010)
    house.go(THURSDAY, "10:00")
    delivery = Trade.objects.get(records__type="L")
    assert (delivery.settlement_date, holdings(delivery, "buy")) == (FRIDAY, {"T0101": (3_000, 6_030_000)})
    assert deal(house, "ECOF", price="2000").reason == "trading_ended" and fresh(waiting).status == "rejected"
    assert not Fraction.objects.filter(unsettled(THURSDAY), trade=trade).exists()
    with refused("too_late"):
        move(house, trade, P0101=3)
    with refused("too_late"):
        annul_trade(actor=None, trade=trade)


def test_a_correction_passes_the_limit_and_an_allocation_need_not(house):
    house.equity("M01", 10**9)  # an LRI of 10 million
    cross = house.trade("M01/T0101", "M01/T0101", 2 * 10**9)
    with refused("limit_exceeded"):
        move(house, cross, T0102=2 * 10**9)
    assert list(holdings(cross, "buy")) == ["T0101"] and not cross.records.exists()
    daily = house.trade("M01/", "M01/", 20_000)  # 8 million on the larger side, and 16 million apart
    assert move(house, daily, T0102=20_000).type == "D"


def test_a_give_up_that_takes_the_givers_hedge_away_passes_its_limit(house):
    listed("USDF")
    clients(house, "M01/V0101", "M03/V0101")
    house.equity("M01", 10**9)
    cross = deal(house, "USDF", 1, buyer="M01/V0101", seller="M01/V0101")
    with refused("limit_exceeded"):
        give(house, cross, "M01/V0101", "M03/V0101")


def test_a_member_that_missed_a_call_takes_no_give_up(house):
    future = listed("USDF")
    clients(house, "M01/V0101", "M03/V0101")
    deal(house, "USDF", buyer="M03/P0101")
    house.deposit("M03/P0101", ONE_DOLLAR_FUTURE)
    trade = deal(house, "USDF", 500, buyer="M01/V0101")
    house.deposit("M01/V0101", 10**11)
    assert "M03" in [call.member.code for call in record_price(actor=None, instrument=future, price=Decimal(3_800))]
    house.go(WEDNESDAY, "11:05")
    with refused("limit_exceeded"):
        give(house, trade, "M01/V0101", "M03/V0101")


def test_a_defaulter_moves_nothing(house):
    listed("USDF")
    clients(house, "M01/V0101", "M04/V0101", "M03/V0101")
    own, cleared = deal(house, "USDF"), deal(house, "USDF", buyer="M04/P0101")
    of_a_client, waiting = deal(house, "USDF", buyer="M01/V0101"), house.trade("M01/")
    declare_default(actor=None, member=house.members["M01"], reason="Unpaid")
    for act in (
        lambda: move(house, own, V0101=1),
        lambda: move(house, own, who="operator", V0101=1),
        lambda: move(house, cleared, who="M04", V0101=1),
        lambda: move(house, waiting, T0101=100),
        lambda: give(house, of_a_client, "M01/V0101", "M03/V0101"),
    ):
        with refused("in_default"):
            act()
    assert move(house, waiting, who="operator", T0101=100).type == "D"


def test_nothing_leaves_the_account_of_a_client_in_default(house):
    listed("USDF")
    defaulter, *_others = clients(house, "M01/V0101", "M01/V0102", "M03/V0101")
    trade = deal(house, "USDF", buyer="M01/V0101")
    terms = {"declaration": "Unpaid margin", "unpaid": 1, "plan": "Close out"}
    case = report_default(actor=None, member=house.members["M01"], account=defaulter, **terms)
    decide_default(actor=None, case=case, approve=True)
    with refused("in_default"):
        move(house, trade, V0102=1)
    with refused("in_default"):
        give(house, trade, "M01/V0101", "M03/V0101")


def test_dollar_options_are_exercised_against_the_trm(house):
    Instrument.objects.create(symbol="TRM", kind="index")
    house.close_at("TRM", 4_000, date(2026, 7, 7))
    listed("USDF", 4_040)
    for kind in ("call", "put"):
        listed(kind.upper(), 30, kind, expiry=WEDNESDAY, strike=4_010, volatility="0.15")
    deal(house, "CALL", 10, "30")
    deal(house, "PUT", 1, "30", buyer="M03/P0101")
    house.close_at("USDF", 4_040)
    house.close_at("TRM", 4_000)
    house.go(WEDNESDAY, "20:00")
    assert paid("exercise", WEDNESDAY) == {"M03": 50_000 * 10, "M02": -50_000 * 10}


def test_an_option_is_never_exercised_against_its_own_price(house):
    listed("USDF", expiry=WEDNESDAY)
    listed("PUT", 11, "put", expiry=THURSDAY, strike=4_000, volatility="0.15")
    deal(house, "PUT", 1, "11")
    house.close_at("PUT", 11, THURSDAY)
    with refused("no_price"):
        exercised_against(Basis(THURSDAY), Instrument.objects.get(symbol="PUT"))


@pytest.mark.parametrize(
    ("origin", "destination", "case"),
    [
        ((False, False), (False, False), "clients"),
        ((False, True), (True, False), "to_own"),
        ((True, False), (False, True), "from_own"),
        ((False, False), (True, False), None),
        ((True, False), (False, False), None),
        ((True, False), (True, False), None),
    ],
)
def test_the_three_cases_of_a_give_up(origin, destination, case):
    assert rules.give_up_case(rules.End(*origin), rules.End(*destination)) == case


def test_an_own_trade_is_given_up_only_to_the_members_account_as_a_client_and_back(house):
    listed("USDF")
    Member.objects.filter(code="M01").update(nit="900182389-4")
    as_a_client = house.holder("Firma Uno S.A.", "900182389-4", "M03", document_type="NIT")
    client_account(house, "M03/V0101", holder=as_a_client)
    client_account(house, "M03/V0102", holder=house.holder(member="M03"))
    trade = deal(house, "USDF")
    asked = request_give_up(
        actor=house.user("M01"), fraction=trade.fractions.get(side="buy"), member=house.members["M03"], reference="R"
    )
    for account in ("P0101", "V0102"):
        with refused("no_give_up_case"):
            decide_give_up(actor=house.user("M03"), give_up=asked, approve=True, account=account)
    decide_give_up(actor=house.user("M03"), give_up=asked, approve=True, account="V0101")
    assert (fresh(asked).case, give(house, trade, "M03/V0101", "M01/P0101").case) == ("from_own", "to_own")


def test_a_loan_has_no_give_up_page(house):
    house.deposit("M01/P1301", 10**9)
    fraction = house.loan().fractions.get(side="buy")
    assert house.browser("M01").get(f"/give-ups/new/{fraction.pk}/").status_code == 404
    body = {"fraction": fraction.pk, "member": "M03", "reference": "R"}
    assert house.api("M01").post("/api/v1/give-ups/", body).json()["error"]["code"] == "not_allocated"


@pytest.mark.pdf
def test_a_later_annulment_undoes_give_ups_and_takes_back_what_was_paid(house):
    listed("USDF")
    listed("CALL", 30, "call", expiry=TUESDAY, strike=4_010, volatility="0.15")
    giver, _taker = clients(house, "M01/V0101", "M03/V0101")
    future, option = deal(house, "USDF", 2, buyer="M01/V0101"), deal(house, "CALL", 1, "30")
    share = house.trade()
    house.close_at("USDF", 4_010)
    house.go(THURSDAY, "10:00")
    give(house, future, "M01/V0101", "M03/V0101")
    for trade in (future, option):
        assert house.api("exchange").post(f"/api/v1/trades/{trade}/annulment/", {"note": "Error"}).status_code == 200
    with refused("too_late"):
        annul_trade(actor=None, trade=share)
    assert "result is still to be settled" in results_left(Account.objects.filter(pk=giver.pk))
    assert any(f"Trade {future} is annulled" in text for text in house.inbox("M03"))
    certificate = text_of(house.api("M01").get(f"/api/v1/trades/{future}/pdf/").content)
    assert all(words in certificate for words in ("M01/V0101: Buy 2", "Give-up", "Annulment · Error", "2.2.3.1"))
    assert "M02" not in certificate
    house.close_at("USDF", 4_500)
    settle_derivatives(THURSDAY)
    assert paid("variation", THURSDAY) == {"M01": -2 * 50_000 * 10, "M02": 2 * 50_000 * 10}
    assert paid("premium", THURSDAY) == {"M01": 50_000 * 30, "M02": -50_000 * 30}
    assert not results_left(Account.objects.all())
