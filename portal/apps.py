from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = _("Reports")

    def ready(self) -> None:
        from portal import celery  # noqa: F401  (binds every task to the project's broker)
