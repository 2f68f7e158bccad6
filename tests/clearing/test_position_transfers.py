"""Arts. 1.4.2.4, 1.4.2.5, 2.3.1.4 and 4.3.1.9."""

from datetime import date

import pytest

from accounts.models import Account
from clearing.annulment.services import annul_trade
from clearing.continuous import move_on
from clearing.models import PositionTransfer, Trade
from clearing.position_transfers.services import answer_transfer, request_transfer, verify_transfer
from core import clock
from guarantees.models import Holding
from portal.verify.report import verify_books
from tests.clearing.test_contracts import SHARE_FUTURE, nets
from tests.clearing.test_derivatives import ONE_DOLLAR_FUTURE, client_account, deal, listed, paid
from tests.clearing.test_fees_and_interest import fees
from tests.house import FRIDAY, THURSDAY, WEDNESDAY, fresh, holdings, moment, refused
from tests.portal.test_statements import text_of

PAPERS = {"reason": "She changes broker", "documents": "Letter 41"}


def ana_at(house, *members, **terms):
    return [client_account(house, f"{each}/V0101", holder=house.holder(member=each), **terms) for each in members]


def ask(house, source, member, cause="client", **terms):
    actor = house.user(source.member.code)
    return request_transfer(actor=actor, source=source, member=house.members[member], cause=cause, **PAPERS, **terms)


def accept(house, transfer, account="V0101"):
    answer_transfer(actor=house.user(transfer.member.code), transfer=transfer, approve=True, account=account)
    verify_transfer(actor=None, transfer=transfer, approve=True)
    return transfer


def tick(day, hour):
    with clock.held_at(moment(day, hour)):
        move_on()


@pytest.mark.pdf
def test_positions_move_next_day_at_the_previous_close_and_the_account_is_closed(house):
    listed("USDF")
    source, target = ana_at(house, "M03", "M04")
    trade = deal(house, "USDF", 2, buyer="M03/V0101")
    house.deposit("M03/V0101", 3 * ONE_DOLLAR_FUTURE)
    body = {"account": "V0101", "member": "M04", "cause": "client", **PAPERS}
    url = f"/api/v1/position-transfers/{house.api('M03').post('/api/v1/position-transfers/', body).json()['id']}/"
    assert house.api("M03").post("/api/v1/position-transfers/", body).status_code == 409
    answers = [house.api(who).post(f"{url}decision/", {"approve": True}).status_code for who in ("M01", "M03", "M02")]
    assert answers == [403, 403, 404]
    transfer = PositionTransfer.objects.get()
    assert "USDF" in house.browser("M04").get(transfer.path).text
    house.browser("M04").post(transfer.path, {"approve": "", "account": "v0101"})
    assert house.api("M01").post(f"{url}decision/", {"approve": True}).json()["status"] == "verifying"
    approval = house.api("operator").post(f"{url}verification/", {"approve": True}).json()["approval"]
    assert "Letter 41" in house.browser("operator.2").get(f"/approvals/{approval}/").text
    house.api("operator.2").post(f"/api/v1/approvals/{approval}/decision/", {"approve": True})
    assert house.api("M03").get(f"{url}certificate/").json()["error"]["code"] == "not_recorded"
    house.close_at("USDF", 4_010)
    house.go(THURSDAY, "10:00")
    assert nets() == {"M04/V0101": 2, "M02/P0101": -2} and trade.records.get().type == "Z"
    assert fresh(source).status == "closed" and Holding.objects.get(account=target).quantity == 3 * ONE_DOLLAR_FUTURE
    text = text_of(house.browser("M04").get(f"{transfer.path}pdf/").content)
    assert all(each in text for each in ("Ana Prueba Uno", "USDF", "4,010", "37,800,000", "from active to closed"))
    house.close_at("USDF", 4_030)
    house.go(FRIDAY, "10:00")
    assert (paid("variation", WEDNESDAY)["M03"], fees("M03")["transfer"]) == (2 * 50_000 * 10, 2 * 2_700)
    assert paid("variation", THURSDAY) == {"M04": 2 * 50_000 * 20, "M02": -2 * 50_000 * 20}
    annul_trade(actor=None, trade=trade)
    assert not nets() and not verify_books().failed


