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
    from core.database import is_migrated
    from market.shipped import install

    if is_migrated("market"):
        install()
