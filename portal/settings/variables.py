"""Reads environment variables, and says what is wrong with one."""

import os
from contextlib import suppress
from typing import Any
from urllib.parse import SplitResult, urlsplit

from django.core.exceptions import ImproperlyConfigured
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from portal.sockets import DATABASE_OPTIONS, UNACKNOWLEDGED_MILLISECONDS


def listed(variable: str) -> list[str]:
    return [item.strip() for item in os.environ.get(variable, "").split(",") if item.strip()]


def one_of(variable: str, default: str, *choices: str) -> str:
    value = os.environ.get(variable) or default
    if value not in choices:
        raise ImproperlyConfigured(f"{variable} is {' or '.join(map(repr, choices))}, not {value!r}.")
    return value


def count(variable: str, default: int, unit: str) -> int:
    value = os.environ.get(variable) or str(default)
    if not value.isdecimal() or not int(value):
        raise ImproperlyConfigured(f"{variable} is a whole number of {unit} above zero, not {value!r}.")
    return int(value)


def mail_server(url: str) -> SplitResult:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("smtp", "smtp+tls", "smtps") and parts.hostname and parts.port != 0:
            return parts
    raise ImproperlyConfigured(
        "CRCC_SMTP_URL reads smtp://, smtp+tls:// or smtps://, then [USER:PASSWORD@]HOST[:PORT]."
    )


def database(url: str) -> dict[str, Any]:
    try:
        options = conninfo_to_dict(url)
    except ProgrammingError:  # its text would repeat the password
        raise ImproperlyConfigured("DATABASE_URL reads postgresql://USER:PASSWORD@HOST:PORT/DATABASE.") from None
    named = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
    return {
        "ENGINE": "django.db.backends.postgresql",
        **{setting: options.pop(option, "") for setting, option in named.items()},
        "OPTIONS": {**DATABASE_OPTIONS, "tcp_user_timeout": UNACKNOWLEDGED_MILLISECONDS, **options},
        "CONN_MAX_AGE": 300,
        "CONN_HEALTH_CHECKS": True,
    }
