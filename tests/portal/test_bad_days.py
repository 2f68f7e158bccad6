"""One fault holds back only what depends on it."""

from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing.models import Charge, DailySettlement, Debt, Delay, Fee, Instruction
from clearing.segments.jobs import Job
from core import ledger
from core.clock import SimulatedClock
from core.models import Incident, JobRun
from guarantees.models import AccountClose
from market.models import Instrument
from market.sessions import Session
from portal.timetable.graph import graph_of
from portal.timetable.runner import run_due
from portal.timetable.scopes import work_undone
from portal.timetable.table import JOBS
from tests.clearing.test_derivatives import ONE_DOLLAR_FUTURE, deal, listed, paid
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, House, moment


@pytest.fixture
def house_without_usury(db, monkeypatch):
    usual = House.set
    with monkeypatch.context() as patch:
        patch.setattr(House, "set", lambda house, name, *more: name == "usury" or usual(house, name, *more))
        return House()


def break_job(monkeypatch, name):
    def crash(_day):
        raise OSError("disk full")

    monkeypatch.setitem(JOBS, name, replace(JOBS[name], work=crash, parts=None))


def tick_at(day, hour):
    """The wall's clock does not wait for a failed job, as the simulated one does."""
    SimulatedClock.objects.update(now=moment(day, hour))
    return run_due()


def unfinished(day):
    return set(JobRun.objects.filter(business_date=day).exclude(state="done").values_list("job", flat=True))


def undone():
    return [(each.scope, each.code) for each in work_undone()]


def test_equities_settle_on_time_while_the_derivatives_job_is_broken(house, monkeypatch):
    house.trade()
    house.go(THURSDAY, "18:00")
    with monkeypatch.context() as fault:
        break_job(fault, "derivatives")
        assert not tick_at(THURSDAY, "21:59")
        assert unfinished(THURSDAY) == {"derivatives", "fees", "margin", "close", "reports"}
        assert not tick_at(THURSDAY, "22:00")  # the close waits no longer
        assert unfinished(THURSDAY) == {"derivatives"}
        assert not tick_at(FRIDAY, "18:00")
    assert ledger.balances("securities:M01:T0101") == {"ECOPETROL": 100}
    assert undone() == [("derivatives", "unexpected")]
    assert run_due() and undone() == []


def test_a_broken_stage_holds_back_its_own_lane_tomorrow_too_and_no_other(house, monkeypatch):
    listed("USDF")
    deal(house, "USDF")
    house.close_at("USDF", 4_010)
    break_job(monkeypatch, "distribution")
    run_due()
    assert not tick_at(THURSDAY, "13:00")
    assert unfinished(WEDNESDAY) == {
        *("distribution", "last_clients", "last_delivery", "cash_settlements", "partial_distribution"),
        *("service", "old_clients", "settlement_end", "dividend_claims", "penalties"),
    }
    assert {"netting", "corporate_actions"} <= unfinished(THURSDAY)
    assert paid("variation", WEDNESDAY) == {"M01": 500_000, "M02": -500_000}
    assert not DailySettlement.objects.filter(paid_at=None).exists() and DailySettlement.objects.exists()


def test_a_job_cannot_wait_for_one_that_comes_after_it():
    first = Job(Session.CLOSE, "opens", "first", dict, "", needs=("second",))
    second = Job(Session.CLOSE, "opens", "second", dict, "")
    with pytest.raises(ImproperlyConfigured, match="'first' waits for 'second'"):
        graph_of({"lane": [first, second]}, [first, second])


def test_incidents_cost_an_idle_tick_one_query(house):
    run_due()
    with CaptureQueriesContext(connection) as idle:
        run_due()
    tables = ("core_incident", "core_jobrun")
    assert [sum(table in each["sql"] for each in idle) for table in tables] == [1, 2]


def test_a_delay_in_a_share_with_no_close_waits_alone_and_is_charged_as_it_stood(house):
    unpriced = house.shares["NEW"] = Instrument.objects.create(symbol="NEW", isin="COB07PA00078")
    house.trade(symbol="NEW")
    house.trade("M01/T0101", "M03/T0101")
    house.shortage("M02/T0101", 0, FRIDAY, symbol="NEW")
    house.shortage("M03/T0101", 0, FRIDAY)
    house.go(TUESDAY, "10:00")
    assert paid("delay_penalty", FRIDAY) == {"M01": 67, "M03": -67}  # 100 × 2,000 × 12% / 360
    [incident] = work_undone()
    assert incident.cause == "NEW has no closing price for 2026-07-10."
    assert incident.path == f"/admin/market/price/add/?instrument={unpriced.pk}&day=2026-07-10"
    assert house.browser().get("/healthz").json()["timetable"] == "failed"
    assert not Delay.objects.open().exists()
    house.close_at("NEW", 3_000, FRIDAY)
    assert run_due() and run_due()
    assert paid("delay_penalty", FRIDAY) == {"M01": 167, "M02": -100, "M03": -67}
    assert house.browser().get("/healthz").json()["timetable"] == "ok"


