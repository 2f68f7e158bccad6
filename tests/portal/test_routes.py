"""Walks the URL configuration and tries every route as each role and as a stranger."""

import re

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.urls import URLResolver, get_resolver, path, reverse

from accounts.agents.grants import set_grant
from portal.urls import urlpatterns as real_patterns
from tests.house import FRIDAY
from tests.portal.route_access import ACCESS, ANYONE, OPERATOR

BEYOND_READING = "admin:(logout|autocomplete|.*_(add|delete))"  # for operators, see test_admin
urlpatterns = [path("forgotten/", lambda request: HttpResponse("secret")), *real_patterns]


def methods_of(view):
    owner = getattr(view, "view_class", None)
    offered = getattr(view, "actions", None) or (dir(owner) if owner else ("get", "post"))
    return [method for method in ("get", "post", "put", "patch", "delete") if method in offered]


def routes(patterns=None, prefix=""):
    """Each route's name, with the names of its arguments and its methods."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + (f"{pattern.namespace}:" if pattern.namespace else ""))
        elif pattern.name or not prefix.startswith("admin:"):
            yield f"{prefix}{pattern.name}", list(pattern.pattern.regex.groupindex), methods_of(pattern.callback)


def test_every_route_has_its_access_stated():
    assert {name for name, *_ in routes() if not name.startswith("admin:")} == set(ACCESS)


@pytest.mark.urls(__name__)
def test_a_view_that_states_no_access_is_closed_to_all(house):
    assert house.browser("operator").get("/forgotten/").status_code == 403


def is_turned_away(answer):
    return answer.status_code in (401, 403) or bool(re.match(r"/login/\?next=", answer.get("Location", "")))


@pytest.mark.parametrize("who", sorted(ANYONE, key=str))
def test_every_route_admits_exactly_those_stated(house, who, monkeypatch):
    monkeypatch.setattr("core.web.pdf.load_weasyprint", lambda: Unrendered)
    # Drawing the frame of a thousand error pages would be most of the time.
    monkeypatch.setattr("core.web.errors.render", lambda *_args, status: HttpResponse(status=status))
    trade = house.trade()
    house.go(FRIDAY, "13:00")
    account, holder = house.account("M01/T0101"), house.holder()
    set_grant(actor=None, account=account, agent=house.agent(), is_active=True)
    samples = {"trade": trade.trade, "side": "buy", "member": "M01", "code": "M01", "day": FRIDAY, "symbol": "ISA"}
    samples |= {"app_label": "core", "extension": "csv"}
    client, wrong = house.browser(who), []
    for name, arguments, methods in routes():
        if name in ("logout", "admin:login") or (who == "operator" and re.search(BEYOND_READING, name)):
            continue
        pk = account.pk if "account" in name and "client" not in name else holder.pk
        url = reverse(name, kwargs={each: samples.get(each, pk) for each in arguments})
        readers, writers = (OPERATOR, OPERATOR) if name.startswith("admin:") else ACCESS[name]
        for method in methods:
            allowed = readers if method == "get" else writers
            if method == "put" and not name.startswith("api:"):  # Django's form views take it for POST
                continue
            if who == "operator" and name.startswith("admin:") and method == "post":
                continue
            with transaction.atomic():
                answer = getattr(client, method)(url, {"status": "suspended"} if name == "account" else {})
                transaction.set_rollback(True)
            invisible = answer.status_code in (404, 405) and who in readers
            if is_turned_away(answer) == (who in allowed) and not invisible:
                wrong.append((method, name, answer.status_code))
    assert wrong == []


class Unrendered:
    """Stands in for WeasyPrint, which has its own tests and is slow."""

    def __init__(self, **_options):
        pass

    def write_pdf(self, **_options):
        return b""


Unrendered.HTML = Unrendered.CSS = Unrendered.URLFetcher = Unrendered
