"""No one operator can make an approver, or change a member's money, limits or security."""

import threading
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import transaction

from accounts.members.services import set_firm_status, update_firm
from accounts.models import Member, User
from accounts.sas.holds import hold_account
from accounts.sas.life_cycle import set_account_status
from accounts.users.services import change_access, invite_user, reset_credentials
from core import locks
from core.approvals.services import decide, details_of
from core.models import Approval, AuditRecord
from tests.house import TUESDAY, at_once, fresh, refused

EVA = {"username": "eva", "name": "Eva", "document": "CC 52.123.456", "email": "eva@test.invalid"}


def asked(act, actor, **arguments):
    with refused("awaiting_approval"):
        act(actor=actor, **arguments)
    return Approval.objects.latest("id")


def test_an_operator_is_made_by_two_and_is_someone_new(house):
    first, second = house.user("operator"), house.user("operator.2")
    with refused("same_person"):
        invite_user(actor=first, values=EVA | {"role": "operator", "email": "Operator+2@test.invalid"})
    approval = asked(invite_user, first, values=EVA | {"role": "operator"})
    assert not User.objects.filter(username="eva").exists()
    decide(actor=second, approval=approval, approve=True)
    assert User.objects.get(username="eva").profiles == ["operations", "risk", "security"]
    twin = EVA | {"role": "operator", "username": "eva2", "email": "other@test.invalid", "document": "52123456"}
    with refused("same_person"):
        invite_user(actor=first, values=twin)


def test_a_stored_twin_cannot_approve(house):
    first, twin = house.user("operator"), house.user("operator.2")
    User.objects.filter(pk=twin.pk).update(email=first.email)
    approval = asked(reset_credentials, first, user=house.user("M01"))
    with refused("same_person"):
        decide(actor=fresh(twin), approval=approval, approve=True)


def test_operators_are_not_removed_by_one_nor_down_to_one(house):
    first, second = house.user("operator"), house.user("operator.2")
    with refused("last_operators"):
        change_access(actor=first, user=second, profiles=["risk"], is_active=True)
    third = house.user("operator.3")
    asked(change_access, first, user=third, profiles=[], is_active=False)
    assert fresh(third).is_active


@pytest.mark.parametrize(
    ("field", "value", "shown"),
    [
        ("technical_equity", 5, "1,000,000,000,000,000 → 5"),
        ("cud_account", "999", "— → 999"),
        ("four_eyes", True, "No → Yes"),
    ],
)
def test_a_firm_s_details_change_under_approval_and_it_is_told(house, field, value, shown):
    house.user("M01")
    member = Member.objects.get(code="M01")
    setattr(member, field, value)
    approval = asked(update_firm, house.user("operator"), firm=member)
    assert getattr(fresh(member), field) != value
    assert shown in [text for _label, text in details_of(approval)]
    decide(actor=house.user("operator.2"), approval=approval, approve=True)
    assert getattr(fresh(member), field) == value
    assert "has changed the details of M01" in house.inbox("M01")[-1]


def test_the_admin_s_form_leads_to_the_request(house):
    member = house.members["M02"]
    form = {"name": member.name, "technical_equity": 7}
    answer = house.browser("operator").post(f"/admin/accounts/member/{member.pk}/change/", form)
    assert answer.url == f"/approvals/{Approval.objects.get().pk}/"
    assert fresh(member).technical_equity == 10**15


def test_a_signer_is_added_by_two_and_a_defaulter_is_not_reinstated(house):
    operator, member = house.user("operator"), house.members["M01"]
    for profile in ("signer", "administrator"):
        asked(invite_user, operator, values=EVA | {"role": "member", "member": member, "profiles": [profile]})
    set_firm_status(actor=operator, firm=member, status="suspended")
    asked(set_firm_status, operator, firm=member, status="active")
    Member.objects.filter(pk=member.pk).update(default_stage="declared")
    with refused("in_default"):
        set_firm_status(actor=operator, firm=member, status="active")


def test_each_act_needs_its_profile_in_both_operators(house):
    user = house.user("M01")
    for who in ("operator.operations", "operator.risk", "operator.inquiry"):
        with refused("forbidden"):
            reset_credentials(actor=house.user(who), user=user)
    approval = asked(reset_credentials, house.user("operator.security"), user=user)
    with refused("forbidden"):
        decide(actor=house.user("operator.risk"), approval=approval, approve=True)
    assert house.inbox("operator.risk") == []


def test_a_read_only_operator_sees_and_changes_nothing(house):
    browser = house.browser("operator.inquiry")
    for path in ("/admin/accounts/member/", "/market-files/"):
        assert browser.get(path).status_code == 200
        assert browser.post(path).status_code == 403
    assert browser.get("/admin/market/price/add/").status_code == 403
    assert house.api("operator.inquiry").post("/api/v1/trades/", {}).status_code == 403


def test_a_request_expires(house):
    approval = asked(reset_credentials, house.user("operator"), user=house.user("M01"))
    assert approval.expires_at - approval.requested_at == timedelta(hours=72)
    house.go(TUESDAY, "08:00")
    with refused("expired"):
        decide(actor=house.user("operator.2"), approval=approval, approve=True)
    assert house.api("operator.2").get(f"/api/v1/approvals/{approval.pk}/").json()["status"] == "expired"


def test_only_the_clearing_house_lifts_its_suspension_of_an_account(house):
    account, operator = house.account("M01/T0101"), house.user("operator")

    def hold(is_held):
        approval = asked(hold_account, operator, account=account, is_held=is_held, reason="Court order")
        decide(actor=house.user("operator.2"), approval=approval, approve=True)

    house.user("M01")
    hold(True)
    assert house.inbox("M01") == ["The clearing house has suspended the account T0101: Court order"]
    assert house.trade().fractions.get(side="buy").account.kind == "daily"
    with refused("account_held"):
        set_account_status(actor=house.user("M01"), account=account, status="active")
    hold(False)
    set_account_status(actor=house.user("M01"), account=account, status="active")


def test_createsuperuser_is_audited_and_gives_only_the_first_two(db, settings):
    settings.DEMO = False
    for name in ("ana", "luis"):
        User.objects.create_superuser(name, "a long password", email=f"{name}@test.invalid")
    assert list(AuditRecord.objects.filter(action="user.invited").values_list("subject", flat=True)) == ["ana", "luis"]
    with pytest.raises(CommandError, match="Two operators"):
        User.objects.create_superuser("eva", "a long password")


def test_a_write_with_no_turn_to_wait_is_told_when_to_retry(live_house, monkeypatch):
    monkeypatch.setattr(locks, "_long_waits", threading.Semaphore(0))
    monkeypatch.setattr(locks, "SHORT_WAIT", "20ms")
    api = live_house.api("M01")
    body = {"purpose": "position", "account": "T0101", "quantity": 1}
    with transaction.atomic():
        locks.take(locks.Lock.BOOKS)
        [answer] = at_once(lambda: api.post("/api/v1/collateral-requests/deposits/", body))
    assert (answer.status_code, answer["Retry-After"]) == (503, "5")
