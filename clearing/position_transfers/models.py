from typing import Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from core.access import Right
from core.database import only_changes


class PositionTransferQuerySet(models.QuerySet["PositionTransfer"]):
    def visible_to(self, user: User) -> Self:
        members = Member.objects.visible_to(user)
        return self.filter(Q(source__member__in=members) | Q(member__in=members))

    def open(self) -> Self:
        return self.filter(status__in=PositionTransfer.OPEN)

    def awaiting(self, user: User) -> Self:
        if user.may(Right.OPERATE):
            return self.filter(status="verifying")
        if not (user.may(Right.SIGN) and (member := user.member_id)):
            return self.none()
        return self.filter(Q(status="pending", member=member) | Q(status="review", member__clearing_member=member))


class PositionTransfer(models.Model):
    """A member's request to move an account's open positions to another account (arts. 1.4.2.4, 1.4.2.5)."""

    class Cause(models.TextChoices):
        CLIENT = "client", _("The client asks for it")
        REORGANISATION = "reorganisation", _("A member's acquisition, merger or division")
        SUCCESSION = "succession", _("Inheritance, donation or legal subrogation")
        DELIVERY = "delivery", _("To deliver today's expiring futures from one account")

    class Status(models.TextChoices):
        PENDING = "pending", _("Awaiting the receiving member")
        REVIEW = "review", _("Awaiting the clearing member")
        VERIFYING = "verifying", _("Awaiting the clearing house")
        SCHEDULED = "scheduled", _("Scheduled")
        DONE = "done", _("Done")
        REJECTED = "rejected", _("Turned down")
        LAPSED = "lapsed", _("Lapsed")

    class Obstacle(models.TextChoices):
        ACCOUNTS = "accounts", _("A member is not active, or the accounts no longer fit the request.")
        SETTLEMENT = "settlement", _("The account has a delay, or a trade that is waiting or being settled.")
        COLLATERAL = "collateral", _("Some of the account's collateral is on its way, or still to be paid.")
        LIMIT = "limit", _("It would pass an intraday limit (LRI), or add risk that can only be reduced.")

    OPEN = (Status.PENDING, Status.REVIEW, Status.VERIFYING, Status.SCHEDULED)

    source = models.ForeignKey(
        Account, models.PROTECT, related_name="transfers_out", verbose_name=_("account of origin")
    )
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("receiving member"))
    target = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", verbose_name=_("receiving account")
    )
    cause = models.CharField(_("cause"), max_length=15, choices=Cause)
    reason = models.CharField(_("reason"), max_length=500)
    documents = models.CharField(
        _("supporting documents"),
        max_length=500,
        help_text=_(
            "Those filed with the clearing house: the legal representative's letter, and the holders' consent."
        ),
    )
    successor = models.CharField(
        _("successor's document number"),
        max_length=30,
        blank=True,
        help_text=_("Only for an inheritance, a donation or a subrogation."),
    )
    requested_at = models.DateTimeField(_("requested"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    due_on = models.DateField(_("to be recorded on"), null=True, blank=True)
    obstacle = models.CharField(max_length=10, choices=Obstacle, blank=True, help_text="Why it has not been recorded.")
    done_at = models.DateTimeField(_("recorded"), null=True, blank=True)
    certificate = models.JSONField(
        null=True, blank=True, encoder=DjangoJSONEncoder, help_text="What was moved, as it then stood."
    )

    objects = PositionTransferQuerySet.as_manager()

    class Meta:
        verbose_name = _("transfer of positions")
        triggers = only_changes("target", "status", "due_on", "obstacle", "done_at", "certificate")

    def __str__(self) -> str:
        return f"{self.source} → {self.target or self.member.code}"

    @property
    def path(self) -> str:
        return f"/position-transfers/{self.pk}/"

    @property
    def title(self) -> str:
        return gettext("Transfer of positions %(number)s") % {"number": self.pk}
