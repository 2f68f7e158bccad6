import json
import os
import socket
import stat
import subprocess
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import psycopg
import pytest

from portal.embedded.servers import embedded_servers
from tests.commands import crcc, running_demo


def fetch(url, token="", body=None):
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    request = Request(url, body and json.dumps(body).encode(), headers)
    with build_opener(ProxyHandler({})).open(request, timeout=30) as answer:
        return json.load(answer)


def test_the_demo_stops_whole_and_keeps_its_data_in_any_folder(tmp_path):
    closed = tmp_path / "it's a folder with a long name, ñ and 100% spaces" / ("x" * 100)
    closed.mkdir(parents=True, mode=0o700)
    terms = {"trade": "KEPT", "date": "2026-07-15", "time": "10:00", "symbol": "ISA", "quantity": 1, "price": 24_000}
    with running_demo(closed) as demo:
        assert fetch(f"{demo.url}/healthz")["status"] == "ok"
        fetch(f"{demo.url}/api/v1/trades/", demo.token("exchange"), {**terms, "buyer": "M01", "seller": "M02"})
        assert "already running" in crcc("demo", CRCC_DATA_DIR=closed, PORT=0).stderr
        assert crcc("manage", "migrate", "--check", CRCC_DATA_DIR=closed).returncode == 0
        assert fetch(f"{demo.url}/healthz")["database"] == "ok"
        children = psutil.Process(demo.process.pid).children(recursive=True)
    assert demo.process.returncode == 0
    assert psutil.wait_procs(children, timeout=10)[1] == []
    assert stat.S_IMODE(closed.stat().st_mode) == 0o700
    with running_demo(closed) as demo:
        assert "history" not in demo.output
        assert fetch(f"{demo.url}/api/v1/trades/KEPT/", demo.token("m01"))["status"] == "accepted"


def test_a_busy_port_is_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = crcc("demo", CRCC_DATA_DIR=tmp_path, PORT=taken.getsockname()[1])
    assert done.returncode == 1 and "Set PORT" in done.stderr


@pytest.fixture(scope="module")
def sockets(tmp_path_factory):
    data = tmp_path_factory.mktemp("private")
    with embedded_servers(data, durable=False) as found:
        run = Path((data / "private" / "run_folder").read_text())
        yield found, [run / "postgres" / ".s.PGSQL.5432", run / "valkey" / "socket"]


def test_the_servers_have_no_port_and_private_sockets(sockets):
    found, paths = sockets
    with psycopg.connect(found["DATABASE_URL"]) as connection:
        assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
    assert {stat.S_IMODE(each.stat().st_mode) for path in paths for each in (path, path.parent)} == {0o700}


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_another_local_user_cannot_reach_the_sockets(sockets):
    for path in sockets[1]:
        assert path.is_socket()
        assert subprocess.run(["test", "-w", path], user="nobody", extra_groups=[], cwd="/").returncode == 1
