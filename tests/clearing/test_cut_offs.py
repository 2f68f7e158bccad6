"""A depository that fails, keeps silent, refuses or answers late."""

import pytest

from clearing.depository import files
from clearing.link.late_answers import record_outcome
from clearing.models import Debt, Delay, Leg, Overdue, Undelivered
from core import jobs, ledger
from core.approvals.services import AwaitingApproval, decide
from core.models import Approval, Entry, JobRun
from guarantees.models import CollateralRequest
from guarantees.requests.services import request_release
from portal.stand_in.depository import StandIn
from portal.timetable.runner import run_due
from tests.clearing.test_depository_files import ISIN, answer, status
from tests.depository import assert_books_agree, link_incidents, overdue_instruction, play
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, moment, net_flow, refused
from tests.iso20022 import texts


class Unreliable(StandIn):
    """It mislays each instruction that has one of `mislays` in it, and the request to cancel it."""

    def __init__(self, root):
        super().__init__(root)
        self.mislays, self.rejects, self.mislaid = (), (), {}

    def take_turn(self):
        taken = []
        for path in sorted(self.root.glob("out/*.xml"), key=lambda path: len(path.name)):
            content = path.read_text()
            if path.stem.removesuffix("-X") in self.mislaid or any(each in content for each in self.mislays):
                self.mislaid[path.stem] = content
            elif any(each in content for each in self.rejects):
                (self.root / "in" / path.name).write_text(status(path.stem, "Rjctd"))
            else:
                continue
            taken.append(path.stem)
            path.unlink()
        return [*taken, *super().take_turn()]

    def find_again(self):
        for name, content in self.mislaid.items():
            (self.root / "out" / f"{name}.xml").write_text(content)
        self.mislays, self.mislaid = (), {}
        self.take_turn()


@pytest.fixture
def far_end(house, tmp_path, monkeypatch, settings):
    settings.DEPOSITORY_LINK = "full"
    monkeypatch.setattr(files, "folder", lambda: tmp_path)
    return Unreliable(tmp_path)


def shares_of(account):
    return net_flow(f"securities:{account.replace('/', ':')}", "ECOPETROL")


def open_incidents():
    return sorted(link_incidents().values_list("code", flat=True))


def test_a_silent_seller_is_cut_off_and_delayed_never_instructed_twice_and_its_late_answer_is_booked(house, far_end):
    house.user("operator")
    house.trade()
    far_end.mislays = ["M02/T0101"]
    with pytest.raises(AssertionError, match="stuck"):
        play(far_end, FRIDAY, "15:30")
    [name] = far_end.mislaid
    assert name.rpartition("-")[0] in JobRun.objects.get(state="failed").error
    play(far_end, FRIDAY, "20:00")
    assert not jobs.unfinished().exists()
    assert list(far_end.mislaid) == [name, f"{name}-X"] and "sese.020" in far_end.mislaid[f"{name}-X"]
    assert Overdue.objects.get().cut_off_at == moment(FRIDAY, "15:40")
    assert Delay.objects.get().pending == 100 and open_incidents() == ["overdue"]
    assert any("no final answer" in each for each in house.inbox("operator"))
    play(far_end, TUESDAY, "09:00")
    assert len(far_end.mislaid) == 2

    far_end.find_again()
    [confirmed] = far_end.root.glob(f"in/{name}-1.xml")
    answer(far_end.root, confirmed.read_text())
    play(far_end, TUESDAY, "20:00")
    assert (shares_of("M02/T0101"), shares_of("M01/T0101")) == (-100, 100)
    assert Delay.objects.get().status == "settled" and open_incidents() == []
    assert not ledger.balances("house") and not ledger.balances("suspense:house")
    assert_books_agree()


def test_a_seller_that_lacks_is_cancelled_when_the_next_stage_is_due_and_asked_again(house, far_end):
    house.trade()
    far_end.keeps_failing, far_end.shortages = True, {(FRIDAY, "M02/T0101", ISIN): 60}
    play(far_end, FRIDAY, "18:00")
    cut_offs = Overdue.objects.order_by("id").values_list("cut_off_at", "ordered", "settled")
    assert list(cut_offs) == [(moment(FRIDAY, "15:30"), 100, 60), (moment(FRIDAY, "17:30"), 40, 0)]
    assert (Delay.objects.get().pending, shares_of("M01/T0101"), open_incidents()) == (40, 60, [])


def test_a_rejected_delivery_is_held_for_its_buyer_and_sent_again(house, far_end):
    house.user("M01")
    house.trade()
    house.trade(buyer="M03/T0101", quantity=7)
    far_end.rejects = ["M01/T0101"]
    play(far_end, FRIDAY, "20:00")
    assert not jobs.unfinished().exists() and not Delay.objects.exists()
    assert (shares_of("M01/T0101"), shares_of("M03/T0101")) == (0, 7)
    assert ledger.balances("suspense:house") == {"ECOPETROL": 100} and open_incidents() == ["undelivered"]
    assert "100 ECOPETROL did not reach M01/T0101. They are held for it, and sent again." in house.inbox("M01")
    [held] = house.api("operator").get("/api/v1/held-deliveries/").json()["results"]
    assert held["left"][0]["amount"] == 100
    assert "100 ECOPETROL, house → M01/T0101" in house.browser("operator").get("/admin/clearing/undelivered/").text
    assert_books_agree()
    far_end.rejects = ()
    play(far_end, TUESDAY, "08:00")
    assert (shares_of("M01/T0101"), open_incidents()) == (100, [])
    assert_books_agree()


