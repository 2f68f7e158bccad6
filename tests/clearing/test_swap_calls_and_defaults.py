from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum

from accounts.models import Account, Member, SwapSide
from clearing.default.close_out import close_out
from clearing.default.porting import declare_default, port_account
from clearing.fees.accrual import accrue_fees
from clearing.models import Fee
from core import clock
from core.incidents.models import Incident
from guarantees.calls.services import record_price
from guarantees.fund.sizing import size_on
from guarantees.models import Contribution, Holding, MarginCall
from guarantees.watch import follow_calls_now
from portal.funding.schedule import schedule_of
from portal.timetable.runner import run_due
from portal.verify.report import verify_books
from tests.house import THURSDAY, WEDNESDAY, fresh, net_flow
from tests.swaps import BILLION, SwapsDesk, charged, usual_value


@pytest.fixture
def desk(house):
    return SwapsDesk(house)


def extraordinary(code):
    return sum(each.quantity for each in Holding.objects.filter(member__code=code, purpose="extraordinary"))


def test_each_accounts_fall_is_called_once_held_and_given_back_and_the_variation_stays_whole(desk, house):
    desk.swap("M04/P0501", "M02/P0501")
    desk.swap("M02/S0101", "M01/P0501")
    house.deposit("M01", 50 * BILLION)
    for rate in ("0.085", "0.087", "0.08"):
        desk.curve(rate, is_intraday=True)
        run_due()
    first, last = (-round(usual_value(WEDNESDAY, rate)) for rate in ("0.085", "0.08"))
    calls = MarginCall.objects.order_by("member__code", "id").values_list("member__code", "amount", "status")
    assert list(calls) == [(code, amount, "done") for code in ("M01", "M02") for amount in (first, last - first)]
    assert (extraordinary("M02"), net_flow("cash:M02"), net_flow("cash:M04")) == (last, -last, 0)
    [thursday] = schedule_of([house.members["M01"]], [THURSDAY])["M01"]
    assert sum(line.amount for line in thursday.lines if line.concept == "collateral") == last
    assert b"M04/P0501" in house.browser("M01").get(MarginCall.objects.filter(member__code="M01").first().path).content

    house.trade("M02/T0101", "M03/T0101", 10_000, "20000", symbol="ISA")
    [on_shares] = record_price(actor=None, instrument=house.shares["ISA"], price=Decimal(17_000))
    assert on_shares.amount == 10_000 * (3_000 + 1_700)  # the cash for swaps covers none of it
    house.deposit("M02", on_shares.amount)

    desk.close(WEDNESDAY, "0.08")
    assert charged("variation")["M04/P0501"] == -last
    house.go(THURSDAY, "08:45")
    assert extraordinary("M01") == extraordinary("M02") == 0
    assert not verify_books().failed


def test_a_call_that_cannot_be_debited_falls_overdue_and_stops_new_risk(desk, house):
    desk.swap()
    house.shortage("M01", 0, WEDNESDAY)
    desk.curve("0.085", is_intraday=True)
    house.go(WEDNESDAY, "11:01")
    follow_calls_now()
    assert MarginCall.objects.get().status == "overdue"
    assert desk.swap().reason == "limit_exceeded"


def test_an_account_that_cannot_be_margined_keeps_its_margin_and_takes_nothing_new(desk, house):
    desk.swap()
    before = house.api("M01").get("/api/v1/margins/").json()["results"][0]["margin"]
    house.set("swaps_least_scenarios", 251, since=WEDNESDAY)
    assert house.trade().status == "accepted"
    assert {each.code for each in Incident.objects.open()} == {"short_history"}
    account = house.account("M01/P0501")
    assert house.browser("M01").get(f"/guarantees/margin/accounts/{account.pk}/").context["required"] == before
    assert desk.swap().status == "rejected"


def test_a_defaulters_client_is_ported_and_its_own_loss_runs_down_the_waterfall_of_swaps(desk, house):
    holder, twin = (house.holder(member=code) for code in ("M02", "M03"))
    client, target = house.account("M02/S0101"), house.account("M03/S0101")
    for account, person in ((client, holder), (target, twin)):
        Account.objects.filter(pk=account.pk).update(holder=person)
    desk.swap("M02/P0501", "M01/P0501", 2_000 * BILLION)
    desk.swap("M02/S0101", "M01/P0501")
    for code in ("M01", "M03"):
        house.deposit(code, 10 * BILLION, purpose="default_fund")
    default = declare_default(actor=None, member=house.members["M02"], reason="Unpaid")
    port_account(actor=None, default=default, account=client, target=target)
    close_out(actor=None, default=default, taker=house.members["M03"], prices={})
    loss, report = -round(usual_value(WEDNESDAY, notional=2_000 * BILLION)), fresh(default).report
    borne = [(row["segment"], row["layer"], row["amount"]) for row in report["borne"] if row["amount"]]
    assert report["loss"] == loss == sum(amount for _segment, _layer, amount in borne)
    assert {segment for segment, _layer, _amount in borne} == {"swaps"}
    assert borne[:3] == [("swaps", 4, BILLION), ("swaps", 5, 770_000_000), ("swaps", 5, 380_000_000)]
    desk.close()
    assert charged("variation")["M03/P0501"] == -loss
    assert {str(side.account) for side in SwapSide.objects.open().filter(role="payer")} == {"M03/P0501", "M03/S0101"}
    size_on(clock.today())
    assert sum(each.required for each in Contribution.objects.filter(segment="swaps")) >= 10 * BILLION
    assert not verify_books().failed


def test_the_monthly_fee_of_swaps_is_apart_from_that_of_the_other_segments(desk, house):
    Member.objects.filter(code="M03").update(segments=["swaps"])
    accrue_fees(date(2026, 7, 31))
    fees = Fee.objects.filter(concept="maintenance").values_list("member__code").annotate(Sum("amount"))
    both = 3_259_000 + 4_100_000
    assert dict(fees) == {"M01": both, "M02": both, "M03": 4_100_000, "M04": 1_222_000 + 1_537_000}
