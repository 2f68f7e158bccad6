from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.messages import Message


class RefusedMail(models.Model):
    """A mail that the server did not take. The row goes once it does."""

    message = models.OneToOneField(Message, models.PROTECT, related_name="refused_mail")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", verbose_name=_("user"))
    answer = models.CharField(_("last error"), max_length=300)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    next_try = models.DateTimeField(_("next attempt"), null=True, help_text=_("Empty once it has been given up."))

    class Meta:
        verbose_name = _("undelivered mail")
        verbose_name_plural = _("undelivered mails")

    def __str__(self) -> str:
        return str(self.message)