def test_a_delivery_that_is_confirmed_late_is_not_sent_again(house, far_end):
    house.trade()
    far_end.mislays = ["M01/T0101"]
    play(far_end, FRIDAY, "18:30")
    assert len(far_end.mislaid) == 2 and Undelivered.objects.get().attempts == 0
    far_end.find_again()
    play(far_end, FRIDAY, "20:00")
    assert shares_of("M01/T0101") == 100 and open_incidents() == []
    assert sum("M01/T0101" in path.read_text() for path in far_end.root.glob("taken/*.xml")) == 1
    assert_books_agree()


def test_a_payment_that_comes_after_the_debt_was_collected_goes_back(house, far_end):
    house.trade()
    far_end.mislays = [":cash:"]
    play(far_end, FRIDAY, "18:00")
    assert Debt.objects.get().paid_at and "camt.056" in list(far_end.mislaid.values())[1]
    paid = net_flow("cash:M01")
    far_end.find_again()
    files.collect_answers(far_end.root)
    assert net_flow("cash:M01") == paid - 200_000
    assert_books_agree()
    play(far_end, FRIDAY, "18:30")
    assert net_flow("cash:M01") == paid and shares_of("M01/T0101") == 100 and open_incidents() == []
    assert_books_agree()


def test_a_repo_goes_against_payment_and_settles_once_when_its_answer_is_late(house, far_end):
    house.repo(until=THURSDAY)
    play(far_end, WEDNESDAY, "11:00")
    sent = [path.read_bytes() for path in sorted(far_end.root.glob("taken/*.xml"))]
    terms = {(*texts(each, "Pmt"), *texts(each, "SttlmAmt/*"), *texts(each, "CshAcct/Prtry")) for each in sent}
    assert terms == {("APMT", "1500000", "CRDT", "house", "cash/M02"), ("APMT", "1500000", "CRDT", "cash/M01", "house")}
    far_end.mislays = ["PoolId"]
    play(far_end, THURSDAY, "18:30")
    assert Leg.objects.get(kind="return").status == "failed" and not Delay.objects.exists()
    far_end.find_again()
    play(far_end, FRIDAY, "10:30")
    assert Leg.objects.get(kind="return").status == "settled" and not Delay.objects.exists()
    assert shares_of("M02/P1301") == 0 and open_incidents() == []
    assert_books_agree()


def test_collateral_that_may_have_moved_never_counts(house, far_end):
    holding = house.deposit("M01/T0101", 9_000)
    play(far_end, WEDNESDAY, "10:30")
    far_end.mislays = ["M01/position/T0101"]
    request_release(actor=house.user("M01"), holding=fresh(holding), quantity=4_000)
    house.deposit("M01/T0101", 500)
    play(far_end, WEDNESDAY, "20:00")
    assert fresh(holding).quantity == 5_000
    assert CollateralRequest.objects.get(quantity=500).status == "voided"
    far_end.find_again()
    play(far_end, THURSDAY, "06:00")
    assert_books_agree()
    play(far_end, THURSDAY, "07:30")
    guarantees = sum(Entry.objects.filter(source="cash:M01", key__startswith="daily:").values_list("amount", flat=True))
    assert fresh(holding).quantity == 5_000 == -net_flow("cash:M01") - guarantees and open_incidents() == []


def test_two_operators_record_an_answer_that_came_by_other_means(house):
    overdue = overdue_instruction()
    with refused("invalid_quantity"):
        record_outcome(actor=house.user("operator"), overdue=overdue, settled=101)
    url = f"/api/v1/overdue-instructions/{overdue.pk}/"
    assert house.api("operator").post(f"{url}outcome/", {"settled": 30}, format="json").status_code == 202
    with pytest.raises(AwaitingApproval):
        record_outcome(actor=house.user("operator"), overdue=overdue, settled=30)
    decide(actor=house.user("operator.2"), approval=Approval.objects.get(), approve=True)
    row = house.api("operator").get(url).json()
    assert (row["instruction"], row["settled"], row["in_suspense"][0]["amount"]) == (str(overdue), 30, 30)
    assert open_incidents() == [] and str(overdue) in house.browser("operator").get("/admin/clearing/overdue/").text
    with refused("already_decided"):
        record_outcome(actor=None, overdue=overdue, settled=100)


def test_nobody_is_cut_off_while_the_folder_cannot_be_read(house, far_end, monkeypatch):
    house.deposit("M01/T0101", 500)
    monkeypatch.setattr(files, "folder", lambda: far_end.root / "unmounted")
    house.go(WEDNESDAY, "20:00")
    assert not Overdue.objects.exists() and open_incidents() == ["no_folder"]
    monkeypatch.setattr(files, "folder", lambda: far_end.root)
    far_end.take_turn()
    run_due()
    assert CollateralRequest.objects.get().status == "confirmed" and open_incidents() == []
