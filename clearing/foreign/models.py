from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, User
from clearing.trades.models import Fraction
from core.database import only_changes


class IdentificationQuerySet(models.QuerySet["Identification"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(account__in=Account.objects.visible_to(user))


class Identification(models.Model):
    """Whose a settled trade of the unknown foreign client really was. The trade itself stays as it settled."""

    class Status(models.TextChoices):
        SENT = "sent", _("Sent to the depository")
        CONFIRMED = "confirmed", _("Confirmed")
        REFUSED = "rejected", _("Refused by the depository")

    fraction = models.ForeignKey(Fraction, models.DO_NOTHING, related_name="identifications", db_constraint=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", verbose_name=_("account"))
    quantity = models.BigIntegerField(_("quantity"), help_text="Of the trade's shares.")
    shares = models.BigIntegerField(_("shares"), help_text="What that has become, if the share was split since.")
    requested_by = models.CharField(_("user"), max_length=150)
    requested_at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.SENT)

    objects = IdentificationQuerySet.as_manager()

    class Meta:
        verbose_name = _("identification of a foreign client")
        triggers = only_changes("status")

    def __str__(self) -> str:
        return f"{self.fraction} → {self.account}"
