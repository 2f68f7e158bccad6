"""The funding schedule. Trades of Wednesday are due on Friday; the business day after that is Tuesday."""

from collections import Counter
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.agents.grants import set_grant
from clearing.acceptance.intake import receive_trades
from clearing.gross.exclusion import set_excluded
from clearing.models import DailySettlement, Fee
from clearing.packages.services import act_on_package, create_package
from core.models import Entry
from guarantees.calls.services import record_price
from guarantees.requests.services import request_release
from portal.funding import outlook, views
from portal.funding.lines import Concept, Line, State, day_of
from portal.reports.models import Statement
from portal.reports.statement_rows import statement_rows
from portal.timetable.runner import run_due
from portal.timetable.table import JOBS
from tests.clearing.test_delays_corporate import declare
from tests.clearing.test_derivatives import ONE_DOLLAR_FUTURE, deal, listed
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, moment
from tests.portal.test_statements import text_of

NEXT_WEDNESDAY = date(2026, 7, 15)


def results(house, day, who="operator", **asked):
    return house.api(who).get("/api/v1/funding/", {"date": str(day), **asked}).json()["results"]


def hour_of(row):
    return f"{datetime.fromisoformat(row['due_at']):%H:%M}"


def said(rows, payer, *concepts):
    chosen = [row for row in rows if row["payer"] == payer and row["concept"] in (concepts or Concept.values)]
    return [(hour_of(row), row["concept"], row["amount"], row["state"]) for row in chosen]


def summed(rows):
    sums = Counter()
    for row in rows:
        sums[row["payer"], hour_of(row), row["concept"]] += row["amount"]
    return {key: amount for key, amount in sums.items() if amount}


def ledger_of(day):
    cash = Counter()
    for entry in Entry.objects.filter(business_date=day, asset="COP"):
        cash[entry.source] -= entry.amount
        cash[entry.target] += entry.amount
    return {name.removeprefix("cash:"): amount for name, amount in cash.items() if name.startswith("cash:") and amount}


def live_through(house, day, unforeseen=()):
    """Holds what is said now of `day` to what then happens, by payer, hour and concept, and returns it."""
    foreseen = results(house, day)
    house.go(day, "20:00")
    happened = results(house, day)
    assert {row["state"] for row in happened} <= {"paid"}
    assert summed(happened) == summed(foreseen) | dict(unforeseen)
    by_payer = Counter()
    for row in happened:
        by_payer[row["payer"]] += row["amount"]
    assert {payer: amount for payer, amount in by_payer.items() if amount} == ledger_of(day)
    return foreseen


def through_the_agent(house, trade):
    fraction = trade.fractions.get(side="buy", closed_by=None)
    set_grant(actor=None, account=fraction.account, agent=house.agent(), is_active=True)
    package = create_package(actor=house.user("M01"), fraction_ids=[fraction.pk])
    act_on_package(actor=house.user("M01"), package=package, action="transfer", agent=house.agent())
    act_on_package(actor=house.user("A01"), package=package, action="admit")


def fill_market(house):
    """Every product, an agent, a non-clearing member, a dividend, and a seller who is a day late."""
    through_the_agent(house, house.trade("M01/T0101", "M03/T0101", 100))
    house.trade("M01/T0102", "M02/T0101", 30, "20000", symbol="ISA")
    house.trade("M04/T0101", "M02/T0102", 50, "20000", symbol="ISA")
    house.shortage("M03/T0101", 0, FRIDAY)
    house.deposit("M01/P1301", 5_000_000)
    house.loan()
    repo = house.repo("M02/P1301", "M01/P1301", until=FRIDAY)
    listed("USDF")
    deal(house, "USDF")
    house.close_at("USDF", 4_010)
    declare(house, "cash", 7, TUESDAY)
    run_due()
    return repo


def test_the_need_is_the_deepest_that_the_unpaid_go():
    def line(hour, amount, state=State.KNOWN):
        return Line("M01", moment(FRIDAY, hour), Concept.GROSS_LEG, amount, state)

    lines = [line("15:00", 90), line("15:00", -50), line("07:00", -900, State.PAID), line("10:00", 30)]
    day = day_of("M01", FRIDAY, [*lines, line("15:00", -5), line("16:00", -20)])
    assert [(each.running, each.need) for each in day.lines] == [
        *((-900, 0), (-870, 0), (-920, 20), (-925, 25), (-835, 25), (-855, 25))
    ]
    assert (day.moved, day.net, day.need, day.needed_from) == (-900, -855, 25, moment(FRIDAY, "15:00"))
    short = day.condensed()
    assert [(each.amount, each.count) for each in short.lines][2:4] == [(-55, 2), (90, 1)] and short.need == 25


def test_its_hours_are_those_of_the_timetable():
    runs = [*outlook.LATE_DELIVERIES, *(each for each in vars(outlook).values() if isinstance(each, outlook.Run))]
    assert [(run.session, run.edge) for run in runs] == [(JOBS[run.job].session, JOBS[run.job].edge) for run in runs]


