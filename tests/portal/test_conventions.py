"""What other programs, and those who install this one, may take for granted."""

import json
import re
from datetime import timedelta
from functools import partial

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.contrib.sessions.models import Session
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from accounts.models import Webhook
from accounts.webhooks.events import WORDING
from accounts.webhooks.sending import send_due_deliveries
from portal.embedded.postgres import SETTINGS
from portal.supported import fault
from portal.timetable.tasks import chores
from tests.accounts.test_webhooks import receiver as receiver
from tests.accounts.test_webhooks import tell
from tests.accounts.test_webhooks import webhook as webhook
from tests.commands import PROJECT
from tests.house import PASSWORD, THURSDAY, WEDNESDAY, fresh
from tests.iso20022 import assert_valid, texts
from tests.portal.test_reports import fetch, url

NEW = dict.fromkeys(("new_password1", "new_password2"), "another long password")


@pytest.mark.parametrize(("ticked", "status"), [({}, 200), ({"revoke_tokens": "on"}, 401)])
def test_changing_a_password_offers_to_revoke_the_tokens(house, ticked, status):
    browser = house.browser("M01")
    assert "revoke_tokens" not in browser.get("/me/password/").text
    api = house.api("M01")
    assert re.search(r'name="revoke_tokens"[^>]* checked', browser.get("/me/password/").text)
    assert browser.post("/me/password/", {"old_password": PASSWORD, **NEW, **ticked}).status_code == 302
    assert api.get("/api/v1/trades/").status_code == status


def test_the_admins_own_link_makes_the_same_offer(house):
    house.api("operator")
    assert "revoke_tokens" in house.browser("operator").get("/admin/password_change/").text


def test_resetting_a_password_revokes_its_users_tokens_alone(house):
    own, other, user, browser = house.api("M01"), house.api("M01.2"), house.user("M01"), house.browser()
    link = f"/password/{urlsafe_base64_encode(str(user.pk).encode())}/{default_token_generator.make_token(user)}/"
    assert "API tokens revoked: 1." in browser.post(browser.get(link).url, NEW, follow=True).text
    assert [each.get("/api/v1/trades/").status_code for each in (own, other)] == [401, 200]


def test_expired_sessions_are_cleared(house):
    for key, days in (("old", -1), ("live", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + timedelta(days=days))
    chores()
    assert Session.objects.get().session_key == "live"


def test_a_chunked_body_that_the_server_cannot_read_is_refused(house):
    answer = house.api("M01").generic("PATCH", "/api/v1/accounts/1/", HTTP_TRANSFER_ENCODING="chunked")
    assert (answer.status_code, answer.json()["error"]["code"]) == (411, "length_required")
    assert "does not name this portal" in house.browser().get("/", headers={"Host": "a b"}).text


def test_a_webhooks_old_secret_signs_too_while_it_overlaps(house, receiver, webhook):
    documented = {}
    exec(
        "import hmac, time\n" + re.search(r"def is_genuine.*?(?=```)", (PROJECT / "docs/api.md").read_text(), re.S)[0],
        documented,
    )

    def accepted_with(*secrets):
        tell(house, "M01")
        send_due_deliveries()
        _path, headers, body = receiver.seen[-1]
        assert json.loads(body)["type"] == "approval.requested"
        return [documented["is_genuine"](each, headers["Crcc-Signature"], body) for each in secrets]

    replace = partial(house.api("M01").post, f"/api/v1/webhooks/{webhook.pk}/secret/", format="json")
    second = replace({"overlap_hours": 2}).json()["secret"]
    assert accepted_with(webhook.secret, second) == [True, True]
    Webhook.objects.update(former_secret_until=timezone.now())
    assert accepted_with(webhook.secret, second) == [False, True]
    house.browser("M01").post("/webhooks/", {"renew": webhook.pk})
    third = fresh(webhook).secret
    assert accepted_with(second, third) == [True, True]
    assert accepted_with(second, third, replace().json()["secret"]) == [False, False, True]


def test_each_event_type_names_a_notification_that_is_still_sent():
    packages = ("core", "accounts", "guarantees", "clearing")
    paths = [path for package in packages for path in (PROJECT / package).rglob("*.py") if path.name != "events.py"]
    source = "".join(path.read_text() for path in paths)
    assert [name for name, template in WORDING.items() if f'"{template}"' not in source] == []


def test_a_clearers_margin_message_has_its_non_clearing_members_and_statements_are_numbered(house):
    house.trade("M04/T0101")
    house.trade("M01/T0101", quantity=50)
    house.deposit("M01/T0101", 20_000)
    house.go(THURSDAY, "20:00")
    margin = fetch(house, "margin", "M01", WEDNESDAY, "xml")
    assert list(zip(texts(margin, "MrgnAcct/Id"), texts(margin, "TtlMrgnAmt/Amt"), strict=True)) == [
        ("M01/T0101", "20000"),
        ("M04/T0101", "40000"),
    ]
    assert texts(margin, "NonClrMmb/Id/PrtryId/Id") == ["M04"]
    own = house.browser("M01").get(url("margin", "M01", WEDNESDAY, "xml"), {"accounts": "own"}).content
    assert texts(own, "MrgnAcct/Id") == ["M01/T0101"]
    first, second = (fetch(house, "cash", "M01", day, "xml") for day in (WEDNESDAY, THURSDAY))
    assert [texts(each, "ElctrncSeqNb") for each in (first, second)] == [["1"], ["2"]]
    assert texts(first, "ValDt/Dt") == ["2026-07-08"]
    assert_valid(margin)
    assert_valid(first)


def test_compose_passes_every_setting_and_tunes_the_database_as_it_was_measured():
    compose = (PROJECT / "compose.yaml").read_text()
    documented = set(re.findall(r"^\| `(CRCC_\w+)` \|", (PROJECT / "docs/operations.md").read_text(), re.M))
    not_for_containers = {"CRCC_MODE", "CRCC_BIND", "CRCC_DATA_DIR", "CRCC_DEBUG"}
    assert documented - set(re.findall(r"^ +(CRCC_\w+):", compose, re.M)) == not_for_containers
    tuning = {name: value for name, value in SETTINGS.items() if not name.startswith(("listen", "unix"))}
    assert dict(re.findall(r"-c (\w+)=(\S+)", compose)) == tuning


def test_what_cannot_be_installed_is_refused_by_name():
    debian = ("Linux", ("glibc", "2.36"))
    assert fault((3, 11), *debian) == fault((3, 14), *debian) == ""
    assert "3.11 to 3.14" in fault((3, 10), *debian) and "3.11 to 3.14" in fault((3, 15), *debian)
    assert "Alpine" in fault((3, 12), "Linux", ("", "")) and "2.28" in fault((3, 12), "Linux", ("glibc", "2.17"))
