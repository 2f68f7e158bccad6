"""Gunicorn's settings under `crcc serve web`: the portal's log format, and a watchdog in each process."""

from portal.settings import LOGGING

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
