from portal.settings.site import DEMO
from portal.settings.variables import one_of

LOG_FORMAT = one_of("CRCC_LOG_FORMAT", "plain" if DEMO else "json", "json", "plain")
LOG_LEVEL = one_of("CRCC_LOG_LEVEL", "WARNING" if DEMO else "INFO", "INFO", "WARNING", "ERROR")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"},
        "json": {"()": "portal.commands.logs.JsonFormatter"},
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": LOG_FORMAT}},
    "root": {"handlers": ["console"], "level": "ERROR" if LOG_LEVEL == "ERROR" else "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        "django.request": {"level": "ERROR"},
        # Libraries stay quiet: Celery alone would write several lines at every tick.
        **{name: {"level": LOG_LEVEL} for name in ("crcc", "portal", "clearing", "guarantees", "accounts", "core")},
    },
}