def test_with_no_usury_rate_late_cash_is_booked_and_only_what_needs_the_rate_waits(house_without_usury):
    house = house_without_usury
    house.shortage("M03/P1301", 0, WEDNESDAY)
    house.repo(seller="M03/P1301")
    house.trade("M04/T0101")
    house.go(FRIDAY, "12:00")
    for firm in ("M04", "M01"):
        house.shortage(firm, 0, FRIDAY)
    house.go(TUESDAY, "07:00")
    assert Debt.objects.get().paid_at and Instruction.objects.filter(product="cash", status="settled").count() == 2
    assert undone() == [("opening_penalty", "missing_parameter"), ("late_interest", "missing_parameter")]
    house.set("usury", "0.25")
    assert run_due() and undone() == []
    assert Fee.objects.filter(concept="delay", amount=556).count() == 1  # 200,000 × 25% × 4 / 360
    penalties = Charge.objects.filter(concept="delay_penalty").values_list("member__code", "amount")
    assert sorted(penalties) == [("M01", 3_125), ("M03", -3_125)]  # 1,500,000 × 25% × 3 / 360


def required(house, name, day):
    return AccountClose.objects.get(account=house.account(name), business_date=day).required


def test_an_account_that_cannot_be_margined_keeps_its_last_margin_and_can_only_reduce(house):
    listed("USDF")
    listed("USDG", expiry=date(2026, 10, 14))
    deal(house, "USDF", 2)
    deal(house, "USDG", 3)
    house.user("M01")
    house.go(THURSDAY, "10:00")
    kept = required(house, "M01/P0101", WEDNESDAY)
    assert kept == 5 * ONE_DOLLAR_FUTURE
    Instrument.objects.filter(symbol="USDF").update(group="USDD")
    assert house.trade("M03/T0101", "M01/T0101").status == "accepted"
    assert sorted(each.unit for each in work_undone()) == ["M01/P0101", "M02/P0101"]
    assert "the group of USDF has no parameters" in work_undone()[0].cause
    assert any("can only reduce its risk" in text for text in house.inbox("M01"))
    assert deal(house, "USDG", 1, seller="M03/P0101").reason == "limit_exceeded"
    assert deal(house, "USDG", 4, buyer="M03/P0101", seller="M01/P0101").reason == "limit_exceeded"
    assert deal(house, "USDG", 1, buyer="M03/P0101", seller="M01/P0101").status == "accepted"
    member = house.browser("M01")
    assert member.get("/").status_code == 200
    assert "The last margin" in member.get(f"/guarantees/margin/accounts/{house.account('M01/P0101').pk}/").text
    house.go(FRIDAY, "10:00")
    assert (required(house, "M01/P0101", THURSDAY), required(house, "M03/P0101", THURSDAY)) == (kept, ONE_DOLLAR_FUTURE)
    Instrument.objects.filter(symbol="USDF").update(group="USD")
    assert run_due() and undone() == []
    assert deal(house, "USDG", 1, seller="M03/P0101").status == "accepted"


def test_collateral_too_large_for_its_column_stops_neither_trades_nor_the_close(house):
    house.trade("M01/T0101", "M02/T0101")
    holding = house.deposit("M03/T0101", 1_000, "ISA")
    type(holding).objects.filter(pk=holding.pk).update(quantity=6 * 10**14)
    house.close_at("ISA", 20_000)
    assert house.trade("M01/T0101", "M02/T0101").reason == ""
    house.go(WEDNESDAY, "20:00")
    assert [(each.unit, each.code) for each in work_undone()] == [("M03/T0101", "out_of_range")]
    assert required(house, "M01/T0101", WEDNESDAY) == 80_000


def test_a_price_that_overflows_one_account_at_the_close_fails_it_alone(house):
    house.trade("M03/T0101", "M04/T0101", 10**9, "2000")
    house.trade("M01/T0101", "M02/T0101", 100, "20000", symbol="ISA")
    house.go(THURSDAY, "18:59")
    house.close_at("ECOPETROL", 9_999_999_999)
    house.go(THURSDAY, "20:00")
    assert [each.unit for each in work_undone()] == ["M04/T0101"]
    assert required(house, "M04/T0101", THURSDAY) == 10**9 * 400
    assert required(house, "M01/T0101", THURSDAY) == 200_000
    assert not Incident.objects.filter(unit="").exists()
