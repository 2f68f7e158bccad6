"""Default auctions (arts. 5.8.3.1–5). M03 defaults; M01, M02 and M05 bid."""

import json
from datetime import time
from decimal import Decimal

import pytest
from django.contrib import admin
from django.db.models import F, Sum
from django.urls import reverse

from accounts.members.services import set_firm_status
from accounts.models import Account, Member, Position
from accounts.webhooks.models import Delivery
from accounts.webhooks.services import register_webhook
from clearing.default import porting
from clearing.default.auctions.awarding import award_lot
from clearing.default.auctions.bidding import place_bid
from clearing.default.auctions.endings import cancel_auction
from clearing.default.auctions.hedges import record_hedge
from clearing.default.auctions.opening import open_auction, open_drill
from clearing.default.close_out import close_out
from clearing.membership.moving import move_to_clearer
from clearing.models import Auction, Award, Charge, Lot, Record, SealedBid
from core import clock, ledger
from core.models import Approval, AuditRecord, Entry, Message, Notification
from core.money import share_out
from guarantees.models import Holding
from portal.verify.report import verify_books
from tests.accounts.test_membership import admit, approve
from tests.clearing.test_default_segments import assert_books_in_order, borne, cash_in, charged, declare
from tests.clearing.test_derivatives import ONE_DOLLAR_FUTURE, client_account, deal, listed, paid
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, fresh, net_flow, refused

MILLION = 10**6
DEADLINE = time(11, 0)


@pytest.fixture
def house(house):
    admit(house, "M05", "equities", "derivatives")
    listed("USDF")
    return house


def opened(default, *lots, segment="derivatives", hour=DEADLINE, **terms):
    terms = {"segment": segment, "lots": [each.split() for each in lots], "day": clock.today(), "hour": hour, **terms}
    return list(open_auction(actor=None, default=default, **terms).lots.order_by("number"))


def bid(house, lot, code, price, units=1):
    return place_bid(actor=house.user(code), lot=lot, member=house.members[code], price=price, units=units)


def award(house, *lots, **terms):
    house.go(clock.today(), max(clock.now().time(), lots[0].auction.deadline.astimezone(clock.BOGOTA).time()))
    return [award_lot(actor=None, lot=lot, **terms) for lot in lots]


def finish(default):
    close_out(actor=None, default=default, taker=None, prices={})
    assert ledger.balances("house:auctions") == {}
    assert_books_in_order()
    return fresh(default).report


def nets(symbol):
    held = Position.objects.filter(instrument__symbol=symbol).values_list("account__member__code")
    return {code: net for code, net in held.annotate(net=Sum(F("bought") - F("sold"))) if net}


def two_families(house):
    """Margins of 1,260 million in dollars and 280 in Ecopetrol. M05 holds nothing."""
    listed("ECOF", 2_000, group="ECOPETROL", multiplier=1_000)
    deal(house, "USDF", 60, buyer="M03/P0101", seller="M02/P0101")
    deal(house, "USDF", 40, buyer="M03/P0101", seller="M01/P0101")
    deal(house, "ECOF", 1_000, "2000", buyer="M03/P0101", seller="M01/P0101")
    house.go(THURSDAY, "10:00")


# Lot 1 lacks 280 million after levels 1 and 2. M01's 770 are split 504 to 280, as its risks; M05's 380 as the lots'.
LEVEL_THREE = share_out(280 * MILLION, [495 * MILLION, 380 * MILLION, 310_909_091])
BIDS = [(0, "M02", -520, 8), (0, "M01", -510, 5), (0, "M05", -500, 3), (1, "M01", -10, 10)]


