from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member
from accounts.segments import segment_choices
from core.database import BULK_KEY, append_only
from core.versions import Replaceable, only_replaced
from guarantees.margin.models import ByAccount, ByMember, CurrentByMember


class Segment(models.TextChoices):
    """The codes of the first two segments. `CRCC_SEGMENTS` lists them all."""

    EQUITIES = "equities", _("Equities")
    DERIVATIVES = "derivatives", _("Derivatives")


class MemberStress(Replaceable):
    """A clearing member's risk in its worst scenario at one close."""

    business_date = models.DateField(_("business date"), db_index=True)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    segment = models.CharField(_("segment"), max_length=12, choices=segment_choices)
    scenario = models.CharField(_("scenario"), max_length=200)
    risk = models.BigIntegerField()

    objects = CurrentByMember()

    class Meta:
        triggers = only_replaced()

    def __str__(self) -> str:
        return f"{self.business_date} {self.member.code}"


class AccountStress(models.Model):
    """An account's part in it."""

    stress = models.ForeignKey(MemberStress, models.PROTECT, related_name="accounts")
    account = models.ForeignKey(Account, related_name="+", **BULK_KEY)
    loss = models.BigIntegerField()
    cover = models.BigIntegerField()
    risk = models.BigIntegerField()

    objects = ByAccount.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.account)


class Contribution(models.Model):
    """What one sizing of a segment's fund asks of a member, with each step of the way."""

    business_date = models.DateField(_("business date"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    segment = models.CharField(_("segment"), max_length=12, choices=segment_choices)
    two_largest = models.BigIntegerField()
    floor = models.BigIntegerField()
    total_risk = models.BigIntegerField()
    average_risk = models.BigIntegerField()
    minimum = models.BigIntegerField()
    pro_rata = models.BigIntegerField()
    additional = models.BigIntegerField()
    required = models.BigIntegerField()

    objects = ByMember.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.business_date} {self.member.code}"

    @property
    def size(self) -> int:
        return max(self.two_largest, self.floor)


class FundPart(models.Model):
    """How much of a member's default fund guarantee was last counted in one segment's fund."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    segment = models.CharField(max_length=12, choices=segment_choices)
    amount = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "segment"], name="one_fund_part_per_segment")]

    def __str__(self) -> str:
        return f"{self.member.code} {self.segment}"
