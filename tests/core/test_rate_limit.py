import pytest
from django.test import Client


@pytest.fixture(autouse=True)
def _two_a_minute(settings, monkeypatch):
    settings.REQUESTS_PER_MINUTE = 2
    monkeypatch.setattr("core.web.rate_limit.time", lambda: 6_045)


def test_the_limit_refuses_without_a_query_until_the_next_minute(house, monkeypatch, django_assert_num_queries):
    api = house.api("M01")
    assert [api.get("/api/v1/members/").status_code for _ in range(2)] == [200, 200]
    with django_assert_num_queries(0):
        answer = api.get("/api/v1/members/")
    assert (answer.status_code, answer["Retry-After"]) == (429, "15")
    assert answer.json()["error"]["code"] == "too_many_requests"
    assert api.get("/healthz").status_code == 200
    monkeypatch.setattr("core.web.rate_limit.time", lambda: 6_060)
    assert api.get("/api/v1/members/").status_code == 200


def test_each_token_counts_alone_up_to_ten_times_the_limit_for_an_address(db):
    client = Client()

    def status(token, address="192.0.2.1"):
        return client.get("/api/v1/day/", headers={"Authorization": f"Bearer {token}"}, REMOTE_ADDR=address).status_code

    assert [status(token) for token in range(21)] == [401] * 20 + [429]
    assert status(0, "192.0.2.2") == 401


def test_a_page_says_so_in_words(house):
    browser = house.browser("M01")
    *_, page = [browser.get("/inbox/") for _ in range(3)]
    assert page.status_code == 429 and "Too many requests" in page.text
