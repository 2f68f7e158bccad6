from decimal import Decimal

import pytest

from accounts.models import Member
from accounts.sas.life_cycle import set_account_status
from core import ledger, transfers
from guarantees.collateral.rules import Pledge, value_pledges
from guarantees.margin.haircuts import Asset, share_haircut
from guarantees.models import CollateralRequest, Holding
from guarantees.requests.services import cancel_request, decide_release, request_release
from market.models import Instrument
from portal.timetable import runner
from portal.timetable.runner import run_due
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, at_once, moment, refused
from tests.portal.test_statements import text_of


def release(house, holding, quantity, **more):
    return request_release(actor=house.user(holding.member.code), holding=holding, quantity=quantity, **more)


def steps(request):
    return list(request.steps.values_list("what", flat=True))


def balance(holding):
    holding.refresh_from_db()
    assert ledger.balances(holding.ledger_account).get(holding.asset, 0) == holding.quantity
    return holding.quantity, holding.reserved, holding.leaving


def excess(house, holding):
    return house.api(holding.member.code).get(f"/api/v1/collateral/{holding.pk}/excess/").json()["quantity"]


def test_haircuts(house):
    assert share_haircut(Decimal("0.2"), Decimal("0.75")) == Decimal("0.32")  # 0.85 × 0.2 + 0.15
    Instrument.objects.create(symbol="TES31", kind="tes")
    house.close_at("TES31", 95)
    house.set("modified_duration", 4, "TES31")
    house.deposit("M01/T0101", 1_000_000, "TES31")
    house.deposit("M01/T0101", 100, "ECOPETROL")
    house.deposit("M01/C0001", 100, "ECOPETROL", "client")
    values = [row["value"] for row in house.api("M01").get("/api/v1/collateral/").json()["results"]]
    assert values == [874_000, 136_000, 0]  # 950,000 × (1 − 8%), and 200,000 × (1 − 32%)


def test_the_concentration_cap_spares_shares_that_back_their_own_sale():
    capped = {1: Asset(Decimal(10), Decimal(0), True, True, Decimal(3_000))}
    pledges = [Pledge("position", 1, 500, net_sale=100), Pledge("position", 1, 200), Pledge("individual", 1, 900)]
    assert [each.counted for each in value_pledges(pledges, capped)] == [100 + 200, 100, 900]
    only_against_sales = {1: Asset(Decimal(10), Decimal(0), True, False)}
    assert [each.counted for each in value_pledges(pledges, only_against_sales)] == [100, 0, 0]


def test_the_cap_spans_a_clearing_member_and_its_non_clearing_members(house):
    house.set("daily_volume", 1_000_000, "ECOPETROL")  # 30% of it is 150 shares
    for where in ("M01/T0101", "M04/T0101", "M02/T0101"):
        house.deposit(where, 100, "ECOPETROL")
    assert [row["counted"] for row in house.api("operator").get("/api/v1/collateral/").json()["results"]] == [
        75,
        75,
        100,
    ]


@pytest.mark.parametrize(
    ("where", "symbol", "purpose", "code"),
    [
        ("M04", None, "individual", "clearing_members_only"),
        ("M01/T0101", None, "individual", "wrong_purpose"),
        ("M01/C0001", None, "position", "wrong_purpose"),
        ("M01/C0001", None, "client", "shares_only"),
        ("M01", None, "position", "invalid_account"),
        ("M01/T0101", "COLCAP", None, "ineligible_asset"),
    ],
)
def test_what_cannot_be_posted(house, where, symbol, purpose, code):
    Instrument.objects.create(symbol="COLCAP", kind="index")
    with refused(code):
        house.deposit(where, 1, symbol, purpose)


