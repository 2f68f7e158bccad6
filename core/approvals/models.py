from datetime import datetime, timedelta
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import Right
from core.database import only_changes

VALID_FOR = timedelta(hours=72)  # a Friday evening's request can still be approved on Monday


class ApprovalQuerySet(models.QuerySet["Approval"]):
    def visible_to(self, user: Any) -> Self:
        """A request is seen within its own firm, by those who could have made it."""
        if not user.firm_code and not user.may(Right.OPERATE):
            return self.none()
        return self.filter(firm=user.firm_code, right__in=user.rights)

    def awaiting(self, user: Any) -> Self:
        return self.visible_to(user).waiting().exclude(requested_by=user)

    def waiting(self) -> Self:
        return self.filter(status=Approval.Status.PENDING, requested_at__gt=clock.now() - VALID_FOR)

    def overdue(self) -> Self:
        return self.filter(status=Approval.Status.PENDING, requested_at__lte=clock.now() - VALID_FOR)


class Approval(models.Model):
    """An act that waits for a second person. `firm` is empty for the clearing house's own.

    What the system itself sent has no `requested_by`.
    """

    class Status(models.TextChoices):
        PENDING = "pending", _("Awaiting approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Turned down")
        EXPIRED = "expired", _("Lapsed")

    act = models.CharField(_("action"), max_length=120)
    arguments = models.JSONField()
    right = models.CharField(max_length=30)
    firm = models.CharField(_("member or agent"), max_length=10, blank=True)
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField()
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)

    objects = ApprovalQuerySet.as_manager()

    class Meta:
        triggers = only_changes("status", "decided_by", "decided_at")
        indexes = [models.Index(fields=["firm", "status"])]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(status="approved", decided_by=models.F("requested_by")), name="four_eyes"
            )
        ]

    def __str__(self) -> str:
        return f"{self.pk} {self.act}"

    @property
    def expires_at(self) -> datetime:
        return self.requested_at + VALID_FOR

    @property
    def has_expired(self) -> bool:
        is_overdue = self.status == self.Status.PENDING and clock.now() >= self.expires_at
        return is_overdue or self.status == self.Status.EXPIRED
