from django.contrib import admin
from django.urls import reverse

from accounts.models import Member, User
from clearing.models import Trade
from core.models import AuditRecord, Entry
from tests.house import FRIDAY
from tests.market.test_door import approve


def test_every_admin_page_opens(house):
    house.trade()
    house.agent()
    house.go(FRIDAY, "20:00")
    client = house.browser("operator")
    for model in admin.site._registry:
        route = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert client.get(reverse(f"{route}_changelist"), {"q": "x"}).status_code == 200
        if row := model.objects.first():
            assert client.get(reverse(f"{route}_change", args=[row.pk])).status_code == 200
            assert client.post(reverse(f"{route}_delete", args=[row.pk]), {"post": "yes"}).status_code == 403
    for model in (Trade, Entry, AuditRecord):
        route = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert client.post(reverse(f"{route}_change", args=[model.objects.first().pk])).status_code == 403
        assert client.post(reverse(f"{route}_add")).status_code == 403


def test_an_operator_admits_a_member_invites_its_administrator_and_suspends_it(house):
    client = house.browser("operator")
    form = {"code": "M05", "name": "New", "kind": "non_clearing", "technical_equity": 10}
    page = client.post("/admin/accounts/member/add/", {**form, "clearing_member": house.members["M02"].pk})
    assert "Only a general clearing member" in page.text and 'value="New"' in page.text
    client.post("/admin/accounts/member/add/", {**form, "clearing_member": house.members["M01"].pk})
    approve(house)
    member = Member.objects.get(code="M05")
    assert sorted(member.accounts.values_list("code", flat=True)) == [
        "D0000",
        "D0100",
        "P0101",
        "P1301",
        "P1401",
        "R0000",
        "R0100",
    ]
    person = {"username": "eva", "name": "Eva", "document": "CC 1", "email": "e@test.invalid", "language": "es"}
    client.post(
        "/admin/accounts/user/add/", {**person, "role": "member", "member": member.pk, "profiles": ["administrator"]}
    )
    approve(house)
    assert not User.objects.get(member=member).has_usable_password()
    client.post("/admin/accounts/member/", {"action": "suspend", "_selected_action": [member.pk]})
    approve(house)
    client.post("/admin/accounts/agent/add/", {"code": "A07", "name": "Agent", "is_custodian": "on"})
    approve(house)
    trail = AuditRecord.objects.filter(actor="operator").order_by("id").values_list("action", flat=True)
    assert set(trail[::2]) == {"approval.requested"}
    assert list(trail)[1::2] == ["member.admitted", "user.invited", "member.suspended", "agent.admitted"]
