from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.members.viewer import Viewer
from accounts.security.addresses import is_within, validate_network
from core import bounds
from core.database import append_only, never_deleted
from core.refusals import Text
from core.registry import Registered, Registry

firm_code = RegexValidator(r"^[A-Z0-9]{1,10}\Z", _("Use up to ten capitals or digits."))
SEGMENT_NAMES = Registry[Registered]("CRCC_SEGMENTS")


def segment_names() -> list[tuple[str, Text]]:
    return SEGMENT_NAMES.choices()


def usual_segments() -> list[str]:
    """Those of a member that is admitted without naming any."""
    return ["equities", "derivatives"]


class MemberQuerySet(models.QuerySet["Member"]):
    def visible_to(self, user: Viewer) -> Self:
        """A user sees its own member; a general clearing member also sees those it clears for."""
        if user.sees_every_member:
            return self.all()
        if user.member_id is None:
            return self.none()
        return self.under(user.member_id)

    def under(self, clearing_member: int) -> Self:
        """Its structure: itself, and those it clears for."""
        return self.filter(models.Q(pk=clearing_member) | models.Q(clearing_member_id=clearing_member))

    def in_segment(self, code: str) -> Self:
        return self.filter(segments__contains=[code])

    def clearer_ids(self) -> list[int]:
        return sorted({clearer or pk for pk, clearer in self.values_list("id", "clearing_member")})


class Firm(models.Model):
    """What members and agents have in common. One code never names both."""

    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        SUSPENDED = "suspended", _("Suspended")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    code = models.CharField(_("code"), max_length=10, unique=True, validators=[firm_code])
    name = models.CharField(_("name"), max_length=200)
    nit = models.CharField(
        "NIT", max_length=20, blank=True, db_default="", default="", help_text=_("With its check digit.")
    )
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACTIVE)
    cud_account = models.CharField(_("CUD account at the central bank"), max_length=20, blank=True)
    four_eyes = models.BooleanField(_("four-eyes approval"), default=False)
    allowed_networks = ArrayField(
        models.CharField(max_length=50, validators=[validate_network]),
        verbose_name=_("allowed IP addresses"),
        default=list,
        blank=True,
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.code} · {self.name}"

    def admits_address(self, address: str) -> bool:
        """With no address registered, any is admitted (our reading of art. 1.15.1.1)."""
        return not self.allowed_networks or is_within(address, self.allowed_networks)


class Member(Firm):
    class Kind(models.TextChoices):
        GENERAL = "general", _("General clearing member")
        INDIVIDUAL = "individual", _("Individual clearing member")
        NON_CLEARING = "non_clearing", _("Non-clearing member")

    class DefaultStage(models.TextChoices):
        DECLARED = "declared", _("In default")
        CLOSED_OUT = "closed_out", _("Closed out")

    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    clearing_member = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="cleared_members", verbose_name=_("clearing member")
    )
    technical_equity = models.PositiveBigIntegerField(_("technical equity"), help_text=_("In whole pesos."))
    invests_cash = models.BooleanField(
        _("cash collateral is invested"), default=True, help_text=_("Then a same-day release must be asked for early.")
    )
    segments = ArrayField(
        models.CharField(max_length=12, choices=segment_names),
        verbose_name=_("segments"),
        default=usual_segments,
        blank=True,
    )
    leaves_on = models.DateField(_("plans to leave on"), null=True, editable=False)
    default_stage = models.CharField(max_length=10, choices=DefaultStage, blank=True, editable=False)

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

    def clean(self) -> None:
        if self.technical_equity and (message := bounds.objection(self.technical_equity, bounds.EQUITY)):
            raise ValidationError({"technical_equity": message})

    @property
    def can_trade(self) -> bool:
        """A non-clearing member trades on its clearing member's guarantee, so both must be active."""
        return all(member.status == Member.Status.ACTIVE for member in (self, self.clearing_member or self))

    @property
    def clearer(self) -> "Member":
        """Who answers to the clearing house for this member."""
        return self.clearing_member or self

    @property
    def path(self) -> str:
        return f"/members/{self.code}/"

    @property
    def segments_in_words(self) -> str:
        return ", ".join(str(SEGMENT_NAMES[code].label) for code in self.segments)


class MembershipRecordQuerySet(models.QuerySet["MembershipRecord"]):
    def visible_to(self, user: Viewer) -> Self:
        """A clearing member keeps the record of a member that has moved away from it."""
        members = Member.objects.visible_to(user)
        return self.filter(models.Q(member__in=members) | models.Q(former_clearer__in=members))


class MembershipRecord(models.Model):
    """One change to what a member is admitted to, or through whom."""

    class Kind(models.TextChoices):
        ADMITTED = "admitted", _("Admission to a segment")
        REMOVED = "removed", _("Departure from a segment")
        MOVED = "moved", _("Move to another clearing member")
        LEAVING = "leaving", _("Acceptance of a plan to leave")
        STAYS = "stays", _("End of a plan to leave")
        WITHDRAWN = "withdrawn", _("Withdrawal from the clearing house")

    member = models.ForeignKey(Member, models.PROTECT, related_name="records", verbose_name=_("member"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    at = models.DateTimeField(_("time"))
    segment = models.CharField(_("segment"), max_length=12, choices=segment_names, blank=True)
    former_clearer = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("former clearing member")
    )
    new_clearer = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("new clearing member")
    )
    leaves_on = models.DateField(_("plans to leave on"), null=True, blank=True)
    grounds = models.CharField(_("grounds"), max_length=300, blank=True)

    objects = MembershipRecordQuerySet.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member.code} {self.kind}"

    @property
    def article(self) -> str:
        if self.segment:
            return "1.1.2.1"
        return "1.7.2.2" if self.new_clearer_id else "1.2.4.1"
