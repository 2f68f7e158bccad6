import os
from typing import Any

from celery import Celery, signals
from kombu.transport import redis

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("crcc")
app.config_from_object("django.conf:settings", namespace="CELERY")

# On losing the broker, kombu would hand unfinished messages back through the connection that it has just
# discarded, and that ends the worker. Due work is in the database, so the next tick stands in for them.
redis.Channel.do_restore = False


@signals.setup_logging.connect
def _keep_djangos_logging(**_kwargs: Any) -> None:
    """Having a receiver stops Celery from configuring logging itself."""


@signals.beat_init.connect
def _watch_from_beat(**_kwargs: Any) -> None:
    from portal import watchdog  # needs the apps loaded

    watchdog.start()
