"""Sends the outbox's mail. A password link is made at the moment of sending, so it is never stored."""

import logging
import time
from contextlib import suppress
from datetime import timedelta
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core import mail
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from accounts.inbox import refusals
from accounts.inbox.models import RefusedMail
from accounts.users.models import User
from core import clock, messages
from core.incidents.services import close_incident
from core.messages import Message
from core.notifications import MAIL, Notification

log = logging.getLogger(__name__)
MOST_LINKS_AT_ONCE = 3
ROUND_SECONDS = 30


def queue_password_link(user: User, *, invited: bool) -> None:
    messages.send(f"mail:password:{user.pk}:{uuid4().hex}", MAIL, {"user": user.pk, "invited": invited})


def password_link_sent_lately(user: User) -> bool:
    recent = Message.objects.filter(reference__startswith=f"mail:password:{user.pk}:")
    return recent.filter(created_at__gt=clock.now() - timedelta(minutes=15)).count() >= MOST_LINKS_AT_ONCE


def send_waiting_mail() -> None:
    """One mailbox's trouble holds back no other's mail. Any number of processes may send at once."""
    not_yet = RefusedMail.objects.filter(next_try__gt=clock.now()).values("message")
    due = Message.objects.filter(kind=MAIL, handled_at=None).exclude(pk__in=not_yet)
    if not due.exists():
        return
    server, until = mail.get_connection(), time.monotonic() + ROUND_SECONDS
    try:
        while time.monotonic() < until and _send_next(server, due):
            pass
    except OSError as error:
        log.warning("The mail server is unreachable, so mail waits: %s", error)
        refusals.note_outage(error)
    else:
        close_incident(refusals.SCOPE, refusals.SERVER)
    finally:
        _hang_up(server)


@transaction.atomic
def _send_next(server: Any, due: QuerySet[Message]) -> bool:
    message = due.order_by("id").select_for_update(skip_locked=True).first()
    if message is None:
        return False
    notification = Notification.objects.filter(pk=message.body.get("notification")).first()
    user = notification.user if notification else User.objects.filter(pk=message.body.get("user")).first()
    if user is None:  # nobody is left to read it
        Message.objects.filter(pk=message.pk).update(handled_at=clock.now())
        return True
    is_reused = server.open() is False
    error = _send(server, message, user, notification)
    if error and is_reused and refusals.is_about_the_connection(error):
        server.open()
        error = _send(server, message, user, notification)
    if error is None:
        refusals.note_sent(message, user)
    elif refusals.is_about_us(error):
        raise error
    else:
        refusals.note_refusal(message, user, error)
    return True


def _send(server: Any, message: Message, user: User, notification: Notification | None) -> Exception | None:
    """After an error it hangs up: servers drop, or slow down, a connection that has made a few."""
    try:
        with translation.override(user.language):
            subject, text, path = (
                _notice(notification) if notification else _password_link(user, message.body["invited"])
            )
            body = f"{text}\n\n{settings.SITE_URL}{path}\n"
            one_line = " ".join(f"[crcc-portal] {subject}".split())[:150]
            mail.EmailMessage(one_line, body, to=[user.email], connection=server).send()
    except Exception as error:  # one that cannot even be written must not hold back the rest either
        _hang_up(server)
        return error
    return None


def _hang_up(server: Any) -> None:
    with suppress(OSError):
        server.close()


def _notice(notification: Notification) -> tuple[str, str, str]:
    return notification.text, notification.text, notification.path or reverse("inbox")


def _password_link(user: User, invited: bool) -> tuple[str, str, str]:
    key = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    text = _("Your user name is %(user)s. Choose your password with this link, which works once and for a day.")
    subject = _("You are invited to the portal") if invited else _("Choose a new password")
    return subject, text % {"user": user.username}, reverse("choose-password", args=key)