def test_a_release_is_reserved_sent_and_confirmed_up_to_the_excess(house):
    holding = house.deposit("M01/T0101", 100_000)
    house.trade()
    assert excess(house, holding) == 60_000
    with refused("insufficient_excess"):
        release(house, holding, 60_001)
    with refused("forbidden"):
        request_release(actor=house.user("M01.operations"), holding=holding, quantity=1)
    request = release(house, holding, 50_000, key="k1")
    assert release(house, holding, 50_000, key="k1") == request
    with refused("conflicting_request"):
        release(house, holding, 1, key="k1")
    assert (balance(holding), excess(house, holding)) == ((100_000, 50_000, 0), 10_000)
    run_due()
    assert (steps(request), balance(holding)) == (["submitted", "sent", "confirmed"], (50_000, 0, 0))


def test_the_excess_of_shares_is_in_whole_shares_after_haircut(house):
    holding = house.deposit("M01/T0101", 100, "ECOPETROL")
    house.trade()
    assert excess(house, holding) == 70  # 30 × 1,360 covers 40,000, and 29 does not


def test_it_is_checked_again_when_executed(house):
    holding = house.deposit("M01/T0101", 100_000)
    request = release(house, holding, 100_000)
    house.trade()
    run_due()
    assert (steps(request), balance(holding)) == (["submitted", "no_excess"], (100_000, 0, 0))


def test_what_the_depository_refuses_is_voided(house, monkeypatch):
    holding = house.deposit("M01/T0101", 100)
    monkeypatch.setitem(runner.HANDLERS, transfers.ORDER, lambda order: transfers.confirm(order, [0]))
    request = release(house, holding, 100)
    house.deposit("M01/T0101", 5)
    assert (steps(request)[-1], balance(holding)) == ("refused", (100, 0, 0))


@pytest.mark.parametrize(
    ("symbol", "invests", "asked", "due"),
    [
        (None, True, (WEDNESDAY, "10:59:59"), (WEDNESDAY, "10:59:59")),
        (None, True, (WEDNESDAY, "11:00"), (THURSDAY, "08:30")),
        (None, False, (WEDNESDAY, "11:00"), (WEDNESDAY, "11:00")),
        (None, True, (THURSDAY, "07:30"), (THURSDAY, "08:30")),
        ("ISA", True, (WEDNESDAY, "17:59"), (WEDNESDAY, "17:59")),
        ("ISA", True, (FRIDAY, "18:00"), (TUESDAY, "08:30")),
    ],
)
def test_late_releases_roll(house, symbol, invests, asked, due):
    Member.objects.update(invests_cash=invests)
    holding = house.deposit("M01/T0101", 100, symbol)
    house.go(*asked)
    request = release(house, holding, 100)
    house.go(*due)
    assert request.steps.get(what="confirmed").at == moment(*due)


def test_a_late_deposit_counts_from_the_next_business_day(house):
    house.go(FRIDAY, "19:00")
    holding = house.deposit("M01/T0101", 100)
    assert balance(holding) == (0, 0, 0)
    house.go(TUESDAY, "07:00")
    assert balance(holding) == (100, 0, 0)


def test_a_non_clearing_members_release_needs_its_clearing_member(house):
    holding = house.deposit("M04/T0101", 100)
    approved, turned_down, cancelled = (release(house, holding, quantity) for quantity in (10, 20, 30))
    run_due()
    assert balance(holding) == (100, 60, 0)
    for who in ("M04", "M02", "M01.administrator", "operator"):
        with refused("forbidden"):
            decide_release(actor=house.user(who), request=approved, approve=True)
    with refused("forbidden"):
        request_release(actor=house.user("M01"), holding=holding, quantity=1)
    decide_release(actor=house.user("M01"), request=approved, approve=True)
    decide_release(actor=house.user("M01"), request=turned_down, approve=False)
    cancel_request(actor=house.user("M04"), request=cancelled)
    run_due()
    assert balance(holding) == (90, 0, 0)
    with refused("too_late"):
        cancel_request(actor=house.user("M04"), request=approved)


