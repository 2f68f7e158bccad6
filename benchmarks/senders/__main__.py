"""Senders of single trades over HTTP, beside a bare view on the same server: python -m benchmarks.senders"""

import http.client
import json
import os
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.day import open_market
from portal import environment
from portal.embedded.processes import LOOPBACK, Child, listen

ROUTES = {"bare view": "/api/v1/bare/", "trades": "/api/v1/trades/"}
WARM_UP = 48
MOST_ATTEMPTS = 10
ACCOUNTS = 2_000


class Pace(NamedTuple):
    a_second: float
    median_ms: float
    percentile_99_ms: float


def prepare(count: int) -> tuple[str, list[str]]:
    """The exchange's token, and the requests' bodies."""
    from django.db import connections

    from accounts.models import User
    from accounts.users.tokens import issue_token
    from core.database import query

    reports = open_market(count, ACCOUNTS)
    query("CREATE TABLE bare (trade text PRIMARY KEY, quantity bigint)")
    exchange = User.objects.create_user("exchange", role="exchange")
    token = issue_token(actor=exchange, name="benchmark", scopes=exchange.rights)
    connections.close_all()
    terms = ({name: value for name, value in report._asdict().items() if value} for report in reports)
    return token, [json.dumps(each, default=str) for each in terms]


@contextmanager
def web_server(logs: Path) -> Iterator[int]:
    """As `crcc serve web` starts it. Yields its port."""
    with listen(0) as listener:
        options = [f"--bind=fd://{listener.fileno()}", "--workers=2", "--threads=8", "--preload", "--no-control-socket"]
        variables = {"PYTHONPATH": str(Path(__file__).parents[2]), "CRCC_REQUESTS_PER_MINUTE": "1000000"}
        arguments = ["gunicorn", "benchmarks.senders.site", *options]
        server = Child("web server", arguments, logs / "web.log", (listener.fileno(),), variables=variables)
        server.start()
        try:
            yield listener.getsockname()[1]
        finally:
            server.kill()


def send_in_turn(port: int, route: str, token: str, bodies: Sequence[str]) -> list[float]:
    headers, waits = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}, []
    with closing(http.client.HTTPConnection(LOOPBACK, port, timeout=60)) as connection:
        for body in bodies:
            started = time.perf_counter()
            for _attempt in range(MOST_ATTEMPTS):  # told that the house is busy, it sends again, and that counts
                connection.request("POST", route, body.encode(), headers)
                response = connection.getresponse()
                answer = response.read()
                if response.status != http.HTTPStatus.SERVICE_UNAVAILABLE:
                    break
            waits.append(time.perf_counter() - started)
            assert json.loads(answer).get("status") == "accepted", answer
    return waits


def pace_of(port: int, route: str, token: str, bodies: Sequence[str], senders: int) -> Pace:
    started = time.perf_counter()
    with ThreadPoolExecutor(senders) as pool:
        shares = pool.map(partial(send_in_turn, port, route, token), (bodies[n::senders] for n in range(senders)))
        waits = [1_000 * wait for share in shares for wait in share]
    a_second = len(waits) / (time.perf_counter() - started)
    return Pace(a_second, statistics.median(waits), statistics.quantiles(waits, n=100)[-1])


@click.command()
@click.option("--trades", default=1_000, show_default=True, type=click.IntRange(100, 100_000))
@click.option("--senders", default=8, show_default=True, type=click.IntRange(1, 16))
def main(trades: int, senders: int) -> None:
    os.environ["CRCC_MODE"] = "demo"
    with tempfile.TemporaryDirectory() as folder, environment.configured(Path(folder)):
        environment.start_django(migrate=True)
        token, bodies = prepare(WARM_UP + trades)
        paces = {}
        with web_server(Path(folder)) as port:
            for name, route in ROUTES.items():
                pace_of(port, route, token, bodies[:WARM_UP], senders)
                paces[name] = pace = pace_of(port, route, token, bodies[WARM_UP:], senders)
                click.echo(
                    f"{name:<10} {pace.a_second:6.0f} a second; median {pace.median_ms:.0f} ms,"
                    f" 99th percentile {pace.percentile_99_ms:.0f} ms"
                )
    click.echo(f"The bare view is {paces['bare view'].a_second / paces['trades'].a_second:.1f} times as fast.")


if __name__ == "__main__":
    main()
