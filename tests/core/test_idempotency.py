from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import path
from django.utils import timezone
from drf_spectacular.generators import SchemaGenerator
from rest_framework.test import APIClient

from accounts.models import Member, Webhook
from accounts.webhooks.api import WebhookApi
from clearing.models import Trade
from core.models import Approval, StoredAnswer
from core.web.idempotency import forget_old_answers
from tests.clearing.test_api import HEADER, ROW, TRADE
from tests.house import at_once

HOOK = {"url": "https://hooks.test.invalid/in"}  # registering the same one twice makes two


def post(api, body=HOOK, key="k-1", path="/api/v1/webhooks/", **options):
    return api.post(path, body, HTTP_IDEMPOTENCY_KEY=key, **options)


def test_a_repeat_gets_the_first_answer_and_other_content_a_conflict(house):
    api = house.api("M01")
    first, again, other = post(api), post(api), post(api, {"url": "https://other.test.invalid/"})
    assert (first.status_code, again.status_code, other.status_code) == (201, 201, 409)
    assert again.content == first.content
    assert (first.get("Idempotency-Replayed"), again["Idempotency-Replayed"]) == (None, "true")
    assert other.json()["error"]["code"] == "idempotency_key_reused"
    assert post(api, path="/api/v1/users/").status_code == 409
    assert Webhook.objects.count() == 1


def test_a_key_is_its_users_own_and_a_replay_needs_the_right(house):
    post(house.api("M01"))
    assert post(house.api("M01", ["read"])).status_code == 403
    assert post(APIClient()).status_code == 401
    assert "Idempotency-Replayed" in post(house.api("M01"))
    assert "Idempotency-Replayed" not in post(house.api("M01.2"))
    assert Webhook.objects.count() == 2


def test_a_refusal_leaves_the_key_free(house):
    api = house.api("M01")
    assert [post(api, body).status_code for body in ({"url": "nowhere"}, HOOK)] == [422, 201]


@pytest.mark.parametrize("key", ["", "a b", "x" * 256])
def test_a_malformed_key_is_refused(house, key):
    assert post(house.api("M01"), key=key).json()["error"]["details"][0]["field"] == "Idempotency-Key"


def test_a_crash_after_the_act_keeps_neither_act_nor_key(house, monkeypatch):
    api = house.api("M01")
    api.raise_request_exception = False
    monkeypatch.setattr("accounts.webhooks.api.WebhookSecretSerializer", None)
    assert post(api).status_code == 500
    assert not Webhook.objects.exists() and not StoredAnswer.objects.exists()


def test_a_request_for_approval_is_kept_and_replayed(house):
    Member.objects.filter(code="M01").update(four_eyes=True)
    api = house.api("M01")
    answers = [post(api), post(api)]
    assert [(each.status_code, each.json()["approval"]) for each in answers] == [(202, Approval.objects.get().pk)] * 2


def test_a_file_is_known_by_its_content(house):
    api = house.api("exchange")
    files = [SimpleUploadedFile("day.csv", (HEADER + ROW.format(trade, "ISA", 1)).encode()) for trade in "AAB"]
    answers = [post(api, {"file": file}, path="/api/v1/trade-files/", format="multipart") for file in files]
    assert [each.status_code for each in answers] == [201, 201, 409]
    assert (answers[1].json()["counts"]["accepted"], Trade.objects.count()) == (1, 1)


def test_the_order_of_fields_is_not_content(house):
    api = house.api("exchange")
    bodies = (TRADE, dict(reversed(TRADE.items())))
    assert [post(api, body, path="/api/v1/trades/").status_code for body in bodies] == [201, 201]


def test_concurrent_repeats_act_once(live_house):
    clients = [live_house.api("M01") for _ in range(3)]
    answers = at_once(*(lambda api=api: post(api) for api in clients))
    assert {(each.status_code, each.json()["id"]) for each in answers} == {(201, Webhook.objects.get().pk)}


def test_answers_are_kept_for_seven_days(house):
    user = house.user("M01")
    for days in (6, 8):
        StoredAnswer.objects.create(user=user, key=days, written_at=timezone.now() - timedelta(days))
    forget_old_answers()
    assert StoredAnswer.objects.get().key == "6"


def test_the_schema_offers_the_key_on_writes_only():
    operations = SchemaGenerator(patterns=[path("hooks/", WebhookApi.as_view({"get": "list", "post": "create"}))])
    hooks = operations.get_schema(public=True)["paths"]["/hooks/"]
    named = {method: [each["name"] for each in hooks[method]["parameters"]] for method in hooks}
    assert named == {"get": ["cursor", "limit"], "post": ["Idempotency-Key"]}
