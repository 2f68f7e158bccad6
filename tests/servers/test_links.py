"""Each link against a real server on loopback that is encrypted, frozen or unhelpful."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import psycopg
import pytest
import redis
from django.db.utils import ConnectionHandler

from portal import health
from portal.celery import nudge
from portal.commands import backup
from portal.settings.variables import database
from portal.sockets import checking_certificates
from tests.accounts.test_webhooks import certify
from tests.commands import PROJECT, clean_environment, crcc, free_port
from tests.servers import debian


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    certify(folder, "authority", "basicConstraints=critical,CA:TRUE", "keyUsage=critical,keyCertSign")
    certify(folder, "server", "subjectAltName=IP:127.0.0.1", issuer="authority")
    return folder


@pytest.fixture(scope="module")
def encrypted(certificates):
    with debian.postgres(certificates / "postgres.log", tls=certificates) as url:
        yield f"{url}?sslmode=verify-full&sslrootcert={certificates}/authority.pem"


def test_a_backup_and_its_restore_go_over_tls_and_ids_move_on(encrypted, tmp_path):
    with psycopg.connect(encrypted, autocommit=True) as connection:
        connection.execute("CREATE TABLE core_auditrecord (); CREATE TABLE core_message (id bigserial)")
        connection.execute("INSERT INTO core_message DEFAULT VALUES")
        done = crcc("backup", tmp_path / "copy", DATABASE_URL=encrypted, PYTHONPATH=PROJECT)
        assert done.returncode == 0, done.stderr
        [(lost,)] = connection.execute("INSERT INTO core_message DEFAULT VALUES RETURNING id")
        connection.execute("DROP TABLE core_auditrecord, core_message")
        done = crcc("restore", tmp_path / "copy", DATABASE_URL=encrypted, PYTHONPATH=PROJECT)
        assert done.returncode == 0, done.stderr
        connection.execute("INSERT INTO core_message DEFAULT VALUES")
        kept, following = (pk for (pk,) in connection.execute("SELECT id FROM core_message ORDER BY id"))
    assert kept < lost < following


def test_without_a_program_that_has_tls_the_message_says_what_to_install(encrypted, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", encrypted.partition("?")[0])
    server, _tables = backup._inspect()
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(backup, "SYSTEM_FOLDERS", ())
    with pytest.raises(Exception, match=f"over TLS.*postgresql-client-{server.version}"):
        backup._program("pg_dump", server)
    assert "pginstall" in backup._program("pg_dump", server._replace(needs_tls=False))


def test_both_ends_of_a_database_connection_watch_for_the_other_to_vanish(encrypted, django_db_blocker):
    with django_db_blocker.unblock(), closing(ConnectionHandler({"default": database(encrypted)})["default"]) as link:
        with link.cursor() as cursor:
            cursor.execute("SELECT name, setting FROM pg_settings WHERE name ~ '^tcp_keepalives'")
            assert sorted(int(setting) for _name, setting in cursor.fetchall()) == [3, 10, 30]
        with socket.socket(fileno=os.dup(link.connection.fileno())) as ours:
            assert ours.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 30


@pytest.fixture
def broker(tmp_path, certificates):
    server = debian.Redis(tmp_path)
    server.tls_port = free_port()
    files = {"cert-file": "server.pem", "key-file": "server.key", "ca-cert-file": "authority.pem"}
    options = [part for option, name in files.items() for part in (f"--tls-{option}", certificates / name)]
    server.start("--tls-port", str(server.tls_port), "--tls-auth-clients", "no", *options)
    yield server
    server.kill()


def test_a_frozen_broker_holds_neither_the_health_check_nor_whoever_wakes_the_workers(broker, settings):
    settings.CELERY_BROKER_URL = broker.url
    nudge("tick", 2)
    with redis.Redis.from_url(broker.url) as client:
        assert (health.broker_state(), client.llen("celery")) == ("ok", 2)
    broker.process.send_signal(signal.SIGSTOP)
    started = time.monotonic()
    nudge("tick", 8)
    assert health.broker_state() == "down" and time.monotonic() - started < 8
    broker.process.send_signal(signal.SIGCONT)
    assert health.broker_state() == "ok"


def test_an_encrypted_broker_must_have_a_trusted_certificate_for_its_host(broker, certificates, settings):
    def state(host, query=""):
        url = f"rediss://:{broker.password}@{host}:{broker.tls_port}{query}"
        settings.CELERY_BROKER_URL = checking_certificates(url)
        return health.broker_state()

    trusted = f"?ssl_ca_certs={certificates}/authority.pem"
    assert (state("127.0.0.1"), state("localhost", trusted)) == ("down", "down")
    assert (state("127.0.0.1", trusted), state("127.0.0.1", "?ssl_cert_reqs=none")) == ("ok", "ok")


@contextmanager
def gunicorn():
    """The portal's middleware and server settings, around one view that needs no database."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", "gunicorn", "tests.servers.echo:application", "--threads=2"]
        command += ["--config=python:portal.commands.web_config", "--no-control-socket", "--graceful-timeout=5"]
        variables = clean_environment(CRCC_MODE="demo", CRCC_SECRET_KEY="tests", PYTHONPATH=PROJECT)
        bound = f"--bind=fd://{listener.fileno()}"
        with subprocess.Popen([*command, bound], env=variables, pass_fds=[listener.fileno()]) as server:
            try:
                with closing(http.client.HTTPConnection(*listener.getsockname(), timeout=120)) as connection:
                    yield connection
            finally:
                server.terminate()


def test_the_web_server_reads_chunks_keeps_idle_connections_and_names_a_bad_host():
    def ask(body, **headers):
        connection.request("PATCH", "/api/echo/", body, {"Content-Type": "application/json", **headers})
        answer = connection.getresponse()
        return answer.status, json.load(answer)

    with gunicorn() as connection:
        assert ask(iter([b'{"name":', b' "Ana"}'])) == (200, {"name": "Ana"})
        first = connection.sock.getsockname()
        time.sleep(3.5)
        status, body = ask(b"{}", Host="other.test")
        assert (status, body["error"]["code"]) == (400, "unknown_host") and connection.sock.getsockname() == first
        assert ask(iter([b" " * 1_000_000] * 27 + [b" " * 1_311_552]))[0] == 413