@pytest.mark.pdf
def test_two_lots_go_to_several_winners_and_the_loss_is_shared_by_lot(house):
    two_families(house)
    default = declare(house)
    operator = house.api("operator")
    families = operator.post("/api/v1/auctions/families/", {"member": "M03", "segment": "derivatives"}).json()
    assert [each["code"] for each in families] == ["ECOPETROL", "USD"]
    terms = {"segment": "derivatives", "lots": [["USD"], ["ECOPETROL"]], "day": THURSDAY, "hour": "11:00", "units": 10}
    assert operator.post("/api/v1/auctions/", terms | {"default": default.pk}, format="json").status_code == 202
    approve(house)
    lots = list(Lot.objects.order_by("number"))
    assert [(lot.risk, lot.minimums) for lot in lots] == [
        (100 * ONE_DOLLAR_FUTURE, {"M01": 5, "M02": 8}),
        (280 * MILLION, {"M01": 10, "M02": 1}),
    ]
    assert lots[0].levels == {
        "first": round(3_910 * MILLION * 1_260 / 1_540),
        "second": round(1_000 * MILLION * 1_260 / 1_540),
        "third": {"M01": 495 * MILLION, "M02": 380 * MILLION, "M05": 310_909_091},
    }
    assert "must bid by" in house.browser("M02").get("/").text
    for lot, code, price, units in BIDS:
        body = {"price": price * MILLION, "units": units}
        assert house.api(code).post(f"/api/v1/auction-lots/{lots[lot].pk}/bids/", body).status_code == 201
    house.go(THURSDAY, "11:00")
    for lot in lots:
        assert operator.post(f"/api/v1/auction-lots/{lot.pk}/award/", {}, format="json").status_code == 202
        approve(house)

    assert (nets("USDF"), nets("ECOF")) == ({"M05": 30, "M01": 50 - 40, "M02": 20 - 60}, {})
    assert charged("auction") == {"M05": 1_500 * MILLION, "M01": 2_650 * MILLION, "M02": 1_040 * MILLION}
    assert house.inbox("M02")[-1] == f"M02 had to bid for lot {lots[1].name}, and did not."
    funding = json.dumps(house.api("M05").get("/api/v1/funding/").json())
    assert '"auction"' in funding and str(1_500 * MILLION) in funding
    assert_books_in_order()

    assert operator.post(f"/api/v1/defaults/{default.pk}/close-out/", {}, format="json").status_code == 202
    approve(house)
    assert borne(fresh(default).report) == [
        (1, "M03", 1_540 * MILLION),
        (2, "M03", 750 * MILLION),
        (3, "M03", 1_620 * MILLION),
        (4, "", 1_000 * MILLION),
        *((5, code, amount) for code, amount in zip(("M01", "M02", "M05"), LEVEL_THREE, strict=True)),
    ]
    segments = house.api("M02").get(f"/api/v1/defaults/{default.pk}/").json()["report"]["segments"]
    [by_lot] = [each["by_lot"] for each in segments if each["by_lot"]]
    assert by_lot["lots"][0]["parts"] == [{"who": "M02", "assigned": 380 * MILLION, "used": LEVEL_THREE[1]}]
    assert "The loss by lot and level" in house.browser("M02").get(default.path).text
    assert house.api("M02").get(f"/api/v1/auctions/{lots[0].auction_id}/pdf/").content.startswith(b"%PDF")
    house.go(FRIDAY, "09:00")
    assert ledger.balances("house:auctions") == ledger.balances("house:daily") == {}
    assert_books_in_order()

    Charge.objects.create(computed_on=FRIDAY, member=house.members["M05"], concept="auction", amount=1)
    assert [each.title for each in verify_books().failed] == [
        "Winners are charged what they bid, and nothing in a drill"
    ]


def test_a_drill_reaches_the_same_result_and_changes_nothing(house):
    two_families(house)
    before = [model.objects.count() for model in (Entry, Charge, Record)], list(Position.objects.values())
    terms = {"segment": "derivatives", "lots": [["USD"], ["ECOPETROL"]], "day": THURSDAY, "hour": DEADLINE}
    drill = open_drill(actor=None, member=house.members["M03"], units=10, **terms)
    lots = list(drill.lots.order_by("number"))
    for lot, code, price, units in BIDS:
        bid(house, lots[lot], code, price * MILLION, units)
    award(house, *lots)
    assert [amount for layer, _who, amount in borne(fresh(drill).report) if layer == 5] == LEVEL_THREE
    assert ([model.objects.count() for model in (Entry, Charge, Record)], list(Position.objects.values())) == before
    seen = house.api("M02").get(f"/api/v1/auctions/{drill.pk}/")
    assert seen.json()["would_bear"] == LEVEL_THREE[1] and seen.json()["lots"][0]["levels"]["first"] is None
    assert "M03" not in seen.text + house.browser("M02").get(drill.path).text + "".join(house.inbox("M02"))
    assert "The close-out that would follow" in house.browser("operator").get(drill.path).text
    assert house.api("M03").get(f"/api/v1/auctions/{drill.pk}/").status_code == 404
    assert_books_in_order()


SECRET = 7_654_321