def test_the_receiving_account_is_the_same_holders_or_the_named_successors(house):
    listed("USDF")
    [source] = ana_at(house, "M01")
    with refused("no_positions"):
        ask(house, source, "M03")
    deal(house, "USDF", buyer="M01/V0101")
    client_account(house, "M03/V0101", holder=house.holder("Otra Persona", member="M03"))
    client_account(house, "M03/V0102", holder=house.holder("Luis Heredero", "79123456", "M03"))
    transfer = ask(house, source, "M03")
    for account in ("V0101", "V0102", "P0101"):
        with refused("other_holder"):
            accept(house, transfer, account)
    answer_transfer(actor=house.user("M01"), transfer=transfer, approve=False)
    with refused("successor_mismatch"):
        ask(house, source, "M03", "succession")
    inheritance = ask(house, source, "M03", "succession", successor="79.123.456")
    with refused("other_holder"):
        accept(house, inheritance, "V0101")
    assert fresh(accept(house, inheritance, "V0102")).due_on == THURSDAY


def test_shares_move_only_for_the_same_holder_also_into_an_omnibus_account(house):
    Account.objects.filter(member__code="M01", code="T0101").update(holder=house.holder())
    Account.objects.filter(member__code="M03", code="C0001").update(holder=house.holder(member="M03"))
    source, trade = house.account("M01/T0101"), house.trade()
    house.deposit("M01/T0101", 50_000)
    with refused("other_holder"):
        ask(house, source, "M03", "succession", successor="1")
    with refused("invalid_account"):
        ask(house, house.account("M01/P1401"), "M03")
    accept(house, ask(house, source, "M03"), "C0001")
    tick(THURSDAY, "09:00")
    assert holdings(trade, "buy") == {"C0001": (100, 200_000)}
    assert fresh(source).status == "suspended" and Holding.objects.get(account=source).quantity == 50_000


def test_one_that_would_pass_a_limit_says_so_changes_nothing_and_lapses_after_five_days(house):
    listed("USDF")
    source, _target = ana_at(house, "M01", "M03")
    deal(house, "USDF", buyer="M01/V0101")
    house.equity("M03", 10**9)
    transfer = accept(house, ask(house, source, "M03"))
    for day in (THURSDAY, date(2026, 7, 16)):
        tick(day, "09:00")
        assert (fresh(transfer).status, fresh(transfer).obstacle, nets()["M01/V0101"]) == ("scheduled", "limit", 1)
    assert sum("cannot be recorded yet" in text for text in house.inbox("M03")) == 1
    assert "intraday limit" in house.browser("M01").get(transfer.path).text
    tick(date(2026, 7, 17), "09:00")
    assert (fresh(transfer).status, fresh(source).status) == ("lapsed", "active")


def test_a_holder_gathers_its_deliverable_futures_on_their_last_day(house):
    listed("USDF")
    listed("ECOF", expiry=FRIDAY, **SHARE_FUTURE)
    source, target = ana_at(house, "M01", "M03")
    for account in (source, target):
        Account.objects.filter(pk=account.pk).update(cash_account=house.account(f"{account.member.code}/T0101"))
    deal(house, "USDF", buyer="M01/V0101")
    with refused("nothing_to_deliver"):
        ask(house, source, "M03", "delivery")
    deal(house, "ECOF", 3, "2000", buyer="M01/V0101")
    deal(house, "ECOF", 1, "2000", buyer="M02/P0101", seller="M03/V0101")
    accept(house, ask(house, source, "M03", "delivery"))
    house.close_at("ECOF", 2_000)
    house.go(WEDNESDAY, "20:00")
    delivery = Trade.objects.get(records__type="L")
    assert (delivery.buyer, holdings(delivery, "buy")) == ("M03", {"T0101": (2_000, 4_000_000)})
    assert (nets()["M01/V0101"], fresh(source).status) == (1, "active")
