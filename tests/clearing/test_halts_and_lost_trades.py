from datetime import time

from django.core.files.uploadedfile import SimpleUploadedFile

from clearing.acceptance.intake import receive_trades
from clearing.halts.models import Halt
from clearing.halts.services import halt_market, lift_halt
from clearing.lost_trades.services import recover_file
from clearing.models import Charge, Trade
from core.approvals.services import details_of
from portal.verify.report import COMPARISONS
from tests.clearing.test_derivatives import deal, listed
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, refused, trade_cash
from tests.market.test_door import approve, waiting


def test_a_halt_rejects_its_segments_trades_from_its_approval_until_it_is_lifted(house):
    listed("USDF")
    house.user("M02")
    body = {"day": str(WEDNESDAY), "segment": "equities", "reason": "The exchange's prices are wrong"}
    assert [house.api(who).post("/api/v1/halts/", body).status_code for who in ("M01", "operator")] == [403, 202]
    assert house.trade().reason == ""
    approve(house)
    assert [house.trade().reason, house.repo().reason, deal(house, "USDF").reason] == [*["market_halted"] * 2, ""]
    assert (
        "prices are wrong" in house.inbox("M02")[-1] and "prices are wrong" in house.browser("M02").get("/halts/").text
    )
    with refused("already_halted"):
        halt_market(actor=None, day=WEDNESDAY, segment="equities", reason="Again")
    house.go(WEDNESDAY, "11:00")
    house.browser("operator").post("/halts/lift/", {"halt": Halt.objects.get().pk})
    approve(house)
    assert [house.trade().reason, house.trade(time=time(10, 30)).reason] == ["", "market_halted"]
    with refused("not_halted"):
        lift_halt(actor=None, halt=Halt.objects.get())
    with refused("invalid"):
        halt_market(actor=None, day=TUESDAY.replace(day=13), reason="A holiday")


def file_of(*reports):
    header = ",".join(reports[0]._fields[:-1])
    return "\n".join([header, *(",".join(str(each or "") for each in report[:-1]) for report in reports)]).encode()


def test_lost_trades_are_taken_as_of_their_own_time_and_settle_on_their_own_date(house):
    listed("USDF")
    house.close_at("USDF", 4_010)
    kept, lost, resent = (house.report(quantity=quantity) for quantity in (1, 10, 100))
    future = house.report("M01/P0101", "M02/P0101", 1, "4000", product="derivative", symbol="USDF")
    after_hours, tomorrows = house.report(time=time(17)), house.report(date=FRIDAY)
    repo = house.report("M01/P1301", "M02/P1301", product="repo", end_date=TUESDAY, end_amount=200_100, time=time(18))
    receive_trades(actor=None, reports=[kept])
    house.go(THURSDAY, "07:30")
    assert receive_trades(actor=None, reports=[resent])[0].reason == "wrong_date"
    content = file_of(kept, lost, resent, future, after_hours, tomorrows, repo)
    body = {"reason": "Restore", "file": SimpleUploadedFile("lost.csv", content)}
    assert house.api("operator").post("/api/v1/lost-trades/", body, "multipart").status_code == 202
    details = dict(details_of(waiting()))
    assert (details["Trades taken in"], details["Already on the books"], Trade.objects.count()) == ("3", "1", 2)
    assert {f"Left out · {after_hours.trade}, {repo.trade}", f"Left out · {tomorrows.trade}"} <= details.keys()
    approve(house)
    assert set(Trade.objects.values_list("status", "date")) == {("accepted", WEDNESDAY)}
    with refused("nothing_to_recover"):
        recover_file(actor=None, name="lost.csv", content=content, reason="Twice")
    house.go(FRIDAY, "18:00")
    assert trade_cash("M02") == 111 * 2_000
    assert Charge.objects.get(concept="variation", member__code="M01").amount == 10 * 50_000
    assert [example for each in COMPARISONS for example in each.run().examples] == []
    with refused("nothing_to_recover") as caught:
        recover_file(actor=None, name="late.csv", content=file_of(lost._replace(trade="LATE")), reason="Restore")
    assert "netting" in str(caught.value)
