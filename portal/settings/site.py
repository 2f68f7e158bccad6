"""This installation: its mode, its address, its database and its mail server."""

import os
from urllib.parse import unquote

from portal.settings.variables import database, listed, mail_server, one_of

MODE = one_of("CRCC_MODE", "production", "production", "demo")
DEMO = MODE == "demo"
DEBUG_ASKED = os.environ.get("CRCC_DEBUG") == "1"
DEBUG = DEMO and DEBUG_ASKED
SECRET_KEY = os.environ.get("CRCC_SECRET_KEY", "")
ALLOWED_HOSTS = listed("CRCC_HOSTS") or (["127.0.0.1", "localhost", "[::1]"] if DEMO else [])
DATABASES = {"default": database(os.environ.get("DATABASE_URL", ""))}

SITE_URL = os.environ.get("CRCC_SITE_URL", f"https://{ALLOWED_HOSTS[0]}" if ALLOWED_HOSTS else "").rstrip("/")
_smtp = mail_server(os.environ.get("CRCC_SMTP_URL") or "smtp://localhost")
EMAIL_BACKEND = "portal.demo.mailbox.Mailbox" if DEMO else "django.core.mail.backends.smtp.EmailBackend"
EMAIL_HOST, EMAIL_TIMEOUT = _smtp.hostname, 10
EMAIL_PORT = _smtp.port or {"smtp": 25, "smtp+tls": 587, "smtps": 465}[_smtp.scheme]
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
EMAIL_USE_TLS, EMAIL_USE_SSL = _smtp.scheme == "smtp+tls", _smtp.scheme == "smtps"
DEFAULT_FROM_EMAIL = os.environ.get("CRCC_MAIL_FROM", "crcc-portal@localhost")

DEPOSITORY_LINK = one_of("CRCC_DEPOSITORY_LINK", "securities", "securities", "full")
DEPOSITORY_RELEASE_CODE = one_of("CRCC_DEPOSITORY_RELEASE_CODE", "COLI", "COLI", "COLO")