def test_a_substitution_deposits_first_and_falls_with_its_deposit(house, monkeypatch):
    cash = house.deposit("M01/T0101", 40_000)
    house.trade()
    with refused("insufficient_excess"):
        release(house, cash, 40_000, substitute={"instrument": house.shares["ECOPETROL"], "quantity": 29})
    substitute = {"instrument": house.shares["ECOPETROL"], "quantity": 30}
    with monkeypatch.context() as depository:
        depository.setitem(runner.HANDLERS, transfers.ORDER, lambda order: transfers.confirm(order, [0]))
        failed = release(house, cash, 40_000, substitute=substitute)
        run_due()
    assert (steps(failed)[-1], balance(cash)) == ("deposit_failed", (40_000, 0, 0))
    done = release(house, cash, 40_000, substitute=substitute)
    run_due()
    assert (balance(cash), balance(done.follows.holding)) == ((0, 0, 0), (30, 0, 0))


def test_a_members_own_guarantee_keeps_its_minimum_and_its_limits(house):
    holding = house.deposit("M02", 1_150_000_000)
    assert excess(house, holding) == 400_000_000  # the two segments' minimums are 500 and 250 million
    house.equity("M02", 10**10)  # an LRI of 100 million, plus the guarantee
    house.trade("M02/T0101", "M03/T0101", 2_500_000)  # uses 1,000 million
    assert excess(house, holding) == 250_000_000


@pytest.mark.parametrize(
    ("account", "pledged", "left"), [("T0101", 150, 50), ("T0101", 99, 99), ("C0001", 60, 0), ("C0001", 150, 50)]
)
def test_pledged_shares_go_back_for_their_own_delivery(house, account, pledged, left):
    holding = house.deposit(f"M02/{account}", pledged, "ECOPETROL", "client" if account == "C0001" else None)
    house.trade(seller=f"M02/{account}")
    if account == "C0001":
        assert excess(house, holding) == max(0, pledged - 100)
    house.go(FRIDAY, "12:00")
    assert balance(holding) == (left, 0, 0)


def test_shares_not_eligible_for_repos_go_back_where_they_back_no_sale(house):
    Instrument.objects.update(is_repo_eligible=False)
    holding = house.deposit("M02/T0101", 130, "ECOPETROL")
    house.trade()
    house.go(THURSDAY, "07:00")
    assert balance(holding) == (100, 0, 0)


def test_an_account_with_collateral_cannot_close(house):
    with refused("not_empty"):
        set_account_status(actor=None, account=house.deposit("M01/T0102", 1).account, status="closed")


def test_two_releases_at_once_cannot_take_the_same_excess(live_house):
    cash = live_house.deposit("M01/T0101", 40_000)
    shares = live_house.deposit("M01/T0101", 30, "ECOPETROL")
    live_house.trade()  # either holding covers it, so only one may go
    results = at_once(lambda: release(live_house, cash, 40_000), lambda: release(live_house, shares, 30))
    assert sorted(getattr(result, "code", "") for result in results) == ["", "insufficient_excess"]


@pytest.mark.pdf
def test_the_api_deposits_releases_and_prints(house):
    api, base = house.api("M01.signer"), "/api/v1/collateral-requests"
    deposit = api.post(
        f"{base}/deposits/", {"purpose": "position", "account": "t0101", "symbol": "ISA", "quantity": 1_500}
    ).json()
    run_due()
    made = api.post(f"{base}/releases/", {"holding": deposit["holding"], "quantity": 1_200}).json()
    run_due()
    assert house.api("M02").post(f"{base}/releases/", {"holding": deposit["holding"], "quantity": 1}).status_code == 404
    text = text_of(api.get(f"{base}/{made['id']}/pdf/", HTTP_ACCEPT="application/pdf").content)
    assert "1,200 ISA" in text and "Confirmed by the simulated depository" in text


def test_the_form_shows_the_effect_first_and_a_double_click_makes_one_request(house):
    client = house.browser("M01", "es")
    form = {"purpose": "client", "account": "C0001", "instrument": "ISA", "quantity": "1.000", "key": "abc"}
    review = client.post("/guarantees/osa/deposit/", form)
    assert "1.000 ISA" in review.text and not CollateralRequest.objects.exists()
    for _ in range(2):
        client.post("/guarantees/osa/deposit/", {**form, "confirm": review.context["typed"]})
    run_due()
    assert Holding.objects.get().quantity == 1_000
    assert "C0001" in client.get("/guarantees/osa/").text
