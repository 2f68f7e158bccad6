"""A defaulter's pairs are settled in cash, and the other pairs of the same instructions go on."""

from clearing.default import porting
from clearing.models import Delay, Instruction
from portal.verify.report import verify_books
from tests.clearing.test_delays import held, shares
from tests.house import FRIDAY, TUESDAY


def test_the_other_pairs_get_only_their_own_shares_and_end(house):
    # M02 owes 300 to M01 and 600 to M03. M03 owes 50 ISA to M01, which also waits for 70 from M02.
    house.trade("M01/T0101", quantity=300)
    house.trade("M03/T0101", quantity=600)
    house.trade("M01/T0101", "M03/T0101", 50, "20000", symbol="ISA")
    house.trade("M01/T0101", "M02/T0101", 70, "20000", symbol="ISA")
    house.shortage("M02/T0101", 0, FRIDAY)
    for seller in ("M02/T0101", "M03/T0101"):
        house.shortage(seller, 0, FRIDAY, symbol="ISA")
    house.go(FRIDAY, "18:00")
    default = porting.declare_default(actor=None, member=house.members["M03"], reason="Unpaid")
    porting.end_delays(actor=None, default=default)
    house.go(TUESDAY, "18:00")
    assert (shares("M01/T0101"), shares("M02/T0101"), shares("M03/T0101")) == (300, -300, 0)
    assert not Delay.objects.open().exists() and not held()
    assert not Instruction.objects.filter(status="delayed").exists()
    assert not verify_books().failed
