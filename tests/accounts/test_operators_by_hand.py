"""Through the portal no operator changes a member's money, limits or security alone."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from accounts.members.services import admit_member, set_firm_status
from accounts.models import Agent, Member, User
from accounts.users.services import invite_user
from clearing.arrears.models import Measure, Occasion
from clearing.models import Trade
from core.approvals.services import decide, details_of
from core.models import Approval
from guarantees.limits.models import StandbyLetter
from tests.accounts.test_operators import EVA
from tests.clearing.test_halts_and_lost_trades import file_of
from tests.house import WEDNESDAY, fresh, holdings, refused

TO_T0102 = {"side": "buy", "fractions": [{"account": "T0102", "quantity": 100}]}


def approve(house):
    """What its approver was shown."""
    approval = Approval.objects.waiting().get()
    shown = {label: text.replace("\xa0", " ") for label, text in details_of(approval)}
    assert "Error" not in shown
    assert house.browser("operator.2").get(f"/approvals/{approval.pk}/").status_code == 200
    decide(actor=house.user("operator.2"), approval=approval, approve=True)
    return shown


def in_a_session(house):
    client = APIClient(headers={"Accept-Language": "en"})
    client.force_login(house.user("operator"))
    return client


def test_an_operators_token_that_can_write_takes_two_and_then_answers_as_released(house):
    page, trade = house.browser("operator.operations"), house.trade()

    def issued(*scopes):
        secret = page.post("/tokens/", {"name": "Feed", "scopes": scopes}).context["secret"]
        return APIClient(headers={"Authorization": f"Bearer {secret}", "Accept-Language": "en"})

    assert issued("read").get("/api/v1/trades/").status_code == 200 and not Approval.objects.exists()
    feed, annulment = issued("read", "send_trades"), f"/api/v1/trades/{trade}/annulment/"
    assert feed.post(annulment, {"note": "By letter"}).status_code == 401
    with refused("forbidden"):
        decide(actor=house.user("operator.risk"), approval=Approval.objects.get(), approve=True)
    assert "Send and annul trades" in approve(house)["Scopes"]
    assert feed.post(annulment, {"note": "By letter"}).status_code == 200
    assert house.api("operator").put(f"/api/v1/trades/{house.trade()}/allocation/", TO_T0102, "json").status_code == 200


def test_a_firm_is_admitted_and_given_its_first_administrator_by_two(house):
    admin = house.browser("operator")
    admin.post(
        "/admin/accounts/member/add/", {"code": "M05", "name": "New", "kind": "general", "technical_equity": 1000}
    )
    assert not Member.objects.filter(code="M05").exists()
    assert approve(house)["Technical equity"] == "1,000"
    member = Member.objects.get(code="M05")
    admin.post(
        "/admin/accounts/user/add/",
        {**EVA, "language": "es", "role": "member", "member": member.pk, "profiles": ["administrator"]},
    )
    assert not member.users.exists()
    approve(house)
    assert member.users.get().username == "eva"
    admin.post("/admin/accounts/agent/add/", {"code": "A07", "name": "Agent", "is_custodian": "on"})
    assert not Agent.objects.exists()
    approve(house)
    assert Agent.objects.get().group.name == "agent A07"


def test_a_firm_is_suspended_and_withdrawn_by_two(house):
    member = house.members["M03"]
    house.deposit("M03/P1401", 5_000)
    for action, before, after in (("suspend", "active", "suspended"), ("withdraw", "suspended", "withdrawn")):
        house.browser("operator").post("/admin/accounts/member/", {"action": action, "_selected_action": [member.pk]})
        assert fresh(member).status == before
        shown = approve(house)
        assert (fresh(member).status, shown["Status"].lower()) == (after, f"{before} → {after}")
    assert "5,000" in shown["Collateral that goes back"]


def test_a_program_still_admits_invites_and_suspends_with_one_operator(house):
    operator = house.user("operator")
    member = admit_member(actor=operator, member=Member(code="M05", name="New", kind="general", technical_equity=1))
    invite_user(actor=operator, values=EVA | {"role": "member", "member": member, "profiles": ["administrator"]})
    set_firm_status(actor=operator, firm=member, status="suspended")
    assert (fresh(member).status, User.objects.filter(member=member).count()) == ("suspended", 1)
    assert not Approval.objects.exists()


def test_an_operators_trades_wait_on_every_way_in_and_the_exchanges_do_not(house):
    api, reports = in_a_session(house), [house.report() for _ in range(5)]
    bodies = [{name: str(value) for name, value in each._asdict().items() if value} for each in reports]
    files = [{"file": SimpleUploadedFile("day.csv", file_of(each))} for each in reports]
    ways = (
        lambda: api.post("/api/v1/trades/", bodies[0]),
        lambda: api.post("/api/v1/trade-batches/", [bodies[1]], "json"),
        lambda: api.post("/api/v1/trade-files/", files[2], "multipart"),
        lambda: house.browser("operator").post("/uploads/", files[3]),
    )
    for sent, send in enumerate(ways):
        assert send().status_code in (202, 302) and Trade.objects.count() == sent
        assert approve(house)[reports[sent].trade] == "100 ECOPETROL × $ 2,000.00 · M02/T0101 → M01/T0101"
    assert api.post("/api/v1/trade-batches/", [bodies[4], {"trade": "BAD"}], "json").status_code == 422
    assert house.api("exchange").post("/api/v1/trades/", bodies[4]).status_code == 201
    assert Trade.objects.filter(status="accepted").count() == 5


def test_an_operator_corrects_and_annuls_a_trade_under_approval(house):
    trade, api = house.trade(), in_a_session(house)
    assert api.put(f"/api/v1/trades/{trade}/allocation/", TO_T0102, "json").status_code == 202
    assert list(holdings(trade, "buy")) == ["T0101"]
    approve(house)
    assert list(holdings(trade, "buy")) == ["T0102"]
    assert api.post(f"/api/v1/trades/{trade}/annulment/", {"note": "By letter"}).status_code == 202
    assert fresh(trade).status == "accepted"
    approve(house)
    assert fresh(trade).status == "annulled"


def test_a_letter_is_ended_and_a_measure_ordered_by_two(house):
    admin, members = house.browser("operator"), house.members
    terms = {"starts_on": WEDNESDAY, "expires_on": date(2027, 3, 1), "is_irrevocable": True, "issuer_qualifies": True}
    letter = StandbyLetter.objects.create(
        applicant=members["M01"], issuer=members["M02"], amount=1_000, reference="L1", **terms
    )
    for action in ("disqualify", "cancel"):
        before = fresh(letter).ended_on
        admin.post("/admin/guarantees/standbyletter/", {"action": action, "_selected_action": [letter.pk]})
        assert fresh(letter).ended_on == before
        approve(house)
        assert fresh(letter).ended_on != before
    Occasion.objects.bulk_create(Occasion(member=members["M03"], day=date(2026, 7, day)) for day in (1, 2, 3))
    admin.post("/late-cash/", {"order": "M03"})
    assert not Measure.objects.exists()
    approve(house)
    assert Measure.objects.get().member == members["M03"]
