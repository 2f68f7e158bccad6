"""A repo or loan that a restore lost is taken in after its session, and its opening leg never moves twice."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Position
from clearing.acceptance.intake import receive_trades
from clearing.lost_trades.services import recover_file
from clearing.models import Leg, Trade
from core import ledger, transfers
from core.approvals.services import details_of
from portal.timetable import runner
from portal.verify.report import verify_books
from tests.bonds.market import SHORT, open_fixed_income
from tests.clearing.test_halts_and_lost_trades import file_of
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, refused
from tests.market.test_door import approve, waiting

ACCOUNTS = ("M01/P1301", "M02/P1301")


@pytest.fixture
def legs_sent(monkeypatch):
    """The kinds of leg that reach the depository."""
    sent, usual = [], runner.HANDLERS[transfers.ORDER]

    def execute(order):
        if leg := order.body["context"].get("leg"):
            sent.append(Leg.objects.get(pk=leg).kind)
        usual(order)

    monkeypatch.setitem(runner.HANDLERS, transfers.ORDER, execute)
    return sent


def lost_repo(house, until=FRIDAY, quantity=1_000):
    return house.report(*ACCOUNTS, quantity, "1500", product="repo", end_date=until, end_amount=quantity * 1_503)


def cash_of_legs(member):
    entries = ledger.Entry.objects.filter(key__startswith="instruction:", asset="COP")
    return sum(
        each.amount * ((each.target == f"cash:{member}") - (each.source == f"cash:{member}")) for each in entries
    )


def test_a_lost_repo_and_loan_are_booked_as_opened_and_come_back_on_their_date(house, legs_sent):
    repo = lost_repo(house)
    loan = house.report(*ACCOUNTS, 500, None, product="ttv", end_date=FRIDAY, end_amount=600)
    house.go(THURSDAY, "07:30")
    assert receive_trades(actor=None, reports=[loan])[0].reason == "wrong_date"
    body = {"reason": "Restore", "file": SimpleUploadedFile("lost.csv", file_of(repo, loan))}
    assert house.api("operator").post("/api/v1/lost-trades/", body, "multipart").status_code == 202
    shown = dict(details_of(waiting()))
    assert shown["Opening legs that are booked as settled, and not sent"] == f"{repo.trade}, {loan.trade}"
    approve(house)
    assert ledger.balances("securities:M02:P1301") == {"ECOPETROL": -1_500}
    assert (cash_of_legs("M02"), Position.objects.count()) == (1_500_000, 4)
    assert {each.settled_at.date() for leg in Leg.objects.all() for each in leg.instructions.all()} == {WEDNESDAY}
    assert not verify_books().failed
    with refused("nothing_to_recover"):
        recover_file(actor=None, name="lost.csv", content=file_of(repo, loan), reason="Twice")
    house.go(FRIDAY, "18:00")
    assert legs_sent == ["return", "return"]
    assert ledger.balances("securities:M02:P1301") == {} and not Position.objects.exists()
    assert cash_of_legs("M02") == 1_500_000 - 1_503_000 + 600
    assert not verify_books().failed


def test_a_lost_simultanea_is_taken_in_unless_it_has_also_come_back(house, legs_sent):
    open_fixed_income(house)
    terms = {"product": "simultanea", "symbol": SHORT, "end_amount": 1_000_100}
    running, intraday = (
        house.report("M01/P0301", "M02/P0301", 10**6, "100", end_date=day, **terms) for day in (THURSDAY, WEDNESDAY)
    )
    house.go(WEDNESDAY, "18:30")
    upload = recover_file(actor=None, name="lost.csv", content=file_of(running, intraday), reason="Restore")
    assert [(row["trade"], row["reason"]) for row in upload.exceptions] == [(intraday.trade, "beyond_recovery")]
    assert ledger.balances("securities:M01:P0301") == {SHORT: 10**6}
    house.go(THURSDAY, "17:00")
    assert (legs_sent, cash_of_legs("M01"), ledger.balances("securities:M01:P0301")) == (["return"], 100, {})


def test_an_opening_leg_that_had_not_settled_goes_when_its_session_next_opens(house, legs_sent):
    repo, overnight = lost_repo(house), lost_repo(house, until=THURSDAY)
    house.go(WEDNESDAY, "18:30")
    content = file_of(repo, overnight)
    upload = recover_file(actor=None, name="lost.csv", content=content, reason="Restore", has_opened=False)
    assert [(row["trade"], row["reason"]) for row in upload.exceptions] == [(overnight.trade, "beyond_recovery")]
    assert Trade.objects.get().trade == repo.trade
    house.go(THURSDAY, "07:59")
    assert legs_sent == []
    house.go(THURSDAY, "08:00")
    assert (legs_sent, cash_of_legs("M02")) == (["opening"], 1_500_000)


def test_one_that_waited_in_the_backup_is_accepted_and_one_over_the_limits_leaves_nothing(house, legs_sent):
    house.shortage("M01", 0, WEDNESDAY)
    waited = lost_repo(house, quantity=400_000)  # above the MMO
    receive_trades(actor=None, reports=[waited])
    runner.run_due()
    assert Trade.objects.get().status == "waiting"
    recover_file(actor=None, name="lost.csv", content=file_of(waited), reason="Restore", has_opened=True)
    assert (Trade.objects.get().status, cash_of_legs("M02"), legs_sent) == ("accepted", 600_000_000, [])
    house.equity("M03", 1)
    too_large = lost_repo(house)._replace(seller="M03", end_amount=1_900_000)
    with refused("nothing_to_recover"):
        recover_file(actor=None, name="lost.csv", content=file_of(too_large), reason="Restore", has_opened=True)
    assert Trade.objects.count() == 1 and not verify_books().failed
