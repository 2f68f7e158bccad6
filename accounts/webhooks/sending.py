"""Signs and sends the deliveries that are due. One may arrive twice, if a worker dies before noting it."""

import hmac
import ssl
import time
from datetime import timedelta
from http.client import HTTPException

from django.db import transaction
from django.db.models.functions import Now

from accounts.webhooks import transport
from accounts.webhooks.models import Delivery
from core import locks
from core.database import query

RETRY_AFTER_MINUTES = (1, 5, 15, 60, 180, 480, 720)
ROUND_SECONDS = 10
KEPT_FOR = timedelta(days=30)
SENDER_LOCK = (locks.WEBHOOKS_NAMESPACE, 1)  # never held with another lock, so it has no place in their order


def signature(secret: str, timestamp: int, body: bytes, *former: str) -> str:
    digests = (hmac.new(each.encode(), b"%d.%b" % (timestamp, body), "sha256") for each in (secret, *former))
    return ",".join([f"t={timestamp}", *(f"v1={each.hexdigest()}" for each in digests)])


def send_due_deliveries() -> None:
    """One worker sends at a time, for a short round, so that slow receivers leave the others to the timetable."""
    due = Delivery.objects.filter(state=Delivery.State.WAITING, due_at__lte=Now()).order_by("due_at", "id")
    until = time.monotonic() + ROUND_SECONDS
    while time.monotonic() < until:
        with transaction.atomic():
            [(is_ours,)] = query("SELECT pg_try_advisory_xact_lock(%s, %s)", SENDER_LOCK)
            delivery = due.select_related("webhook").first() if is_ours else None
            if delivery is None:
                return
            error = _send(delivery)
            _note(delivery, error)
        if error:  # its backlog must not use up the other firms' round
            due = due.exclude(webhook=delivery.webhook)


def _send(delivery: Delivery) -> str:
    """What went wrong, as a code that tells the firm nothing about our network."""
    webhook, body = delivery.webhook, delivery.body.encode()
    secret, *former = webhook.secrets
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "crcc-portal",
        "Crcc-Signature": signature(secret, int(time.time()), body, *former),
    }
    try:
        status = transport.post(webhook.url, body, headers, allow_internal=webhook.allows_internal)
    except transport.InternalAddress:
        return "internal_address"
    except TimeoutError:
        return "timeout"
    except ssl.SSLError:
        return "tls"
    except (OSError, HTTPException, ValueError):
        return "unreachable"
    return "" if 200 <= status < 300 else f"http_{status}"


def _note(delivery: Delivery, error: str) -> None:
    row = Delivery.objects.filter(pk=delivery.pk)
    noted = {"attempts": delivery.attempts + 1, "error": error}
    if error and delivery.attempts < len(RETRY_AFTER_MINUTES):
        row.update(due_at=Now() + timedelta(minutes=RETRY_AFTER_MINUTES[delivery.attempts]), **noted)
    else:
        row.update(state=Delivery.State.FAILED if error else Delivery.State.DONE, **noted)


def forget_old_deliveries() -> None:
    Delivery.objects.filter(due_at__lt=Now() - KEPT_FOR).delete()
