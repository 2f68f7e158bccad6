"""Gunicorn's settings under `crcc serve web`: its own messages take the portal's log format."""

from portal.settings import LOGGING

logconfig_dict = {
    **LOGGING,
    "loggers": {
        "gunicorn.error": {"level": "INFO", "propagate": True},
        "gunicorn.access": {"level": "WARNING"},  # the portal logs each request itself, without its URL
    },
}
