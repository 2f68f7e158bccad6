"""Settings come from the environment; docs/operations.md lists the variables."""

import os
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured
from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates, static files and translations inside the package.
ASSETS = PACKAGE / "assets" if (PACKAGE / "assets").is_dir() else PACKAGE.parent


def _listed(variable: str) -> list[str]:
    return [item.strip() for item in os.environ.get(variable, "").split(",") if item.strip()]


def _one_of(variable: str, default: str, *choices: str) -> str:
    value = os.environ.get(variable) or default
    if value not in choices:
        raise ImproperlyConfigured(f"{variable} is {' or '.join(map(repr, choices))}, not {value!r}.")
    return value


def _count(variable: str, default: int, unit: str) -> int:
    value = os.environ.get(variable) or str(default)
    if not value.isdecimal() or not int(value):
        raise ImproperlyConfigured(f"{variable} is a whole number of {unit} above zero, not {value!r}.")
    return int(value)


def _mail_server(url: str) -> SplitResult:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("smtp", "smtp+tls", "smtps") and parts.hostname and parts.port != 0:
            return parts
    raise ImproperlyConfigured(
        "CRCC_SMTP_URL reads smtp://, smtp+tls:// or smtps://, then [USER:PASSWORD@]HOST[:PORT]."
    )


def _database(url: str) -> dict[str, Any]:
    try:
        options = conninfo_to_dict(url)
    except ProgrammingError:  # its text would repeat the password
        raise ImproperlyConfigured("DATABASE_URL reads postgresql://USER:PASSWORD@HOST:PORT/DATABASE.") from None
    named = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
    return {
        "ENGINE": "django.db.backends.postgresql",
        **{setting: options.pop(option, "") for setting, option in named.items()},
        "OPTIONS": {"connect_timeout": 10, **options},
        "CONN_MAX_AGE": 300,
        "CONN_HEALTH_CHECKS": True,
    }


MODE = _one_of("CRCC_MODE", "production", "production", "demo")
DEMO = MODE == "demo"
DEBUG_ASKED = os.environ.get("CRCC_DEBUG") == "1"
DEBUG = DEMO and DEBUG_ASKED
SECRET_KEY = os.environ.get("CRCC_SECRET_KEY", "")
ALLOWED_HOSTS = _listed("CRCC_HOSTS") or (["127.0.0.1", "localhost", "[::1]"] if DEMO else [])
DATABASES = {"default": _database(os.environ.get("DATABASE_URL", ""))}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "portal.admin_site.OperatorAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_countries",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "guardian",
    "pgtrigger",
    "rest_framework",
    "core",
    "market",
    "accounts",
    "guarantees",
    "clearing",
    "portal",
]

MIDDLEWARE = [
    "portal.health.HealthMiddleware",
    "portal.commands.logs.RequestLogMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "core.web.rate_limit.RateLimitMiddleware",
    "django.middleware.common.CommonMiddleware",
    "core.web.guards.RequestGuardMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "accounts.security.gate.SessionGateMiddleware",
    "core.web.access.AccessMiddleware",
    "axes.middleware.AxesMiddleware",
    "core.web.idempotency.IdempotencyMiddleware",
]

ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"
FORM_RENDERER = "core.web.rendering.FormRenderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "core.templatetags.figures"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.chrome.chrome",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
DJANGO_TABLES2_TEMPLATE = "parts/table.html"

LANGUAGE_CODE = "es"
LANGUAGES = [("es", "Español"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [ASSETS / "locale"]
FORMAT_MODULE_PATH = "portal.formats"
TIME_ZONE = "America/Bogota"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "accounts.users.backends.PortalBackend",
    "guardian.backends.ObjectPermissionBackend",
]
ANONYMOUS_USER_NAME = None
SECOND_FACTOR_REQUIRED = not DEMO
OTP_TOTP_ISSUER = "crcc-portal"
IDLE_MINUTES = _count("CRCC_IDLE_MINUTES", 20, "minutes")
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
PASSWORD_RESET_TIMEOUT = 24 * 3600
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = ["username"]  # a whole back office shares one address
AXES_USERNAME_CALLABLE = "accounts.security.lockout.attempted_name"
AXES_CLIENT_IP_CALLABLE = CLIENT_ADDRESS = "accounts.security.addresses.client_address"
AXES_LOCKOUT_CALLABLE = "accounts.security.lockout.locked_out"
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = False
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = not DEMO
SECURE_HSTS_SECONDS = 0 if DEMO else 365 * 24 * 3600
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = not DEMO
TRUSTED_PROXIES = _listed("CRCC_TRUSTED_PROXIES")
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if TRUSTED_PROXIES else None
REQUESTS_PER_MINUTE = _count("CRCC_REQUESTS_PER_MINUTE", 3_000, "requests")
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 26 << 20
LARGER_UPLOADS = {"/screening/lists/": 150, "/api/v1/watch-lists/": 150}  # megabytes
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}

SITE_URL = os.environ.get("CRCC_SITE_URL", f"https://{ALLOWED_HOSTS[0]}" if ALLOWED_HOSTS else "").rstrip("/")
_smtp = _mail_server(os.environ.get("CRCC_SMTP_URL") or "smtp://localhost")
EMAIL_BACKEND = "portal.demo.mailbox.Mailbox" if DEMO else "django.core.mail.backends.smtp.EmailBackend"
EMAIL_HOST, EMAIL_TIMEOUT = _smtp.hostname, 10
EMAIL_PORT = _smtp.port or {"smtp": 25, "smtp+tls": 587, "smtps": 465}[_smtp.scheme]
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
EMAIL_USE_TLS, EMAIL_USE_SSL = _smtp.scheme == "smtp+tls", _smtp.scheme == "smtps"
DEFAULT_FROM_EMAIL = os.environ.get("CRCC_MAIL_FROM", "crcc-portal@localhost")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.users.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["core.web.api.StatedAccess"],
    "DEFAULT_THROTTLE_CLASSES": ["core.web.idempotency.ClaimKey"],
    "DEFAULT_PARSER_CLASSES": ["core.web.api.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "core.web.api.Cursor",
    "DEFAULT_SCHEMA_CLASS": "core.web.schema.Schema",
    "EXCEPTION_HANDLER": "core.web.errors.api_error",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "crcc-portal API",
    "DESCRIPTION": (
        "An independent implementation of the CRCC's Circular Única. Amounts are whole pesos, positive when the "
        "member receives; times are Bogotá's. Send `Authorization: Bearer <token>`."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "POSTPROCESSING_HOOKS": [],
}

CELERY_BROKER_URL = os.environ.get("REDIS_URL", "")
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_ACKS_LATE = CELERY_TASK_REJECT_ON_WORKER_LOST = CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULER = "celery.beat.Scheduler"  # keeps no file: what is due lives in the database
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": 5.0, "options": {"expires": 30}} for task in ("tick", "chores")
}
CELERY_IMPORTS = ["portal.timetable.tasks"]

LOG_FORMAT = _one_of("CRCC_LOG_FORMAT", "plain" if DEMO else "json", "json", "plain")
LOG_LEVEL = _one_of("CRCC_LOG_LEVEL", "WARNING" if DEMO else "INFO", "INFO", "WARNING", "ERROR")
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
