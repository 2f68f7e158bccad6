from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.translation import gettext_lazy as _

from portal.sockets import watch_for_vanishing


class PortalConfig(AppConfig):
    name = "portal"
    verbose_name = _("Reports")

    def ready(self) -> None:
        from portal import celery  # noqa: F401  (binds every task to the project's broker)
        from portal.wording.register import register_wording

        connection_created.connect(watch_for_vanishing)
        register_wording()
