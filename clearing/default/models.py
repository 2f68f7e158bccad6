from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from accounts.segments import SEGMENTS, segment_choices
from core.database import append_only, only_changes


class DefaultQuerySet(models.QuerySet["Default"]):
    def visible_to(self, user: User) -> Self:
        """Every member is told, since it may bear part of the loss."""
        return self.none() if user.agent else self.all()


class Default(models.Model):
    """It ends with a close-out, which leaves its `report`, or with a `withdrawal`."""

    member = models.ForeignKey(
        Member, models.PROTECT, related_name="+", verbose_name=_("member"), limit_choices_to={"clearing_member": None}
    )
    reason = models.CharField(_("reason"), max_length=300)
    declared_at = models.DateTimeField(_("declared"))
    closed_at = models.DateTimeField(_("closed out"), null=True)
    report = models.JSONField(null=True)
    was_suspended = models.BooleanField(default=False, db_default=False, help_text="Before it was declared.")

    objects = DefaultQuerySet.as_manager()

    class Meta:
        verbose_name = _("default")
        triggers = only_changes("closed_at", "report")
        constraints = [
            models.UniqueConstraint(fields=["member"], condition=models.Q(closed_at=None), name="one_open_default")
        ]

    def __str__(self) -> str:
        return str(self.member)

    @property
    def path(self) -> str:
        return f"/defaults/{self.pk}/"

    @property
    def is_withdrawn(self) -> bool:
        return self.closed_at is not None and self.report is None


class DefaultWithdrawal(models.Model):
    default = models.OneToOneField(Default, models.PROTECT, related_name="withdrawal")
    at = models.DateTimeField(_("time"))
    reason = models.CharField(_("reason"), max_length=300)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.default)


class Recovery(models.Model):
    """Cash recovered from a defaulter after its close-out, and to whom it went back (art. 1.7.2.10)."""

    default = models.ForeignKey(Default, models.PROTECT, related_name="recoveries")
    at = models.DateTimeField(_("time"))
    amount = models.PositiveBigIntegerField(_("amount"))
    reference = models.CharField(_("reference"), max_length=80)
    recovered_by = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("recovered by")
    )
    repaid = models.JSONField(help_text="Segment, layer, who and amount.")

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(fields=["default", "reference"], name="one_recovery_per_reference")]

    def __str__(self) -> str:
        return self.reference


class ClientDefaultQuerySet(models.QuerySet["ClientDefault"]):
    def visible_to(self, user: User) -> Self:
        """The clearing member that declared it, and once it is accepted the member whose accounts it reaches."""
        members = Member.objects.visible_to(user)
        unaccepted = [ClientDefault.Status.REQUESTED, ClientDefault.Status.REJECTED]
        reached = models.Q(member__in=members) & ~models.Q(status__in=unaccepted)
        return self.filter(models.Q(clearer__in=members) | reached)

    def open(self) -> Self:
        return self.filter(status__in=[ClientDefault.Status.REQUESTED, ClientDefault.Status.ACCEPTED])


class ClientDefault(models.Model):
    """Of the holder of `account`; or, with none, of the non-clearing `member` itself (art. 1.7.2.1)."""

    class Status(models.TextChoices):
        REQUESTED = "pending", _("Awaiting the clearing house")
        ACCEPTED = "suspended", _("In default")
        REJECTED = "rejected", _("Turned down")
        LIFTED = "lifted", _("Lifted")
        CLOSED = "done", _("Closed out")

    clearer = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("clearing member"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("account")
    )
    segments = ArrayField(models.CharField(max_length=12, choices=segment_choices), verbose_name=_("segments"))
    declaration = models.CharField(_("declaration of default"), max_length=300)
    unpaid = models.PositiveBigIntegerField(_("left unpaid to the clearing member"))
    plan = models.CharField(_("plan of action"), max_length=1000)
    requested_at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.REQUESTED)
    decided_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)
    was_active = models.JSONField(default=list, blank=True, help_text="Ids of the accounts, or member, it suspended.")
    report = models.JSONField(null=True, blank=True)

    objects = ClientDefaultQuerySet.as_manager()

    class Meta:
        verbose_name = _("default")
        triggers = only_changes("status", "decided_at", "ended_at", "was_active", "report")

    def __str__(self) -> str:
        return f"{self.account} · {self.account.name}".strip(" ·") if self.account else str(self.member)

    @property
    def path(self) -> str:
        return f"/client-defaults/{self.pk}/"

    @property
    def segments_in_words(self) -> str:
        return ", ".join(str(SEGMENTS[code].label) for code in self.segments)

    def accounts(self) -> models.QuerySet[Account]:
        """All that the defaulter has at its member in those segments."""
        books = [book for code in self.segments for book in SEGMENTS[code].books]
        accounts = self.member.accounts.filter(book__in=books).select_related("member")
        if self.account is None:
            return accounts
        holder = self.account.holder_id
        return accounts.filter(holder=holder) if holder else accounts.filter(pk=self.account.pk)
