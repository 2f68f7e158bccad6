"""A sender that retries until it is answered, as the API's manual asks."""

import http.client
import json
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from http import HTTPStatus
from typing import Any, NamedTuple

from benchmarks.drill.market import EXCHANGE
from benchmarks.drill.requests import Request
from portal.embedded.processes import LOOPBACK

PATIENCE = 300  # seconds with no sign of life; a loaded machine is slow, and a healthy drill never waits this long
RETRY_PAUSE = 0.3


class Answer(NamedTuple):
    was_known: bool  # a trade by its own id, and any other request by its idempotency key
    failures: int


class Client:
    def __init__(self, port: int, tokens: Mapping[str, str]) -> None:
        self.port, self.tokens = port, tokens
        self.answers: dict[str, dict[str, Any]] = {}

    def send(self, request: Request) -> Answer:
        headers = {"Authorization": f"Bearer {self.tokens[request.sender]}", "Content-Type": "application/json"}
        headers["Accept-Language"] = "en"
        if request.sender != EXCHANGE:
            headers["Idempotency-Key"] = request.name
        path = "/api/v1/" + request.path.format(**self.answers.get(request.follows, {}))
        deadline, failures = time.monotonic() + PATIENCE, 0
        while time.monotonic() < deadline:
            with suppress(OSError, http.client.HTTPException), closing(self._connect()) as connection:
                connection.request(request.method, path, json.dumps(request.body), headers)
                answer = connection.getresponse()
                if answer.status < HTTPStatus.MULTIPLE_CHOICES:
                    body = self._note(request, json.loads(answer.read()))
                    return Answer(body.get("repeated") or "Idempotency-Replayed" in answer.headers, failures)
                if answer.status < HTTPStatus.INTERNAL_SERVER_ERROR:
                    raise RuntimeError(f"Request {request.name} was refused: {answer.read().decode()}")
            failures += 1
            time.sleep(RETRY_PAUSE)
        raise RuntimeError(f"Request {request.name} got no answer in {PATIENCE} s.")

    def _note(self, request: Request, body: dict[str, Any]) -> dict[str, Any]:
        """Keeps and returns the answer or, of a list, its last row."""
        rows = body.get("results", [body])
        if any(row.get("status") in ("rejected", "refused") for row in rows):
            raise RuntimeError(f"Request {request.name} was rejected: {body}")
        self.answers[request.name] = rows[-1]
        return rows[-1]

    def health(self) -> dict[str, str]:
        with closing(self._connect()) as connection:
            connection.request("GET", "/healthz")
            try:
                return json.loads(connection.getresponse().read())
            except TimeoutError:
                raise RuntimeError(f"/healthz gave no answer in {PATIENCE} s.") from None

    def require_reported_down(self, server: str) -> None:
        """While that server is frozen, `/healthz` must still answer, and say so."""
        if (report := self.health()).get(server) != "down":
            raise RuntimeError(f"With the {server} frozen, /healthz said {report}.")

    def _connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection(LOOPBACK, self.port, timeout=PATIENCE)