def everything_read_by(house, who, lot):
    """Without separators, so that a figure is found however it is written."""
    auction = lot.auction
    pages = ["/", "/auctions/", auction.path, f"/auctions/lots/{lot.pk}/award/", f"/auctions/lots/{lot.pk}/bid/"]
    pages += [reverse(name) for name in ("inbox", "approvals", "audit", "funding", "admin:core_auditrecord_changelist")]
    pages += [f"{reverse('search')}?q={lot.name}", auction.default.path, f"{auction.default.path}close-out/"]
    pages += [f"/approvals/{pk}/" for pk in Approval.objects.values_list("pk", flat=True)]
    routes = ["auctions/", f"auction-lots/{lot.pk}/", "approvals/", "notifications/", "funding/", "charges/"]
    browser, api = house.browser(who), house.api(who)
    texts = [*(browser.get(url).text for url in pages), *(api.get(f"/api/v1/{url}").text for url in routes)]
    texts.append(browser.post(f"/auctions/lots/{lot.pk}/award/").text if lot.status == "open" else "")
    return "".join(texts).replace(",", "")


def test_no_firm_sees_anothers_bid_and_no_operator_before_the_deadline(house):
    trade = deal(house, "USDF", 2, buyer="M03/P0101")
    Member.objects.filter(code="M01").update(four_eyes=True)
    register_webhook(actor=house.user("M02"), url="https://hooks.test.invalid/in")
    house.user("operator"), house.user("M01.2")
    [lot] = opened(declare(house), "USD")
    assert house.api("M01").post(f"/api/v1/auction-lots/{lot.pk}/bids/", {"price": -SECRET}).status_code == 202
    house.api("M01.2").post(f"/api/v1/approvals/{Approval.objects.get().pk}/decision/", {"approve": True})
    bid(house, lot, "M02", -9 * MILLION)

    assert str(SECRET) in everything_read_by(house, "M01", lot)
    for who in ("operator", "M02"):
        assert str(SECRET) not in everything_read_by(house, who, lot)
    for who in ("M03", "M04"):  # the defaulter, and a member that the bidder clears for
        assert house.api(who).get(f"/api/v1/auction-lots/{lot.pk}/").status_code == 404
    bidders = house.api("operator").get(f"/api/v1/auction-lots/{lot.pk}/").json()["bidders"]
    assert [(each["has_bid"], each["bid"]) for each in bidders] == [(True, None), (True, None), (False, None)]
    stored = [list(model.objects.values()) for model in (AuditRecord, Notification, Message, Delivery)]
    assert all(stored) and str(SECRET) not in str(stored)
    assert not any(admin.site.is_registered(model) for model in (SealedBid, Award, Lot, Approval))
    with refused("still_sealed"):
        award_lot(actor=house.user("operator"), lot=lot)

    house.go(WEDNESDAY, "11:00")
    assert str(SECRET) in house.browser("operator").get(lot.auction.path).text.replace(",", "")
    assert str(SECRET) not in everything_read_by(house, "M02", lot)
    award(house, lot)
    seen = house.api("M02").get(f"/api/v1/auction-lots/{lot.pk}/")
    assert seen.json()["price"] == -SECRET and "M01" not in seen.text  # the result, without its winner
    assert "M01" not in house.browser("M03").get(trade.path).text


def test_bids_of_an_auction_that_is_cancelled_early_are_never_opened(house):
    deal(house, "USDF", 2, buyer="M03/P0101")
    default = declare(house)
    [lot] = opened(default, "USD")
    bid(house, lot, "M02", -SECRET)
    with refused("already_in_lot"):
        opened(default, "USD")
    cancel_auction(actor=None, auction=lot.auction, reason="Wrong lots")
    with refused("bidding_closed"):
        bid(house, lot, "M01", 0)
    house.go(WEDNESDAY, "11:30")
    assert str(SECRET) not in everything_read_by(house, "operator", fresh(lot))
    with refused("already_decided"):
        award_lot(actor=None, lot=lot)


