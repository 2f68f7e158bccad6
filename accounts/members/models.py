from typing import TYPE_CHECKING, Self

from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.database import never_deleted

if TYPE_CHECKING:
    from accounts.users.models import User

firm_code = RegexValidator(r"^[A-Z0-9]{1,10}\Z", _("Use up to ten capitals or digits."))


class MemberQuerySet(models.QuerySet["Member"]):
    def visible_to(self, user: "User") -> Self:
        """A user sees its own member; a general clearing member also sees those it clears for."""
        if user.sees_every_member:
            return self.all()
        if user.member_id is None:
            return self.none()
        return self.filter(models.Q(pk=user.member_id) | models.Q(clearing_member_id=user.member_id))


class Member(models.Model):
    class Kind(models.TextChoices):
        GENERAL = "general", _("General clearing member")
        INDIVIDUAL = "individual", _("Individual clearing member")
        NON_CLEARING = "non_clearing", _("Non-clearing member")

    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        SUSPENDED = "suspended", _("Suspended")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    code = models.CharField(_("code"), max_length=10, unique=True, validators=[firm_code])
    name = models.CharField(_("name"), max_length=200)
    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    clearing_member = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="cleared_members", verbose_name=_("clearing member")
    )
    technical_equity = models.PositiveBigIntegerField(_("technical equity"), help_text=_("In whole pesos."))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACTIVE)

    objects = MemberQuerySet.as_manager()

    class Meta:
        verbose_name = _("member")
        verbose_name_plural = _("members")
        ordering = ["code"]
        triggers = [never_deleted()]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(kind="non_clearing") ^ models.Q(clearing_member=None),
                name="only_non_clearing_members_are_cleared",
                violation_error_message=_("A non-clearing member names its clearing member; the others name none."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.code} · {self.name}"

    @property
    def can_trade(self) -> bool:
        """A non-clearing member trades on its clearing member's guarantee, so both must be active."""
        return all(member.status == Member.Status.ACTIVE for member in (self, self.clearing_member or self))
