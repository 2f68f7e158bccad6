"""A real clearing house: set up, served by separate processes, backed up and restored."""

import http.client
import json
import re
import stat
import subprocess
from contextlib import ExitStack

import psycopg
import pytest
from django.core.exceptions import ImproperlyConfigured
from psycopg.conninfo import make_conninfo

from portal.embedded.servers import embedded_servers
from portal.health import health
from portal.mode import require_safe_settings
from tests.commands import ANA, CRCC, clean_environment, crcc, free_port, wait_until
from tests.house import moment

KEY = "0123456789abcdef" * 4


def sql(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def another_database(variables, name):
    sql(variables["DATABASE_URL"], f"CREATE DATABASE {name}")
    return variables | {"DATABASE_URL": make_conninfo(variables["DATABASE_URL"], dbname=name)}


def contents(url):
    tables = [name for (name,) in sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]
    every_row = " UNION ALL ".join(f"SELECT '{name}', t::text FROM {name} t" for name in tables)
    return (
        sorted(sql(url, every_row)),
        # A restore moves the ids of orders on, so that none repeats.
        sql(url, "SELECT sequencename, last_value FROM pg_sequences WHERE sequencename !~ '^core_message' ORDER BY 1"),
        sql(url, "SELECT tgname FROM pg_trigger WHERE NOT tgisinternal ORDER BY 1"),
    )


@pytest.fixture(scope="module")
def production(tmp_path_factory):
    """The variables of a house that has been set up, and its operator's link."""
    with embedded_servers(tmp_path_factory.mktemp("production"), durable=False) as found:
        variables = found | {
            "CRCC_SECRET_KEY": KEY,
            "CRCC_HOSTS": "portal.test",
            "CRCC_TRUSTED_PROXIES": "127.0.0.1",
            "CRCC_SMTP_URL": f"smtp://127.0.0.1:{free_port()}",
        }
        done = crcc("setup", *ANA, **variables)
        assert "there is one" in done.stdout, done.stderr
        yield variables, re.search(r"https://portal\.test(/\S+)", done.stdout)[1]


@pytest.mark.parametrize(
    ("setting", "value", "named"),
    [
        ("SECRET_KEY", "", "CRCC_SECRET_KEY"),
        ("SECRET_KEY", "x" * 60, "CRCC_SECRET_KEY"),
        ("ALLOWED_HOSTS", [], "CRCC_HOSTS"),
        ("ALLOWED_HOSTS", ["*"], "CRCC_HOSTS"),
        ("SITE_URL", "http://portal.test", "CRCC_SITE_URL"),
        ("DEBUG_ASKED", True, "CRCC_DEBUG"),
        ("EMAIL_HOST_PASSWORD", "secret", "CRCC_SMTP_URL"),
        ("TRUSTED_PROXIES", ["0.0.0.0/0"], "CRCC_TRUSTED_PROXIES"),
        ("TRUSTED_PROXIES", ["proxy"], "CRCC_TRUSTED_PROXIES"),
    ],
)
def test_production_refuses_an_unsafe_setting(settings, setting, value, named):
    settings.MODE, settings.SECRET_KEY, settings.SITE_URL = "production", KEY, "https://portal.test"
    require_safe_settings()
    setattr(settings, setting, value)
    with pytest.raises(ImproperlyConfigured, match=named):
        require_safe_settings()


@pytest.mark.parametrize(
    ("day", "hour", "state"),
    [("2026-07-08", "03:00", "ok"), ("2026-07-08", "12:00", "late"), ("2026-07-11", "12:00", "ok")],
)
def test_health_notices_a_business_day_that_no_worker_began(db, settings, monkeypatch, day, hour, state):
    settings.DEMO = False
    monkeypatch.setattr("core.clock.now", lambda: moment(day, hour))
    assert json.loads(health().content)["timetable"] == state


def test_djangos_deployment_checks_pass(production):
    done = crcc("manage", "check", "--deploy", "--fail-level=WARNING", **production[0])
    assert done.returncode == 0, done.stderr


def test_setup_adds_a_second_operator_and_keeps_the_demo_out(production, tmp_path):
    variables, _link = production
    done = crcc("setup", "--operator=luis", "--name=Luis", "--email=l@test.invalid", "--document=CC 1", **variables)
    assert "operator luis" in done.stdout and "Approvals need" not in done.stdout
    assert "no demo made" in crcc("demo", **variables, CRCC_DATA_DIR=tmp_path, PORT=0).stderr
    assert sql(variables["DATABASE_URL"], "SELECT count(*) FROM accounts_member") == [(0,)]


def test_a_wrong_database_is_explained_and_left_alone(production):
    assert "Set DATABASE_URL" in crcc("setup").stderr
    other = another_database(production[0], "other")
    assert "Run `crcc setup`" in crcc("serve", "worker", **other).stderr
    sql(other["DATABASE_URL"], "CREATE TABLE payroll AS SELECT 1 AS id")
    assert "payroll" in crcc("setup", **other).stderr
    assert contents(other["DATABASE_URL"])[0] == [("payroll", "(1)")]


def test_backups_make_the_round_trip_through_both_kinds_of_server(production, tmp_path):
    variables, _link = production
    first, second, cut = (tmp_path / name for name in ("first.dump", "second.dump", "cut.dump"))
    before = contents(variables["DATABASE_URL"])
    assert crcc("backup", first, **variables).returncode == 0
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    assert "never overwrites" in crcc("backup", first, **variables).stderr
    assert "already holds data" in crcc("restore", first, **variables).stderr
    assert crcc("restore", first, CRCC_DATA_DIR=tmp_path / "embedded").returncode == 0
    assert crcc("backup", second, CRCC_DATA_DIR=tmp_path / "embedded").returncode == 0
    empty = another_database(variables, "restored")
    cut.write_bytes(second.read_bytes()[:-200])
    assert "Nothing was changed" in crcc("restore", cut, **empty).stderr
    assert crcc("restore", second, **empty).returncode == 0
    assert contents(empty["DATABASE_URL"]) == before and all(before)


def test_web_workers_and_beat_run_apart_and_log_json(production, tmp_path):
    variables, link = production
    port = free_port()

    def get(path, scheme="https"):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
        connection.request("GET", path, headers={"Host": "portal.test", "X-Forwarded-Proto": scheme})
        with connection.getresponse() as answer:
            return answer.status, answer.getheader("Location", ""), answer.read()

    worker = ["worker", "--processes=1"]
    with ExitStack() as stack:
        for number, role in enumerate((["web", f"--bind=127.0.0.1:{port}"], worker, worker, ["beat"])):
            output = stack.enter_context((tmp_path / f"{number}.log").open("w"))
            options = {"env": clean_environment(**variables), "stdout": output, "stderr": output}
            stack.callback(stack.enter_context(subprocess.Popen([CRCC, "serve", *role], **options)).terminate)
        wait_until(lambda: json.loads(get("/healthz")[2])["broker"] == "ok", OSError)
        assert get("/login/", "http")[:2] == (301, "https://portal.test/login/")
        assert get("/static/css/frame.css")[0] == 200
        assert get(link)[1].endswith("/set-password/")
        # Beat woke a worker, which tried to mail the invitation.
        wait_until(lambda: any("mail waits" in (tmp_path / f"{number}.log").read_text() for number in (1, 2)))
    web_log = (tmp_path / "0.log").read_text()
    assert [entry["status"] for entry in map(json.loads, web_log.splitlines()) if "status" in entry] == [301, 200, 302]
    assert link.split("/")[-2] not in web_log
