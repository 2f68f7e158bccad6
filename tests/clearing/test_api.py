import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from clearing.models import Trade
from tests.house import FRIDAY

TRADE = {
    "trade": "A-1",
    "date": "2026-07-08",
    "time": "09:30:00",
    "symbol": "ECOPETROL",
    "quantity": 3,
    "price": 2956.50,
    "buyer": "M01",
    "seller": "M02",
    "seller_account": "T0101",
}
HEADER = "trade,date,time,symbol,quantity,price,buyer,buyer_account,seller,seller_account\n"
ROW = "{},2026-07-08,09:30:00,{},{},2956.50,M01,,M02,T0101\n"


def test_one_trade_created_repeated_and_contradicted(house):
    api = house.api("exchange")
    answers = [api.post("/api/v1/trades/", body) for body in (TRADE, TRADE, {**TRADE, "quantity": 4})]
    assert [answer.status_code for answer in answers] == [201, 200, 409]
    assert answers[2].json()["error"]["code"] == "conflicting_trade"
    assert Trade.objects.get().amount == 8_870


@pytest.mark.parametrize(
    "bad",
    [
        {"quantity": 0},
        {"quantity": 1.5},
        {"quantity": True},
        {"quantity": 10**30},
        {"quantity": 10**10, "price": 10**9},
        {"price": "NaN"},
        {"price": 1e300},
        {"price": "0.0000001"},
        {"date": "0001-01-01"},
        {"time": "9:30+02:00"},
        {"trade": "a/b"},
        {"trade": "x" * 41},
        {"symbol": "A\x00"},
        {"buyer": ["M01"]},
        {"buyer_acount": "T0101"},
        {"end_amount": 5},
    ],
)
def test_a_malformed_trade_names_its_field(house, bad):
    answer = house.api("exchange").post("/api/v1/trades/", TRADE | bad)
    assert (answer.status_code, answer.json()["error"]["details"][0]["field"]) == (422, next(iter(bad)))
    assert not Trade.objects.exists()


def test_in_a_batch_a_bad_trade_fails_alone(house):
    batch = [TRADE, "junk", TRADE | {"trade": "A-2", "symbol": "NOPE"}, TRADE | {"price": 1}, TRADE]
    body = house.api("exchange").post("/api/v1/trade-batches/", {"trades": batch}).json()
    assert [each["reason"] for each in body["results"]] == [
        "",
        "invalid",
        "unknown_instrument",
        "conflicting_trade",
        "",
    ]
    assert body["results"][2]["article"] == "4.2.1.3"
    assert body["counts"] == {"accepted": 1, "waiting": 0, "rejected": 1, "repeated": 1, "refused": 2}


def upload(house, text):
    file = SimpleUploadedFile("day.csv", text.encode())
    return house.api("exchange").post("/api/v1/trade-files/", {"file": file}, format="multipart")


def test_a_malformed_file_imports_nothing(house):
    answer = upload(house, HEADER + ROW.format("A", "ISA", 1) + ROW.format("B", "ISA", "x") + ROW.format("", "ISA", 1))
    problems = [(each["row"], each["column"]) for each in answer.json()["error"]["details"]]
    assert (answer.status_code, problems) == (422, [(3, "quantity"), (4, "trade")])
    assert not Trade.objects.exists()


def test_a_file_reports_its_rejected_rows(house):
    body = upload(house, HEADER + ROW.format("A", "ISA", 1) + ROW.format("B", "NOPE", 1)).json()
    assert body["counts"]["accepted"] == 1
    assert [(each["row"], each["reason"]) for each in body["results"]] == [(3, "unknown_instrument")]


def test_a_member_allocates_and_follows_its_trade_to_settlement(house):
    house.api("exchange").post("/api/v1/trades/", TRADE)
    api = house.api("M01")
    parts = [{"account": "T0101", "quantity": 1}, {"account": "t0102", "quantity": 2}]
    trade = api.put("/api/v1/trades/A-1/allocation/", {"side": "buy", "fractions": parts}).json()
    assert [(each["account"], each["amount"]) for each in trade["fractions"]] == [("T0101", 2_957), ("T0102", 5_913)]
    assert (trade["buyer"], trade["seller"]) == ("M01", None)
    assert api.put("/api/v1/trades/A-1/allocation/", {"side": "sell", "fractions": parts}).status_code == 403
    assert [each["quantity"] for each in api.get("/api/v1/positions/?account=T0102").json()["results"]] == [2]
    house.go(FRIDAY, "16:00")
    [instruction] = api.get("/api/v1/instructions/?account=T0102").json()["results"]
    assert (instruction["type"], instruction["cash"], instruction["status"]) == ("RVP", -5_913, "settled")
    assert api.get(f"/api/v1/instructions/{instruction['id']}/trades/").json()["results"][0]["trade"] == "A-1"
    assert [each["amount"] for each in api.get("/api/v1/payments/").json()["results"]] == [-8_870]
    assert api.get("/api/v1/trades/A-1/").json()["progress"] == "settled"


def test_the_exchange_annuls(house):
    answer = house.api("exchange").post(f"/api/v1/trades/{house.trade()}/annulment/", {"note": "Typo"})
    assert (answer.json()["status"], answer.json()["fractions"]) == ("annulled", [])


def test_pages_follow_a_cursor(house):
    made = [house.trade().trade for _ in range(3)]
    api = house.api("M01")
    first = api.get("/api/v1/trades/?limit=2").json()
    assert [each["trade"] for each in first["results"] + api.get(first["next"]).json()["results"]] == made


def test_every_error_has_one_shape(house):
    api = house.api("exchange")
    answers = {
        401: APIClient().get("/api/v1/trades/"),
        403: house.api("exchange", ["read"]).post("/api/v1/trades/", TRADE),
        404: api.get("/api/v1/nothing/"),
        400: api.post("/api/v1/trades/", "{", content_type="application/json"),
        413: api.post("/api/v1/trades/", TRADE, CONTENT_LENGTH=str(10**9)),
        415: api.post("/api/v1/trades/", "x", content_type="text/plain"),
        422: api.get("/api/v1/trades/?date=never"),
    }
    for status, answer in answers.items():
        assert (answer.status_code, set(answer.json()["error"])) == (status, {"code", "message", "article", "details"})
