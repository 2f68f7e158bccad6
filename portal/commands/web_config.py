"""Gunicorn's settings under `crcc serve web`: the portal's log format, and a watchdog in each process."""

from portal.settings import LOGGING
from portal.settings.variables import count

# A load balancer must be the one to close an idle connection, or it may send a request into one that is closing.
keepalive = count("CRCC_KEEP_ALIVE_SECONDS", 620, "seconds")
logconfig_dict = {
    **LOGGING,
    "loggers": {
        "gunicorn.error": {"level": "INFO", "propagate": True},
        "gunicorn.access": {"level": "WARNING"},  # the portal logs each request itself, without its URL
    },
}


def post_worker_init(_worker: object) -> None:
    from portal import watchdog  # needs the apps loaded

    watchdog.start()