def test_bad_terms_and_bad_bids_are_refused_by_their_cause(house):
    deal(house, "USDF", 10, buyer="M03/P0101")
    default = declare(house)
    for code, lots, terms in (
        ("invalid_lots", [], {}),
        ("invalid_lots", ["COLCAP"], {}),
        ("already_in_lot", ["USD", "USD"], {}),
        ("invalid_deadline", ["USD"], {"hour": time(10, 0)}),
        ("invalid_deadline", ["USD"], {"hour": time(19, 0)}),
        ("invalid", ["USD"], {"coefficient": Decimal("1.1")}),
        ("outside_segment", ["USD"], {"segment": "metals"}),
    ):
        with refused(code):
            opened(default, *lots, **terms)
    [lot] = opened(default, "USD", units=10)
    for code, who, price, units in (
        ("invalid_units", "M02", 0, 9),  # it holds all the similar risk
        ("invalid_units", "M01", 0, 11),
        ("invalid", "M01", -(10**14), 1),
        ("not_invited", "M03", 0, 10),
        ("not_invited", "M04", 0, 10),
    ):
        with refused(code):
            bid(house, lot, who, price, units)
    with refused("forbidden"):
        place_bid(actor=house.user("M01"), lot=lot, member=house.members["M02"], price=0, units=10)
    bid(house, lot, "M01", 0, 9)
    house.go(WEDNESDAY, "11:00")
    with refused("bidding_closed"):
        bid(house, lot, "M02", 0, 10)
    assert award(house, lot)[0].status == "unsold" and nets("USDF") == {"M03": 10, "M02": -10}

    [again] = opened(default, "USD", hour=time(18, 0))
    bid(house, again, "M02", 0)
    house.go(WEDNESDAY, "19:00")
    with refused("lapsed"):
        award_lot(actor=None, lot=again)
    with refused("taker_needed"):
        close_out(actor=None, default=default, taker=None, prices={"USDF": Decimal(4_000)})


def test_a_bid_can_be_replaced_rejected_or_void_and_must_fit_its_members_limit(house):
    deal(house, "USDF", 10, buyer="M03/P0101")
    admit(house, "M06", "derivatives")
    [lot] = opened(declare(house), "USD")
    for code, price in (("M01", 1), ("M02", 5), ("M01", 5), ("M02", 5), ("M05", 8), ("M06", 9)):
        bid(house, lot, code, price)
    set_firm_status(actor=None, firm=house.members["M06"], status="suspended")
    house.equity("M05", 1)
    with refused("limit_exceeded"):
        award(house, lot)
    with refused("invalid"):
        award(house, lot, rejected=[house.members["M05"]])
    award(house, lot, rejected=[house.members["M05"]], reason="Over its limit")
    assert charged("auction") == {"M02": -5}  # sent twice, its bid kept its place before M01's


def test_a_hedge_lessens_the_risk_and_goes_into_the_lot(house):
    deal(house, "USDF", 10, buyer="M03/P0101")
    house.equity("M03", 1)
    default = declare(house)
    terms = {"segment": "derivatives", "counterparty": house.members["M05"], "symbol": "USDF", "price": Decimal(3_990)}
    for code, changes in (
        ("adds_risk", {"is_buy": True}),
        ("adds_risk", {"quantity": 20}),
        ("unknown_instrument", {"symbol": "ISA"}),
        ("invalid", {"symbol": ""}),
        ("inactive_member", {"counterparty": house.members["M03"]}),
    ):
        with refused(code):
            record_hedge(actor=None, default=default, **{"is_buy": False, "quantity": 8} | terms | changes)
    body = terms | {"counterparty": "M05", "is_buy": False, "quantity": 8}
    assert house.api("operator").post(f"/api/v1/defaults/{default.pk}/hedges/", body, format="json").status_code == 202
    assert "25,200,000" in house.browser("operator.2").get(f"/approvals/{Approval.objects.get().pk}/").text
    approve(house)
    [lot] = opened(default, "USD")
    assert (lot.risk, lot.value) == (2 * ONE_DOLLAR_FUTURE, -8 * 50_000 * 10)
    assert set(lot.minimums) == {"M02", "M05"}
    with refused("auction_open"):
        record_hedge(actor=None, default=default, is_buy=False, quantity=1, **terms)
    close_out(actor=None, default=default, taker=house.members["M01"], prices={"USDF": Decimal(4_000)})
    assert fresh(lot).status == "cancelled" and nets("USDF") == {"M01": 2, "M05": 8, "M02": -10}
    assert_books_in_order()


