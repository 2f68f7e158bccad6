import os
from typing import Any

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("crcc")
app.config_from_object("django.conf:settings", namespace="CELERY")


@signals.setup_logging.connect
def _keep_djangos_logging(**_kwargs: Any) -> None:
    """Having a receiver stops Celery from configuring logging itself."""
