"""No connection waits for ever, or trusts a certificate that it has not checked."""

from typing import Any
from urllib.parse import parse_qs, urlsplit

IDLE_SECONDS, PROBE_SECONDS, PROBES = 30, 10, 3  # a machine that vanishes is missed within a minute
DATABASE_OPTIONS: dict[str, Any] = {
    "connect_timeout": 10,
    "keepalives_idle": IDLE_SECONDS,
    "keepalives_interval": PROBE_SECONDS,
    "keepalives_count": PROBES,
}
UNACKNOWLEDGED_MILLISECONDS = 120_000  # probes are not sent while data is on its way
# It is the server that must notice a vanished worker, to let go of its locks. A pooler refuses these at start-up.
SERVER_KEEPALIVE = f"""SET tcp_keepalives_idle = {IDLE_SECONDS}; SET tcp_keepalives_interval = {PROBE_SECONDS};
                       SET tcp_keepalives_count = {PROBES}; SET tcp_user_timeout = {UNACKNOWLEDGED_MILLISECONDS}"""


def watch_for_vanishing(connection: Any, **_signal: Any) -> None:
    if not connection.connection.info.host.startswith("/"):
        connection.connection.execute(SERVER_KEEPALIVE)


def broker_timeouts(seconds: float) -> dict[str, Any]:
    return {"socket_timeout": seconds, "socket_connect_timeout": seconds, "socket_keepalive": True}


def checking_certificates(broker_url: str) -> str:
    """Unless the URL says otherwise. Left alone, Celery accepts any."""
    query = urlsplit(broker_url).query if broker_url.startswith("rediss://") else None
    if query is None or "ssl_cert_reqs" in parse_qs(query):
        return broker_url
    return f"{broker_url.rstrip('?')}{'&' if query else '?'}ssl_cert_reqs=required"
