import secrets
from contextlib import suppress
from datetime import timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.users.models import User
from accounts.webhooks.models import Webhook
from core import audit, clock, locks
from core.access import Duty, Right
from core.actors import require
from core.approvals.services import four_eyes
from core.refusals import Forbidden, Refusal

MOST_PER_FIRM = 5
USUAL_OVERLAP_HOURS, MOST_OVERLAP_HOURS = 24, 168


def _new_secret() -> str:
    return f"whsec_{secrets.token_hex(32)}"


def _is_usable(url: str) -> bool:
    with suppress(ValidationError, ValueError):
        URLValidator(["https", "http"] if settings.DEMO else ["https"])(url)
        parts = urlsplit(url)
        return url.isascii() and url.isprintable() and parts.username is None and parts.port != 0
    return False


def _require_own(actor: User, webhook: Webhook) -> None:
    if not actor.may(Right.MANAGE_USERS) or actor.firm_code != webhook.firm:
        raise Forbidden


@four_eyes("webhook.register", gettext_lazy("Register a webhook"), Right.MANAGE_USERS, Webhook)
@transaction.atomic
def register_webhook(*, actor: User, url: str) -> Webhook:
    """Where the URL leads is checked at each delivery, since a name can be pointed elsewhere later."""
    require(actor, Right.MANAGE_USERS)
    if not _is_usable(url):
        raise Refusal("invalid_url", _("Give an https:// address in ASCII, without a user or password."), field="url")
    locks.take(locks.Lock.ACCOUNTS)
    if Webhook.objects.visible_to(actor).count() >= MOST_PER_FIRM:
        raise Refusal("too_many_webhooks", _("A firm has at most %(limit)s webhooks.") % {"limit": MOST_PER_FIRM})
    webhook = Webhook.objects.create(firm=actor.firm_code, url=url, secret=_new_secret(), created_at=clock.now())
    audit.record(actor, "webhook.registered", webhook, webhook.firm, host=urlsplit(url).hostname)
    return webhook


@transaction.atomic
def replace_secret(*, actor: User, webhook: Webhook, overlap_hours: int = 0) -> None:
    """For `overlap_hours`, deliveries are signed with the old secret too."""
    _require_own(actor, webhook)
    former = Webhook.objects.select_for_update().get(pk=webhook.pk).secret
    webhook.secret, webhook.former_secret = _new_secret(), former if overlap_hours else ""
    webhook.former_secret_until = timezone.now() + timedelta(hours=overlap_hours) if overlap_hours else None
    webhook.save(update_fields=["secret", "former_secret", "former_secret_until"])
    audit.record(actor, "webhook.secret_replaced", webhook, webhook.firm, overlap_hours=overlap_hours)


@transaction.atomic
def remove_webhook(*, actor: User, webhook: Webhook) -> None:
    _require_own(actor, webhook)
    audit.record(actor, "webhook.removed", webhook, webhook.firm)
    webhook.delete()


@transaction.atomic
def allow_internal(*, actor: User, webhook: Webhook, allowed: bool) -> None:
    require(actor, Right.OPERATE, Duty.SECURITY)
    Webhook.objects.filter(pk=webhook.pk).update(allows_internal=allowed)
    audit.record(actor, "webhook.internal_set", webhook, webhook.firm, allowed=allowed)
