"""What still binds a member once its share is suspended, or its position has ended."""

from accounts.members.services import set_firm_status
from accounts.models import Position
from accounts.sas.life_cycle import set_account_status
from clearing.corporate.models import CorporateAction
from clearing.delays.suspensions import suspend_share
from clearing.models import Delay, Suspension
from core import ledger
from tests.clearing.test_derivatives import deal, listed
from tests.house import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, fresh, refused


def test_neither_side_of_a_pending_dividend_leaves_until_it_is_paid(house):
    house.repo("M03/P1301", "M02/P1301", until=THURSDAY)
    terms = {"kind": CorporateAction.Kind.CASH, "ex_date": THURSDAY, "due_on": FRIDAY, "rate": 100}
    CorporateAction.objects.create(instrument=house.shares["ECOPETROL"], **terms)
    house.go(THURSDAY, "18:00")
    assert not Position.objects.exists()
    for code in ("M02", "M03"):
        with refused("not_empty") as caught:
            set_firm_status(actor=None, firm=house.members[code], status="withdrawn")
        assert "dividend" in str(caught.value)
    set_account_status(actor=None, account=house.account("M03/T0101"), status="closed")  # it is no party
    house.go(FRIDAY, "09:00")
    set_firm_status(actor=None, firm=house.members["M03"], status="withdrawn")
    assert fresh(house.members["M03"]).status == "withdrawn"


def test_a_suspended_shares_future_is_delivered_as_far_as_it_can_be_and_the_rest_settled_in_cash(house):
    listed("ECOF", 2_000, group="ECOPETROL", multiplier=1_000, expiry=FRIDAY, is_deliverable=True)
    deal(house, "ECOF", 1, "2000")
    house.close_at("ECOF", 2_000)
    share = house.shares["ECOPETROL"]
    suspend_share(actor=None, suspension=Suspension(instrument=share, starts_on=WEDNESDAY, reason="Takeover"))
    house.shortage("M02/P1401", 600, FRIDAY)
    house.shortage("M02/P1401", 0, TUESDAY)
    house.go(TUESDAY, "17:00")
    assert ledger.balances("securities:M01:P1401") == {"ECOPETROL": 600}
    delay = Delay.objects.get()
    # 400 × 2,000 × (1 + 20%), less the refund of 800,000
    assert (delay.status, delay.steps.get(what="cash_settlement").amount) == ("cash_settled", 160_000)
