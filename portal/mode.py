"""Keeps demo data out of production, and the demo's clock and users away from real books."""

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from accounts.models import Member, User
from core.clock import SimulatedClock


def require_matching_database() -> None:
    simulated = SimulatedClock.objects.exists()
    if not settings.DEMO and (simulated or User.objects.filter(is_demo=True).exists()):
        raise ImproperlyConfigured("This database holds a demo or a replay. Production needs a database of its own.")
    if settings.DEMO and not simulated and Member.objects.exists():
        raise ImproperlyConfigured(
            "This database holds members that no demo made. Give the demo an empty database or another CRCC_DATA_DIR."
        )


def require_current_schema() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        command = "crcc demo" if settings.DEMO else "crcc setup"
        raise ImproperlyConfigured(f"The database is empty, or older than this version. Run `{command}` first.")
