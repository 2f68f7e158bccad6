import os

import pytest
from django.db import connections
from django.utils import translation
from hypothesis import HealthCheck, settings
from psycopg.conninfo import conninfo_to_dict

from core.refusals import Refusal
from core.web.pdf import load_weasyprint
from portal.embedded.servers import embedded_servers
from tests.commands import missing
from tests.house import House

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(tmp_path_factory):
    """A throwaway embedded PostgreSQL, unless DATABASE_URL names a server on which to create the test database."""
    if os.environ.get("DATABASE_URL"):
        yield
        return
    with embedded_servers(tmp_path_factory.mktemp("servers"), broker=False, durable=False) as found:
        address = conninfo_to_dict(found["DATABASE_URL"])
        connections["default"].settings_dict.update(
            NAME=address["dbname"], USER=address["user"], HOST=address["host"], PORT=address["port"]
        )
        yield


@pytest.fixture(autouse=True)
def _english():
    with translation.override("en"):
        yield


@pytest.fixture
def house(db):
    return House()


@pytest.fixture
def live_house(transactional_db):
    """Committed for real, so that other connections see it."""
    return House()


def pytest_runtest_setup(item):
    if item.get_closest_marker("pdf"):
        try:
            load_weasyprint()
        except Refusal as refusal:
            missing(refusal.code)
