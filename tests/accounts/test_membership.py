"""Members belong to segments (art. 1.1.2.1)."""

import pytest

from accounts.members.segments import admit_to_segment, remove_from_segment
from accounts.members.services import admit_member, set_firm_status, update_firm
from accounts.models import Member
from clearing.derivatives.give_up import request_give_up
from clearing.models import Charge
from core.models import Approval
from guarantees.fund.sizing import size_fund
from guarantees.models import Contribution, MemberStress
from tests.clearing.test_derivatives import deal, listed
from tests.house import WEDNESDAY, fresh, refused
from tests.market.test_door import approve as approve_last

MILLION = 10**6


def admit(house, code, *segments, **facts):
    member = Member(code=code, name=f"Firm {code}", segments=list(segments), technical_equity=10**15)
    for name, value in ({"kind": "individual"} | facts).items():
        setattr(member, name, value)
    house.members[code] = admit_member(actor=None, member=member)
    return member


def open_codes(member):
    return set(member.accounts.filter(status="active").values_list("code", flat=True))


def approve(house):
    waiting = Approval.objects.get(status="pending")
    answer = house.api("operator.2").post(f"/api/v1/approvals/{waiting.pk}/decision/", {"approve": True})
    assert answer.status_code == 200, answer.text


def test_outside_a_segment_a_member_has_no_accounts_and_no_trades(house):
    listed("USDF")
    listed("ECOF", 2_000, group="ECOPETROL", multiplier=1_000, is_deliverable=True)
    shares, contracts = admit(house, "M05", "equities"), admit(house, "M06", "derivatives")
    assert open_codes(shares) == {"P1401", "P1301", "D0000", "R0000"}
    assert open_codes(contracts) == {"P0101", "D0100", "R0100"}
    assert admit(house, "M07").segments == ["equities", "derivatives"]
    rejected = [
        deal(house, "USDF", buyer="M05/P0101"),
        deal(house, "ECOF", price="2000", seller="M06/P0101"),  # it would deliver in equities
        house.trade("M06/P1401"),
        house.repo(seller="M06/P1301"),
        house.loan(lender="M06/P1301"),
    ]
    assert {trade.reason for trade in rejected} == {"outside_segment"}
    assert house.trade("M05/P1401").status == deal(house, "USDF", buyer="M06/P0101").status == "accepted"
    future = deal(house, "USDF").fractions.get(side="buy")
    with refused("outside_segment"):
        request_give_up(actor=house.user("M01"), fraction=future, member=shares, reference="G1")
    for code, book in (("M05", "derivatives"), ("M06", "cash"), ("M06", "financing")):
        with refused("outside_segment"):
            house.open(member=code, kind="own", book=book)
    assert house.open(member="M06", kind="own", book="derivatives").cash_account is None
    with refused("code_taken"):
        house.open(member="M05", kind="own", book="cash", code="P0101")


def test_each_segment_asks_for_its_minimums_from_entry(house):
    """Arts. 4.5.2.1 and 4.5.3.7 for equities, and 2.5.1.1 and 2.5.1.10 for derivatives."""
    admit(house, "M05", "equities")
    admit(house, "M06", "derivatives")
    house.go(WEDNESDAY, "20:00")

    def asked(concept):
        return {each.member.code: -each.amount // MILLION for each in Charge.objects.filter(concept=concept)}

    assert asked("individual_guarantee") == {"M01": 1_500, "M02": 750, "M03": 750, "M05": 500, "M06": 250}
    assert asked("default_fund_guarantee") == {"M01": 2_450, "M02": 1_620, "M03": 1_620, "M05": 1_240, "M06": 380}


def test_a_fund_is_shared_among_all_its_members_and_no_others(house):
    admit(house, "M05", "equities")
    house.trade("M03/P1401")
    set_firm_status(actor=None, firm=house.members["M03"], status="suspended")  # its risk has not gone
    for code, risk in (("M01", 3), ("M03", 1)):
        facts = {"business_date": WEDNESDAY, "segment": "derivatives", "risk": risk * MILLION}
        MemberStress.objects.create(member=house.members[code], **facts)
    size_fund(actor=None)
    # Pro rata of 198,200: 148,650 and 49,550. The minimums leave 196,670, shared as 147,880 to 49,170.
    required = {each.member.code: each.required // MILLION for each in Contribution.objects.all()}
    assert required == {"M01": 148_370, "M02": 380, "M03": 49_460}


@pytest.mark.pdf
def test_operators_admit_to_a_segment_under_approval(house):
    member = admit(house, "M06", "derivatives")
    body = {"segment": "equities", "grounds": "Minutes 12"}
    assert house.api("operator").post("/api/v1/memberships/M06/admission/", body).status_code == 202
    assert house.trade("M06/P1401").reason == "outside_segment"
    signer = house.api("M06")
    approve(house)
    update_firm(actor=None, firm=member)  # an edit from before the admission does not undo it
    assert house.trade("M06/P1401").status == "accepted"
    assert house.account("M06/P0101").cash_account.code == "P1401"
    assert "admitted to a segment" in house.inbox("M06")[-1]
    shown = signer.get("/api/v1/memberships/M06/").json()["segments"]
    assert [(each["segment"], each["contribution"] // MILLION) for each in shown] == [
        ("equities", 1_240),
        ("derivatives", 380),
    ]
    assert "Minutes 12" in house.browser("M06").get("/members/M06/").text
    certificate = f"/api/v1/membership-records/{member.records.latest('id').pk}/pdf/"
    assert signer.get(certificate).content.startswith(b"%PDF")
    assert house.api("M02").get(certificate).status_code == 404
    with refused("already_in_segment"):
        admit_to_segment(actor=None, member=member, segment="equities")


def test_the_admin_admits_a_member_to_the_segments_ticked(house):
    operator = house.browser("operator")
    form = {"code": "M05", "name": "Five", "kind": "individual", "technical_equity": 1, "segments": ["derivatives"]}
    assert operator.post("/admin/accounts/member/add/", form).status_code == 302
    approve_last(house)
    member = Member.objects.get(code="M05")
    changed = operator.post(f"/admin/accounts/member/{member.pk}/change/", form | {"segments": ["equities"]})
    assert changed.status_code == 302 and fresh(member).segments == ["derivatives"]


def test_a_member_leaves_a_segment_only_when_it_is_empty_and_can_come_back(house):
    m01, m03, m04 = (house.members[code] for code in ("M01", "M03", "M04"))
    house.trade("M03/T0101")
    house.deposit("M03", 750 * MILLION)
    for member, segment, code in (
        (m03, "equities", "open_positions"),
        (m01, "derivatives", "clears_for_others"),
        (m03, "currencies", "unknown_segment"),
    ):
        with refused(code):
            remove_from_segment(actor=None, member=member, segment=segment)
    house.browser("operator").post("/members/M03/removal/", {"segment": "derivatives", "grounds": "Letter 3"})
    approve(house)
    assert "P0101" not in open_codes(m03)
    with refused("last_segment"):
        remove_from_segment(actor=None, member=m03, segment="equities")
    admit_to_segment(actor=None, member=m03, segment="derivatives")
    assert {"P0101", "D0100", "R0100"} <= open_codes(m03)

    for member in (m04, m01):
        remove_from_segment(actor=None, member=member, segment="derivatives")
    with refused("clearer_outside_segment"):
        admit_to_segment(actor=None, member=m04, segment="derivatives")
    with refused("clearer_outside_segment"):
        admit(house, "M05", "derivatives", kind="non_clearing", clearing_member=m01)
