"""Private instances of the system's PostgreSQL and Redis, on loopback and with passwords."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis

from tests.commands import free_port, missing, wait_until


@contextmanager
def postgres(log, tls=None):
    """Yields the URL of an empty database, whose owner is no superuser. `tls` holds server.pem and server.key."""
    servers = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"))
    if not servers:
        missing("Debian's postgresql")
    port, password = free_port(), secrets.token_hex()
    owner = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
    # Not under pytest's folder, which only root could enter.
    with tempfile.TemporaryDirectory(prefix="crcc-test-", dir="/tmp") as folder, log.open("w") as output:
        Path(folder, "password").write_text(password)
        if owner:
            for path in (folder, f"{folder}/password"):
                shutil.chown(path, owner["user"])
        options = {"cwd": folder, "env": {"LC_ALL": "C"}, "stdout": output, "stderr": output, **owner}
        cluster = ["--username=admin", "--pwfile=password", "--auth=scram-sha-256", "--encoding=UTF8", "--no-sync"]
        subprocess.run([servers[-1].with_name("initdb"), "data", *cluster], check=True, **options)
        address = ["-h", "127.0.0.1", "-p", str(port), "-k", ""]
        if tls:
            address += ["-c", "ssl=on"]
            for ours, theirs in (("server.pem", "server.crt"), ("server.key", "server.key")):
                copy = shutil.copy(tls / ours, f"{folder}/data/{theirs}")
                shutil.chown(copy, owner.get("user", os.geteuid()))
        with subprocess.Popen([servers[-1], "-D", "data", "-F", *address], **options) as server:
            try:
                url = f"postgresql://admin:{password}@127.0.0.1:{port}/postgres"
                with wait_until(lambda: psycopg.connect(url, autocommit=True), psycopg.OperationalError) as admin:
                    admin.execute(f"CREATE ROLE crcc LOGIN PASSWORD '{password}'")
                    admin.execute("CREATE DATABASE crcc OWNER crcc")
                yield f"postgresql://crcc:{password}@127.0.0.1:{port}/crcc"
            finally:
                server.send_signal(signal.SIGQUIT)


class Redis:
    def __init__(self, folder):
        self.program = shutil.which("redis-server") or missing("Debian's redis-server")
        self.folder, self.port, self.password = folder, free_port(), secrets.token_hex()
        self.url = f"redis://:{self.password}@127.0.0.1:{self.port}"

    def start(self, *more):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--requirepass", self.password, "--save", ""]
        self.process = subprocess.Popen([self.program, *options, *more, "--logfile", "redis.log"], cwd=self.folder)
        with redis.Redis.from_url(self.url) as client:
            wait_until(client.ping, redis.ConnectionError)

    def kill(self):
        self.process.kill()
        self.process.wait()
