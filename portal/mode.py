"""Keeps unsafe settings and demo data out of production, and the demo's clock and users away from real books."""

from collections.abc import Iterator
from ipaddress import ip_network

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from accounts.models import Member, User
from core.clock import SimulatedClock
from core.database import is_migrated


def require_matching_database() -> None:
    """The web server passes here as it starts, and a worker before each task, however they were launched."""
    require_safe_settings()
    simulated = SimulatedClock.objects.exists()
    if not settings.DEMO and (simulated or User.objects.filter(is_demo=True).exists()):
        raise ImproperlyConfigured("This database holds a demo or a replay. Production needs a database of its own.")
    if settings.DEMO and not simulated and (Member.objects.exists() or User.objects.filter(is_demo=False).exists()):
        raise ImproperlyConfigured(
            "This database holds members or users that no demo made. "
            "Give the demo an empty database or another CRCC_DATA_DIR."
        )


def require_current_schema() -> None:
    if not is_migrated():
        command = "crcc demo" if settings.DEMO else "crcc setup"
        raise ImproperlyConfigured(f"The database is empty, or older than this version. Run `{command}` first.")


def require_safe_settings() -> None:
    if settings.MODE == "production" and (faults := list(_unsafe_settings())):
        raise ImproperlyConfigured("\n  ".join(["Production does not start with these settings:", *faults]))


def _unsafe_settings() -> Iterator[str]:
    try:
        key = settings.SECRET_KEY
    except ImproperlyConfigured:  # Django's answer to an empty one
        key = ""
    if len(key) < 50 or len(set(key)) < 10 or key.startswith("django-insecure-"):
        yield "CRCC_SECRET_KEY must be 50 or more random characters, such as `openssl rand -hex 32` prints."
    if not settings.ALLOWED_HOSTS or any(set(host) & set("*/") for host in settings.ALLOWED_HOSTS):
        yield "CRCC_HOSTS must list the portal's host names, with no scheme and no *."
    elif not settings.SITE_URL.startswith("https://") or settings.SITE_URL.startswith("https://."):
        yield "CRCC_SITE_URL must be the portal's https:// address, since password links use it."
    if settings.DEBUG_ASKED:
        yield "CRCC_DEBUG is for the demo only."
    if settings.EMAIL_HOST_PASSWORD and not (settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL):
        yield "CRCC_SMTP_URL would send its password in clear. Use smtp+tls:// or smtps://."
    for proxy in settings.TRUSTED_PROXIES:
        try:
            if ip_network(proxy, strict=False).prefixlen == 0:
                yield f"CRCC_TRUSTED_PROXIES has {proxy}, which would let anyone claim any address."
        except ValueError:
            yield f"CRCC_TRUSTED_PROXIES has {proxy}, which is not an IP address or a range."
