from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class MarketConfig(AppConfig):
    name = "market"
    verbose_name = _("Market")

    def ready(self) -> None:
        post_migrate.connect(_install_shipped_values, sender=self)


def _install_shipped_values(**_kwargs: Any) -> None:
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    from market.shipped import install

    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes("market")):
        install()
