from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, Swap, SwapSide, User
from core.database import append_only, only_changes


class SwapRequestQuerySet(models.QuerySet["SwapRequest"]):
    def visible_to(self, user: User) -> Self:
        if user.sees_every_member:
            return self.all()
        return self.filter(parties__overlap=list(Member.objects.visible_to(user).values_list("pk", flat=True)))

    def pending(self) -> Self:
        return self.filter(status=SwapRequest.Status.PENDING)

    def awaiting(self, user: User) -> Self:
        return self.pending().filter(awaited__contains=[user.member_id or 0])


class SwapRequest(models.Model):
    """What the holder of a `side` asks for: to pass it on, or to end the whole swap."""

    class Kind(models.TextChoices):
        TRANSFER = "transfer", _("Transfer of a swap")
        TERMINATION = "termination", _("Early termination")

    class Status(models.TextChoices):
        PENDING = "pending", _("Awaiting the counterparty")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Turned down")
        WITHDRAWN = "withdrawn", _("Withdrawn by the requester")
        LAPSED = "lapsed", _("Lapsed")

    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    swap = models.ForeignKey(Swap, models.PROTECT, related_name="+", verbose_name=_("swap"))
    side = models.ForeignKey(SwapSide, models.PROTECT, related_name="+", verbose_name=_("side of a swap"))
    notional = models.BigIntegerField(_("notional"))
    target_member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", verbose_name=_("member"))
    target = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"))
    final_value = models.BigIntegerField(_("final value for the payer of the fixed rate"), null=True)
    parties = ArrayField(models.BigIntegerField(), help_text="The members that it concerns.")
    awaited = ArrayField(models.BigIntegerField(), help_text="Those of them that have yet to agree.")
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    requested_at = models.DateTimeField(_("time"))
    decided_at = models.DateTimeField(null=True)

    objects = SwapRequestQuerySet.as_manager()

    class Meta:
        verbose_name = _("request about a swap")
        triggers = only_changes("target", "awaited", "status", "decided_at")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.swap}"

    @property
    def path(self) -> str:
        return f"/swaps/requests/{self.pk}/"


class SwapUpload(models.Model):
    """What came of one file of swaps."""

    name = models.CharField(_("file"), max_length=255)
    at = models.DateTimeField(_("time"))
    sender = models.CharField(_("user"), max_length=150)
    counts = models.JSONField(_("result"))
    exceptions = models.JSONField(help_text="The first rows that were rejected or refused.")
    reading = models.JSONField(help_text="What was understood of the file, and passed over.")

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return self.name