def test_what_it_says_after_each_close_is_what_the_ledger_moves_the_next_day(house):
    repo = fill_market(house)
    house.go(WEDNESDAY, "20:00")
    thursday = live_through(house, THURSDAY)
    assert [row["payer"] for row in thursday] == ["M01", "M02", "M03"]  # M01 pays for M04's margin
    assert {"concept": "variation", "amount": 500_000} in thursday[0]["parts"] and thursday[0]["state"] == "known"

    set_excluded(actor=None, leg=repo.legs.get(kind="return"), exclude=True)
    refunds = {("M03", "17:45", "delay"): -200_000, ("A01", "17:45", "delay"): 200_000}
    friday = live_through(house, FRIDAY, unforeseen=refunds)
    assert said(friday, "M01", "net_cash", "gross_leg") == [
        ("13:30", "net_cash", -600_000, "estimated"),
        ("15:00", "gross_leg", -1_503_000, "known"),
    ]
    assert said(friday, "A01") == [("13:30", "net_cash", -200_000, "estimated")]
    assert said(friday, "M04") == [("13:30", "net_cash", -1_000_000, "estimated")]
    assert said(friday, "M02", "net_cash") == [("15:30", "net_cash", 1_600_000, "estimated")]

    tuesday = live_through(house, TUESDAY)
    assert said(tuesday, "A01") == [("07:00", "dividend", 700, "estimated"), ("08:00", "delay", -200_000, "estimated")]
    assert said(tuesday, "M01", "dividend", "gross_leg") == [
        ("07:00", "dividend", -7_000, "estimated"),
        ("08:00", "gross_leg", -600, "known"),
    ]
    for day in (WEDNESDAY, FRIDAY, TUESDAY):
        stated = {each.member.code: each.figures["funding"] for each in Statement.objects.filter(business_date=day)}
        moved = ledger_of(day)
        assert {code: each["net_cash"] for code, each in stated.items()} == {c: moved.get(c, 0) for c in house.members}
    coming = Statement.objects.get(business_date=THURSDAY, member__code="M04").figures["funding"]["coming"]
    assert [(row["due_at"], row["amount"], row["need"]) for row in coming] == [("2026-07-10 13:30", -(10**6), 10**6)]


def test_late_cash_and_a_delay_that_ends_in_cash_are_foreseen(house):
    house.set("delay_days", 1)
    house.trade()
    house.trade("M04/T0101", "M03/T0101", 10, "20000", symbol="ISA")
    house.shortage("M02/T0101", 0, FRIDAY, TUESDAY)
    house.shortage("M04", 0, FRIDAY)
    house.shortage("M01", 0, FRIDAY)
    house.go(FRIDAY, "20:00")
    tuesday = results(house, TUESDAY)
    # M04's. What M01 owed for its own shares, which never came, was set off against their refund.
    assert said(tuesday, "M01", "late_cash") == [("07:00", "late_cash", -200_000, "overdue")]
    assert said(tuesday, "M04") == []
    house.go(TUESDAY, "09:00")
    assert said(results(house, TUESDAY), "M02", "delay") == [("13:00", "delay", 200_000, "estimated")]
    house.go(TUESDAY, "20:00")
    # 100 × 2,000 × 1.2, less the 200,000 that the buyer already has back.
    assert said(live_through(house, NEXT_WEDNESDAY), "M02", "delay") == [("17:00", "delay", -40_000, "estimated")]


def test_a_refused_leg_and_daily_settlement_fall_on_the_clearing_member_the_next_morning(house):
    house.repo("M02/P1301", "M04/P1301", until=THURSDAY)
    house.trade("M03/T0101")
    for firm in ("M04", "M03"):
        house.shortage(firm, 0, THURSDAY)
    house.go(THURSDAY, "11:00")
    assert [row[1:] for row in said(results(house, THURSDAY), "M04", "gross_leg")] == [
        ("gross_leg", -1_503_000, "overdue")
    ]
    house.go(THURSDAY, "20:00")
    friday = live_through(house, FRIDAY)
    assert said(friday, "M01", "gross_leg") == [("08:00", "gross_leg", -1_503_000, "overdue")]
    refused = DailySettlement.objects.get(member__code="M03", business_date=THURSDAY)
    assert said(friday, "M03", "daily_settlement") == [("07:00", "daily_settlement", refused.amount, "overdue")]


