"""Runs the real `crcc` command, away from whatever servers the environment names."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

CRCC = str(Path(sys.executable).with_name("crcc"))
PROJECT = Path(__file__).resolve().parents[1]
ANA = ("--operator", "ana", "--name", "Ana Prueba", "--email", "ana@test.invalid", "--document", "CC 52123456")


def missing(what):
    """Skip for want of a system package, except where CI has installed them all."""
    (pytest.fail if os.environ.get("CRCC_NEVER_SKIP") else pytest.skip)(f"not available: {what}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, *passing_errors):
    """Its first true result. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        with suppress(*passing_errors):
            if result := condition():
                return result
        time.sleep(0.2)
    pytest.fail("It did not happen in two minutes.")


def clean_environment(**variables):
    ours = ("CRCC_", "DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "PORT")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {name: str(value) for name, value in variables.items()}


def crcc(*arguments, **variables):
    command = [CRCC, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=clean_environment(**variables), timeout=600)


class Demo:
    def __init__(self, process):
        self.process = process
        self.output = ""
        for line in process.stdout:
            self.output += line
            if "Ctrl-C" in line:
                break
        found = re.search(r"http://127\.0\.0\.1:\d+", self.output)
        assert found, self.output
        self.url = found[0]

    def token(self, username):
        return re.search(rf" {username} .* (crcc_\w+)", self.output)[1]


@contextmanager
def running_demo(data):
    """A demo that opens on Wednesday 2026-07-15, stopped as Ctrl-C stops it."""
    environment = clean_environment(CRCC_DATA_DIR=data, PORT=0)
    command = [CRCC, "demo", "--date", "2026-07-15"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as run:
        try:
            yield Demo(run)
        finally:
            run.send_signal(signal.SIGINT)
            run.wait(90)
