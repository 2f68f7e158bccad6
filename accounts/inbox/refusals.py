"""What the mail server's answer means for one mail (RFC 5321): 5xx is final, and 4xx is worth another try."""

import smtplib
from datetime import timedelta

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.inbox.models import RefusedMail
from accounts.users.models import User
from core import audit, clock
from core.access import Right
from core.actors import require
from core.incidents.services import close_incident, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.messages import Message

SCOPE, SERVER = "mail", "SMTP"
RETRY_AFTER_MINUTES = (1, 5, 15, 60, 180, 480, 720, 1440)
CLOSING, SIGN_IN_FIRST = 421, 530


def _reply(error: Exception) -> tuple[int, str]:
    """The code is 0 where the server gave none."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()))
        return code, f"{code} {text.decode(errors='replace')}"
    if isinstance(error, smtplib.SMTPResponseException):
        said = error.smtp_error
        return (
            error.smtp_code,
            f"{error.smtp_code} {said.decode(errors='replace') if isinstance(said, bytes) else said}",
        )
    return 0, f"{type(error).__name__}: {error}"


def is_about_the_connection(error: Exception) -> bool:
    """Servers end a connection that has been idle, or has sent its share."""
    return isinstance(error, OSError) and _reply(error)[0] in (0, CLOSING)


def is_about_us(error: Exception) -> bool:
    """Our address or password is wrong, so that every mail would fail. None is given up for that."""
    return isinstance(error, smtplib.SMTPSenderRefused) or _reply(error)[0] == SIGN_IN_FIRST


def note_refusal(message: Message, user: User, error: Exception) -> None:
    code, text = _reply(error)
    refused = RefusedMail.objects.filter(message=message).first() or RefusedMail(message=message, user=user)
    is_final = code >= 500 or isinstance(error, ValueError) or refused.attempts >= len(RETRY_AFTER_MINUTES)
    refused.next_try = None if is_final else clock.now() + timedelta(minutes=RETRY_AFTER_MINUTES[refused.attempts])
    refused.attempts += 1
    refused.answer = message.error = " ".join(text.replace("\0", "").split())[:300]
    refused.save()
    if is_final:
        message.handled_at = clock.now()
        template = gettext_noop("Mail to %(user)s is not delivered: %(answer)s")
        remedy = Remedy(_("Correct the address, and send it again"), "/admin/accounts/refusedmail/")
        cause = Setback("mail_refused", words(template, user=user.username, answer=refused.answer), remedy=remedy)
        open_incident(SCOPE, user.username, cause)
    message.save(update_fields=["handled_at", "error"])


def note_sent(message: Message, user: User) -> None:
    message.handled_at, message.error = clock.now(), ""
    message.save(update_fields=["handled_at", "error"])
    RefusedMail.objects.filter(message=message).delete()
    close_incident(SCOPE, user.username)


def note_outage(error: Exception) -> None:
    template = gettext_noop("The mail server takes no mail, so all of it waits: %(answer)s")
    answer = _reply(error)[1].replace("\0", "")[:300]
    open_incident(SCOPE, SERVER, Setback("mail_server", words(template, answer=answer)))


@transaction.atomic
def send_again(*, actor: User, refused: RefusedMail) -> None:
    """To the user's present address."""
    require(actor, Right.OPERATE)
    Message.objects.filter(pk=refused.message_id).update(handled_at=None)
    RefusedMail.objects.filter(pk=refused.pk).update(next_try=clock.now(), attempts=0)
    audit.record(actor, "mail.sent_again", refused.user, refused.user.firm_code)
