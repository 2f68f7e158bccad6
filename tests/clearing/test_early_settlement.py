from datetime import date

import pytest

from accounts.models import Position
from clearing.early.services import decide_early_settlement, request_early_settlement
from clearing.models import Instruction, Payment
from clearing.released import repriced
from core.clock import SimulatedClock
from core.models import JobRun, Message
from core.refusals import Refusal
from portal.timetable.runner import run_due
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, at_once, fresh, moment, refused


def ask(house, trade, day, who="M01", **options):
    return request_early_settlement(actor=house.user(who), trade=trade, new_date=day, **options)


def answer(house, request, who="M02", approve=True):
    decide_early_settlement(actor=house.user(who), request=request, approve=approve)
    return fresh(request).status


def test_re_pricing_keeps_a_repos_rate_and_shares_a_premium_by_days():
    assert repriced("repo", 1_000_000, 1_210_000, 20, 10) == 1_100_000
    assert repriced("ttv", 0, 1_000, 6, 1) == 167


def test_an_approved_cash_trade_settles_alone_on_its_new_date(house):
    trade, _other = house.trade(), house.trade(quantity=7)
    house.user("M02")
    request = ask(house, trade, THURSDAY)
    assert house.inbox("M02") == [f"The counterparty asks to settle trade {trade} early, on 2026-07-09."]
    with refused("forbidden"):
        answer(house, request, "M01")
    assert answer(house, request) == "approved"
    assert trade.records.get().type == "F" and Position.objects.filter(settlement_date=THURSDAY).count() == 2
    assert Message.objects.filter(reference__contains="early:").count() == 2  # the exchange and the depository
    house.go(FRIDAY, "18:00")
    assert set(Instruction.objects.filter(member__code="M01").values_list("settlement_date", "quantity", "status")) == {
        (THURSDAY, 100, "settled"),
        (FRIDAY, 7, "settled"),
    }
    assert Payment.objects.get(member__code="M01").amount == -14_000 and not Position.objects.exists()


def test_which_requests_need_no_answer(house):
    house.deposit("M01/P1301", 10**8)
    cases = [
        (
            house.trade(
                seller="M01/T0102",
            ),
            "M01",
            False,
            "approved",
        ),
        (house.repo(), "M02", False, "approved"),
        (house.repo(), "M02", True, "pending"),
        (house.repo(), "M01", False, "pending"),
        (house.loan(recall=True), "M02", False, "approved"),
        (house.loan(recall=True), "M01", False, "pending"),
        (house.loan(), "M02", False, "pending"),
    ]
    house.go(THURSDAY, "09:00")
    assert [ask(house, trade, THURSDAY, who, reprices=reprices).status for trade, who, reprices, _ in cases] == [
        case[-1] for case in cases
    ]


def test_a_re_priced_repo_returns_for_its_new_amount(house):
    repo = house.repo(final=1_500_000 * 1_030_301 // 10**6 + 1)  # 1% every two days, for six days
    with refused("opening_day"):
        ask(house, repo, FRIDAY)
    house.go(THURSDAY, "09:00")
    body = {"trade": repo.trade, "new_date": FRIDAY, "reprices": True}
    preview = house.api("M01").post("/api/v1/early-settlements/", body | {"preview": True}).json()
    assert (preview["id"], preview["new_amount"]) == (None, 1_515_000)
    made = house.api("M01").post("/api/v1/early-settlements/", body).json()
    house.api("M02").post(f"/api/v1/early-settlements/{made['id']}/decision/", {"approve": True})
    house.go(FRIDAY, "10:00")
    assert repo.legs.get(kind="return", status="settled").instructions.get(side="sell").cash == -1_515_000


@pytest.mark.parametrize("day", [date(2026, 7, 7), FRIDAY, TUESDAY])
def test_the_new_date_lies_between_today_and_the_day_before(house, day):
    with refused("invalid_date"):
        ask(house, house.trade(), day)


def test_a_request_is_turned_down_withdrawn_or_lapses(house):
    trade = house.trade()
    assert answer(house, ask(house, trade, THURSDAY), approve=False) == "rejected"
    assert answer(house, ask(house, trade, THURSDAY), "M01", approve=False) == "withdrawn"
    request = ask(house, trade, THURSDAY)
    with refused("already_asked"):
        ask(house, trade, THURSDAY, "M02")
    house.go(FRIDAY, "09:00")
    assert (fresh(request).status, fresh(trade).settlement_date) == ("lapsed", FRIDAY)
    with refused("too_late"):
        ask(house, trade, FRIDAY)


@pytest.mark.parametrize(
    ("day", "hour", "outcome"),
    [(THURSDAY, "12:00", "approved"), (THURSDAY, "19:00", "lapsed"), (FRIDAY, "12:00", "lapsed")],
)
def test_an_approval_racing_the_days_jobs_settles_the_trade_exactly_once(live_house, day, hour, outcome):
    trade = live_house.trade()
    live_house.go(THURSDAY, "11:00")
    request, _ = ask(live_house, trade, THURSDAY), live_house.user("M02")
    SimulatedClock.objects.update(now=moment(day, hour), target=moment(day, hour))
    answered, _ = at_once(lambda: answer(live_house, request), run_due)
    live_house.go(FRIDAY, "18:00")
    assert fresh(request).status == outcome and isinstance(answered, Refusal) == (outcome == "lapsed")
    assert sorted(Instruction.objects.values_list("quantity", "status")) == [(-100, "settled"), (100, "settled")]


def test_an_extension_moves_the_jobs_that_follow_its_session(house):
    run_due()
    body = {"session": "repo_settlement", "reason": "The bank is late"}
    made = house.api("M02").post("/api/v1/extensions/", body).json()
    assert house.api("M02").post("/api/v1/extensions/", body).json()["error"]["code"] == "once_a_day"
    assert house.api("M04").post("/api/v1/extensions/", body).status_code == 403
    house.browser("operator").post("/extensions/", {"row": made["id"], "approve": ""})
    run_due()
    assert JobRun.objects.get(job="repo_end").due_at == moment(WEDNESDAY, made["until"]) > moment(WEDNESDAY, "18:00")


def test_the_page_offers_only_own_trades_that_settle_after_today(house):
    own, others = house.trade(), house.trade(buyer="M04/T0101")
    page = house.browser("M01").get("/early-settlements/new/").text
    assert f"{own.path}early/" in page and others.path not in page
    house.go(FRIDAY, "09:00")
    assert own.path not in house.browser("M01").get("/early-settlements/new/").text
