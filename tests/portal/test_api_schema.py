"""Schemathesis against the API's own schema, in this process, on a market with a row of every kind.

`CRCC_API_EXAMPLES` sets how many valid requests, and as many invalid ones, each operation gets.
"""

import os
import random
from collections import defaultdict

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, connection, transaction
from hypothesis import given, seed, settings
from schemathesis import GenerationMode, checks
from schemathesis.core.failures import FailureGroup

from tests.portal import api_world
from tests.portal.test_routes import Unrendered

EXAMPLES = int(os.environ.get("CRCC_API_EXAMPLES", "2"))
SEED = 20260715
CHECKS = [
    checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.fixture
def api(house, monkeypatch, settings):
    def no_network(*_args, **_options):
        pytest.fail("A generated address was about to be looked up or contacted")

    api_world.fill(house)
    monkeypatch.setattr("socket.getaddrinfo", no_network)
    monkeypatch.setattr("accounts.webhooks.transport.post", no_network)
    monkeypatch.setattr("core.web.pdf.load_weasyprint", lambda: Unrendered)
    settings.REQUESTS_PER_MINUTE = 10**9
    ends_of_a_request = (signals.request_started, signals.request_finished)
    for signal in ends_of_a_request:  # or each request would close the test's transaction
        signal.disconnect(close_old_connections)
    # Mining our source for constants is slow, and would change the requests with every edit.
    config = schemathesis.Config.from_dict({"analysis": {"constants": {"enabled": False}}})
    yield schemathesis.openapi.from_wsgi("/api/schema/?format=json", WSGIHandler(), config=config)
    for signal in ends_of_a_request:
        signal.connect(close_old_connections)


def requests_for(operation, mode):
    drawn = []

    @seed(SEED)
    @settings(max_examples=EXAMPLES)
    @given(operation.as_strategy(generation_mode=mode))
    def draw(case):
        drawn.append(case)

    draw()
    return drawn


def send(case, token):
    """Each request meets the same market."""
    with transaction.atomic():
        response = case.call(headers={"Authorization": f"Bearer {token}"})
        if not connection.needs_rollback:
            connection.check_constraints()  # the deferred ones, as a commit would
        transaction.set_rollback(True)
    return response


def faults_of(case, response):
    try:
        case.validate_response(response, checks=CHECKS)
    except FailureGroup as group:
        yield from (f"{failure.title}: {failure.message[:300]}" for failure in group.exceptions)
    if response.status_code >= 400:
        body = response.json() if response.content.startswith(b"{") else {}
        if set(body) != {"error"} or set(body["error"]) != {"code", "message", "article", "details"}:
            yield f"Another shape of error: {response.content[:100]}"


def test_every_operation_is_reached_and_keeps_to_the_schema(house, api):
    operations = [each.ok() for each in api.get_all_operations()]
    tokens, known = api_world.tokens(house), api_world.known_values()
    statuses, faults = defaultdict(set), {}
    for operation in operations:
        callers, chance = api_world.callers_of(operation, tokens), random.Random(SEED)
        for mode in GenerationMode:
            for turn, case in enumerate(requests_for(operation, mode)):
                caller = callers[turn % len(callers)]
                if turn % 5 < 4:  # the rest keep their made-up paths and codes
                    case.path_parameters = dict(chance.choice(caller.path_parameters))
                    case.query = api_world.grounded(case.query, known, chance)
                    case.body = api_world.grounded(case.body, known, chance)
                response = send(case, caller.token)
                statuses[operation.label].add(response.status_code)
                for fault in faults_of(case, response):
                    sent = (case.path_parameters, case.query, case.headers, case.body)
                    faults.setdefault((operation.label, fault[:60]), f"{operation.label} {sent!a:.600}\n{fault}")
    assert not faults, "\n\n".join(faults.values())
    assert [each.label for each in operations if statuses[each.label] <= {401, 403, 404}] == []


def test_an_address_with_a_percent_sign_is_refused_as_typed(house):
    answer = house.api("M01").put("/api/v1/security/", {"four_eyes": False, "allowed_networks": ["10.0.0.%"]})
    assert answer.status_code == 422 and "10.0.0.% is not an IP address" in answer.json()["error"]["message"]