def test_before_the_close_the_morning_is_estimated_and_a_call_counts_once(house):
    future = listed("USDF")
    deal(house, "USDF")
    holding = house.deposit("M03/T0101", 900)
    assert said(results(house, THURSDAY), "M01") == [("07:00", "daily_settlement", -ONE_DOLLAR_FUTURE, "estimated")]
    call = record_price(actor=None, instrument=future, price=Decimal(3_600))[0]
    house.deposit("M01", 1_000, purpose="extraordinary")
    assert said(results(house, WEDNESDAY), "M01") == [
        ("10:00", "collateral", -1_000, "paid"),
        (f"{call.deadline:%H:%M}", "margin_call", 1_000 - call.amount, "known"),
    ]
    house.go(WEDNESDAY, "12:00")
    request_release(actor=house.user("M03"), holding=holding, quantity=400)
    house.go(WEDNESDAY, "20:00")
    assert not said(results(house, WEDNESDAY), "M01", "margin_call")
    assert said(live_through(house, THURSDAY), "M03", "collateral") == [("08:30", "collateral", 400, "estimated")]


def test_accrued_fees_are_due_on_the_next_month_s_first_business_day(house):
    for code, amount in (("M01", 70), ("M04", 5)):
        Fee.objects.create(member=house.members[code], day=WEDNESDAY, concept="cash", amount=amount, working={})
    [row] = results(house, date(2026, 8, 3))
    assert (row["payer"], row["state"], row["parts"]) == ("M01", "estimated", [{"concept": "fees", "amount": -75}])


def test_a_repo_s_cash_is_due_while_it_waits_and_counts_once_when_collected(house, depository):
    house.set("mmo", 1)
    depository.is_silent = True
    house.repo(until=THURSDAY)
    run_due()
    assert said(results(house, WEDNESDAY), "M01") == [("10:00", "gross_leg", -1_500_000, "estimated")]
    depository.answer()
    assert said(results(house, WEDNESDAY), "M01") == [("10:00", "held_cash", -1_500_000, "paid")]
    assert said(results(house, THURSDAY), "M01", "gross_leg") == [("10:00", "gross_leg", 1_503_000, "known")]


def test_each_reads_its_own_payers_and_home_keeps_them_apart(house):
    fill_market(house)
    seen = {who: {row["payer"] for row in results(house, FRIDAY, who)} for who in ("M01", "M04", "A01", "A02")}
    assert seen == {"M01": {"M01", "M04"}, "M04": {"M04"}, "A01": {"A01"}, "A02": set()}
    assert {row["payer"] for row in results(house, FRIDAY, "M01", payer="m04")} == {"M04"}
    for who, other in (("M01", "A01"), ("M04", "M01"), ("A01", "M01")):
        assert house.api(who).get(f"/api/v1/funding/?payer={other}").status_code == 404
        assert house.browser(who).get(f"/funding/?payer={other}").status_code == 404
    assert house.api("M01", ["read", "read_books"]).get("/api/v1/funding/").status_code == 403
    needs = {who: house.browser(who).get("/").context["funding"]["days"][2].need for who in ("M01", "A01")}
    assert needs == {"M01": 1_503_000 + 600_000, "A01": 200_000}
    assert "M04" in house.browser("operator").get("/funding/").text


def test_a_date_may_be_any_and_a_wrong_one_is_named(house):
    house.trade()
    assert [results(house, day) for day in ("0001-01-01", "2026-07-11", "9999-12-31")] == [[], [], []]
    refusal = house.api("M01").get("/api/v1/funding/?date=2026-02-30")
    assert refusal.status_code == 422 and refusal.json()["error"]["details"][0]["field"] == "date"
    browser = house.browser("M01")
    assert "Enter a valid date" in browser.get("/funding/?date=soon").text
    assert browser.get("/funding/pdf/?date=soon").status_code == 422
    assert len(house.api("M04").get("/api/v1/funding/").json()["days"]) == 5


def test_home_takes_as_many_queries_for_many_trades_as_for_few(house):
    browser, counts = house.browser("M01"), []
    for size in (2, 6):
        receive_trades(actor=None, reports=[house.report() for _each in range(size * 10)])
        for _each in range(size):
            house.repo(until=THURSDAY)
        run_due()
        browser.get("/")  # the margins catch up
        with CaptureQueriesContext(connection) as queries:
            browser.get("/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.pdf
def test_the_pdf_joins_a_long_day_and_an_older_statement_still_opens(house, monkeypatch):
    monkeypatch.setattr(views, "MOST_LINES_A_DAY", 1)
    house.repo(until=THURSDAY)
    house.repo(until=THURSDAY)
    run_due()
    text = text_of(house.api("M02").get("/api/v1/funding/pdf/").content)
    assert "Gross settlement (2) Known -$ 3,006,000" in text
    figures = house.api("M01").get(f"/api/v1/statements/M01/{WEDNESDAY}/").json()
    assert ["net_cash", None, None, str(WEDNESDAY), None, -3_000_000] in list(statement_rows(figures))
    del figures["funding"]
    Statement.objects.create(member=house.members["M01"], business_date=WEDNESDAY, figures=figures)
    browser = house.browser("M01")
    older = text_of(browser.get(f"/statements/M01/{WEDNESDAY}.pdf").content)
    assert "Net payment" in older and "Net cash of the day" not in older
    assert browser.get("/statements/").status_code == 200
