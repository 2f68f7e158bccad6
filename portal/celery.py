import logging
import os
from typing import Any

from celery import Celery, signals
from celery.concurrency.asynpool import AsynPool
from django.conf import settings
from kombu.connection import Connection
from kombu.exceptions import OperationalError
from kombu.transport import redis
from redis import RedisError

from portal.sockets import broker_timeouts

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

log = logging.getLogger(__name__)
BRIEF_SECONDS = 1
BROKER_FAULTS = (OperationalError, RedisError, OSError)

app = Celery("crcc")
app.config_from_object("django.conf:settings", namespace="CELERY")

# On losing the broker, kombu would hand unfinished messages back through the connection that it has just
# discarded, and that ends the worker. Due work is in the database, so the next tick stands in for them.
redis.Channel.do_restore = False

_track_child = AsynPool._track_child_process


def _track_child_afresh(pool: AsynPool, child: Any, hub: Any) -> None:
    """A process that has just died stays in the pool for some seconds, with None for its descriptor.

    Celery would hand that None to its event loop on returning to a lost broker, and that ends the worker.
    """
    if getattr(child, "_sentinel_poll", 0) is None:
        del child._sentinel_poll
    _track_child(pool, child, hub)


AsynPool._track_child_process = _track_child_afresh


@signals.setup_logging.connect
def _keep_djangos_logging(**_kwargs: Any) -> None:
    """Having a receiver stops Celery from configuring logging itself."""


@signals.beat_init.connect
def _watch_from_beat(**_kwargs: Any) -> None:
    from portal import watchdog  # needs the apps loaded

    watchdog.start()


def brief_connection() -> Connection:
    """For a caller that must not be held: one try, and a second to answer."""
    options = {**app.conf.broker_transport_options, **broker_timeouts(BRIEF_SECONDS), "max_retries": 0}
    return Connection(settings.CELERY_BROKER_URL, connect_timeout=BRIEF_SECONDS, transport_options=options)


def nudge(task: str, times: int = 1) -> None:
    """Spare the wait for beat's next tick. Nothing is lost if the broker is down: the work is in the database."""
    if not settings.CELERY_BROKER_URL or times < 1:
        return
    try:
        with brief_connection() as broker:
            for _ in range(times):
                app.send_task(task, retry=False, expires=30, ignore_result=True, connection=broker)
    except BROKER_FAULTS:
        log.warning("The broker is unreachable; due work waits for the next tick")
