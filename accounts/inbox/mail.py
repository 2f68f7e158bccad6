"""Sends the outbox's mail. A password link is made at the moment of sending, so it is never stored."""

import logging
from datetime import timedelta
from functools import partial
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core import mail
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from accounts.users.models import User
from core import clock, messages
from core.messages import Message
from core.notifications import MAIL, Notification

log = logging.getLogger(__name__)
MOST_LINKS_AT_ONCE = 3


def queue_password_link(user: User, *, invited: bool) -> None:
    messages.send(f"mail:password:{user.pk}:{uuid4().hex}", MAIL, {"user": user.pk, "invited": invited})


def password_link_sent_lately(user: User) -> bool:
    recent = Message.objects.filter(reference__startswith=f"mail:password:{user.pk}:")
    return recent.filter(created_at__gt=clock.now() - timedelta(minutes=15)).count() >= MOST_LINKS_AT_ONCE


def send_waiting_mail() -> None:
    if not Message.objects.filter(kind=MAIL, handled_at=None).exists():
        return
    try:
        with mail.get_connection() as server:
            messages.relay({MAIL: partial(_send, server)})
    except OSError as error:
        log.warning("The mail server is unreachable, so mail waits: %s", error)


def _send(server: Any, message: Message) -> None:
    notification = Notification.objects.filter(pk=message.body.get("notification")).first()
    user = notification.user if notification else User.objects.get(pk=message.body["user"])
    with translation.override(user.language):
        subject, text, path = _notice(notification) if notification else _password_link(user, message.body["invited"])
        body = f"{text}\n\n{settings.SITE_URL}{path}\n"
        one_line = " ".join(f"[crcc-portal] {subject}".split())[:150]
        mail.EmailMessage(one_line, body, to=[user.email], connection=server).send()


def _notice(notification: Notification) -> tuple[str, str, str]:
    return notification.text, notification.text, notification.path or reverse("inbox")


def _password_link(user: User, invited: bool) -> tuple[str, str, str]:
    key = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    text = _("Your user name is %(user)s. Choose your password with this link, which works once and for a day.")
    subject = _("You are invited to the portal") if invited else _("Choose a new password")
    return subject, text % {"user": user.username}, reverse("choose-password", args=key)