def test_contracts_that_do_not_divide_by_units_are_evened_out_in_cash(house):
    deal(house, "USDF", 1, "3900", buyer="M03/P0101")
    house.go(THURSDAY, "10:00")
    deal(house, "USDF", 2, "3988", buyer="M03/P0101")  # 1,200,000 that no close has paid yet
    default = declare(house)
    [lot] = opened(default, "USD", units=2)
    for code in ("M01", "M05"):
        bid(house, lot, code, 500_000)
    award(house, lot)
    assert nets("USDF") == {"M01": 2, "M05": 1, "M02": -3}
    assert finish(default)["loss"] == -MILLION
    house.go(THURSDAY, "20:00")
    variation, auction = paid("variation", THURSDAY), charged("auction")
    assert [variation.get(code, 0) + auction[code] for code in ("M01", "M05")] == [600_000 - 500_000] * 2


def test_a_client_answers_for_its_own_part_and_a_cleared_members_gain_is_its_own(house):
    client = client_account(house, "M01/V0101")
    elsewhere = client_account(house, "M02/V0101")
    house.deposit("M01/V0101", 50 * MILLION)
    deal(house, "USDF", 1, "4100", buyer="M01/V0101")  # worth −5 million
    deal(house, "USDF", 3, "3900", buyer="M04/P0101")  # worth 15 million
    default = declare(house, "M01")
    [lot] = opened(default, "USD")
    bid(house, lot, "M05", 6 * MILLION)  # a discount of 4 million, borne 1 to 3
    award(house, lot)
    with refused("auctioned"):
        porting.port_account(actor=None, default=default, account=client, target=elsewhere)
    general = admit(house, "M06", "equities", "derivatives", kind="general")
    with refused("auctioned"):
        move_to_clearer(actor=None, member=house.members["M04"], clearer=general, grounds="Its clearer's default")
    assert finish(default)["loss"] == 0
    assert (cash_in(client), cash_in(house.account("M04/P0101"))) == (44 * MILLION, 12 * MILLION)


def test_a_default_that_is_withdrawn_after_an_award_pays_for_it(house):
    deal(house, "USDF", 1, buyer="M03/P0101")
    default = declare(house)
    [lot] = opened(default, "USD")
    bid(house, lot, "M01", -MILLION)
    award(house, lot)
    porting.withdraw_default(actor=None, default=default, reason="It had paid")
    assert charged("auction") == {"M01": MILLION, "M03": -MILLION}
    assert ledger.balances("house:auctions") == {}
    assert_books_in_order()


def test_cash_trades_repos_and_their_pledges_are_split_and_settle_under_the_winners(house):
    Account.objects.create(member=house.members["M03"], code="T0301", kind="isa", book="financing")
    house.trade("M03/P1401", "M02/T0101", 1_000)
    house.trade("M03/C0001", "M02/T0101", 500)
    repo = house.repo("M03/P1301", "M02/P1301", until=FRIDAY, buyer_fractions=[["P1301", 600, ""], ["T0301", 400, ""]])
    house.go(WEDNESDAY, "10:30")
    default = declare(house)
    [lot] = opened(default, "ECOPETROL", segment="equities", units=10)
    assert (lot.risk, lot.value) == ((1_500 + 1_000) * 2_000 * 20 // 100, 1_503_000)
    positions = house.api("M01").get(f"/api/v1/auction-lots/{lot.pk}/positions/").json()
    assert sorted(each["quantity"] for each in positions) == [-600, -400, 400, 500, 600, 1_000]
    bid(house, lot, "M01", 150_000, 7)
    bid(house, lot, "M05", 140_000, 7)
    award(house, lot)
    pledged = Holding.objects.filter(purpose="repo", quantity__gt=0)
    assert dict(pledged.values_list("member__code", "quantity")) == {"M01": 700, "M05": 300}
    assert charged("auction") == {"M01": -1_050_000, "M05": -420_000}
    finish(default)
    house.go(FRIDAY, "18:00")
    assert repo.legs.get(kind="return").status == "settled" and not pledged.exists()
    assert [net_flow(f"securities:{code}:P1401", "ECOPETROL") for code in ("M01", "M05")] == [1_050, 450]
    assert_books_in_order()


def test_a_lot_whose_positions_have_moved_since_is_not_awarded(house):
    house.trade("M03/T0101")
    house.trade("M03/T0102")
    default = declare(house)
    [lot] = opened(default, "ECOPETROL", segment="equities")
    bid(house, lot, "M01", 0)
    ends = {"account": house.account("M03/T0101"), "target": house.account("M01/T0101")}
    porting.port_account(actor=None, default=default, **ends)
    with refused("lot_changed"):
        award(house, lot)
    assert not Award.objects.exists() and Auction.objects.get().lots.get().status == "open"
