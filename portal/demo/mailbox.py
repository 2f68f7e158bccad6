"""In a demo, mail goes to a table that anyone can read, and never leaves the machine."""

from collections.abc import Sequence

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.db import models


class Letter(models.Model):
    to = models.TextField()
    subject = models.TextField()
    body = models.TextField()

    def __str__(self) -> str:
        return self.subject


class Mailbox(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        letters = [
            Letter(to=", ".join(each.to), subject=str(each.subject), body=str(each.body)) for each in email_messages
        ]
        return len(Letter.objects.bulk_create(letters))
