import os
from types import SimpleNamespace

import pytest
from django.db import connections
from django.utils import translation
from hypothesis import HealthCheck, Phase, settings
from psycopg.conninfo import conninfo_to_dict

from core import transfers
from core.memory import collect_rarely
from core.refusals import Refusal
from core.web.pdf import load_weasyprint
from portal.embedded.servers import embedded_servers
from portal.timetable import runner
from tests.commands import missing
from tests.house import House

collect_rarely()
settings.register_profile(
    "seeded",
    derandomize=True,
    phases=[Phase.explicit, Phase.generate],
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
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


@pytest.fixture
def depository(monkeypatch):
    """Accounts added to `.empty` deliver and pay nothing; while `.is_silent`, no order is answered."""
    state = SimpleNamespace(empty=set(), is_silent=False, unanswered=[])

    def execute(order):
        movements = transfers.movements_of(order)
        if state.is_silent:
            state.unanswered.append(order)
        else:
            fails = any(each.source in state.empty for each in movements)
            transfers.confirm(order, [0 if fails else each.amount for each in movements])

    def answer():
        state.is_silent = False
        while state.unanswered:
            execute(state.unanswered.pop(0))
        runner.run_due()

    state.answer = answer
    monkeypatch.setitem(runner.HANDLERS, transfers.ORDER, execute)
    return state
