"""A crash while an order is being sent, a payment system that makes a member late, and bonds on the link."""

import pytest

from clearing.arrears.occasions import refund_fine, waive_occasion
from clearing.depository import files, folders
from clearing.models import Fee, Occasion
from core.approvals.services import AwaitingApproval, decide, details_of
from guarantees.models import CollateralRequest
from market.models import Instrument
from tests.bonds.market import BILLION, SHORT, open_fixed_income, simultanea
from tests.clearing.test_cut_offs import far_end, open_incidents  # noqa: F401
from tests.depository import assert_books_agree, play
from tests.house import FRIDAY, TUESDAY, WEDNESDAY, fresh, net_flow
from tests.iso20022 import texts

FINE = 17_509_050  # ten minimum wages


@pytest.mark.parametrize("symbol", [None, "ISA"])
def test_an_answer_to_an_order_whose_sending_was_undone_waits_and_is_booked_once(house, far_end, monkeypatch, symbol):  # noqa: F811
    write = folders.write

    def write_and_crash(path, content):
        write(path, content)
        raise OSError("The database is gone")

    with monkeypatch.context() as crash:
        crash.setattr(folders, "write", write_and_crash)
        holding = house.deposit("M01/T0101", 500, symbol)
    assert len(far_end.take_turn()) == 1
    files.collect_answers(far_end.root)
    assert len(folders.documents_in(far_end.root, "in")) == 1 and open_incidents() == []
    play(far_end, WEDNESDAY, "10:01")
    assert (CollateralRequest.objects.get().status, fresh(holding).quantity) == ("confirmed", 500)
    assert not folders.documents_in(far_end.root, "in") and open_incidents() == []
    assert_books_agree()


def test_striking_out_an_occasion_refunds_its_fine_once_and_not_its_interest(house):
    house.trade()
    house.trade("M02/T0101", "M03/T0101", 10, "20000", symbol="ISA")
    house.shortage("M01", 0, FRIDAY)
    house.shortage("M03/T0101", 0, FRIDAY, symbol="ISA")
    house.go(TUESDAY, "07:00")
    fees = Fee.objects.filter(concept="delay").order_by("id").values_list("member__code", "amount")
    interest = 556  # 200,000 × 25% × 4 / 360
    assert list(fees.all()) == [("M01", FINE), ("M01", interest)]
    late_cash, late_shares = (Occasion.objects.get(member__code=code) for code in ("M01", "M03"))
    with pytest.raises(AwaitingApproval) as waiting:
        waive_occasion(actor=house.user("operator"), occasion=late_cash)
    assert dict(details_of(waiting.value.approval))["Fee refunded"] == "$\xa017,509,050"
    decide(actor=house.user("operator.2"), approval=waiting.value.approval, approve=True)
    waive_occasion(actor=None, occasion=late_shares)
    refund_fine(late_cash)  # as when a margin call that it missed that day is cancelled
    assert list(fees.all()) == [("M01", FINE), ("M01", interest), ("M01", -FINE)]
    assert Fee.objects.latest("id").arithmetic == "−10 × $\xa01,750,905"


def test_a_bond_is_instructed_and_confirmed_by_its_face_amount(house, far_end):  # noqa: F811
    open_fixed_income(house)
    Instrument.objects.filter(symbol=SHORT).update(isin="COL17CT03748")
    simultanea(house)
    play(far_end, WEDNESDAY, "10:01")
    for shelf, path in (("taken", "SttlmQty/Qty/FaceAmt"), ("done", "SttldQty/Qty/FaceAmt")):
        files_there = folders.documents_in(far_end.root, shelf)
        assert [texts(each.read_bytes(), path) for each in files_there] == [[str(BILLION)]] * 2
    assert net_flow("securities:M01:P0301", SHORT) == BILLION
