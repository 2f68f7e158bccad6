from datetime import date
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from core.database import BULK_KEY, append_only
from core.tallies import tallied, total_field
from core.versions import CurrentManager, Replaceable, only_replaced
from market.models import Instrument


class ByAccount(models.QuerySet):
    def visible_to(self, user: User) -> Self:
        return self.filter(account__in=Account.objects.visible_to(user))


class ByMember(models.QuerySet):
    def visible_to(self, user: User) -> Self:
        return self.filter(member__in=Member.objects.visible_to(user))


CurrentByAccount = CurrentManager.from_queryset(ByAccount)
CurrentByMember = CurrentManager.from_queryset(ByMember)


class ExposureQuerySet(ByAccount):
    def visible_to(self, user: User) -> Self:
        """The same rows, without visiting each account where the whole structure is seen."""
        if user.sees_every_member:
            return self.all()
        if user.member and not user.member.clearing_member_id:
            return self.filter(clearing_member=user.member_id)
        return super().visible_to(user)


class Exposure(models.Model):
    """An account's margin and collateral now. A cache that `margin.exposures` keeps and can rebuild."""

    account = models.OneToOneField(Account, primary_key=True, **BULK_KEY)
    clearing_member = models.ForeignKey(Member, related_name="+", **BULK_KEY)
    required = models.BigIntegerField(_("margin"))
    collateral = models.BigIntegerField(_("collateral"))

    objects = ExposureQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["clearing_member"], name="exposures_of_a_structure")]
        triggers = tallied(
            "guarantees_exposuretally",
            {"clearing_member_id": "r.clearing_member_id"},
            {"uncovered": "greatest(0, r.required - r.collateral)"},
            on=("insert", "update", "delete"),
        )

    def __str__(self) -> str:
        return str(self.account)


class ExposureTally(models.Model):
    """The use of a clearing member's LRI, by the exposures."""

    clearing_member = models.OneToOneField(Member, primary_key=True, related_name="+", **BULK_KEY)
    uncovered = total_field()

    def __str__(self) -> str:
        return str(self.clearing_member_id)


class ExposureStamp(models.Model):
    """The day, prices and parameters with which the exposures were computed."""

    stamp = models.TextField()
    ceilings = models.JSONField(
        db_default={},
        help_text="By clearing member, the most that the trades accepted since can have added to its use.",
    )

    def __str__(self) -> str:
        return self.stamp


class AccountClose(Replaceable):
    """An account's margin at one close, with the lines that it was computed from."""

    business_date = models.DateField(_("business date"))
    account = models.ForeignKey(Account, **BULK_KEY)
    required = models.BigIntegerField(_("margin"))
    collateral = models.BigIntegerField(_("collateral"))
    lines = models.JSONField()

    objects = CurrentByAccount()

    class Meta:
        triggers = only_replaced()
        constraints = [
            models.UniqueConstraint(fields=["business_date", "account", "replaced_by"], name="one_margin_per_close")
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.business_date}"


class MemberClose(Replaceable):
    """A member's totals at one close. `limits` is a clearing member's, and `sources` says whence each quote came."""

    business_date = models.DateField(_("business date"))
    member = models.ForeignKey(Member, models.PROTECT, related_name="closes")
    required = models.BigIntegerField(_("margin"))
    collateral = models.BigIntegerField(_("collateral"))
    shortfall = models.BigIntegerField(_("shortfall"))
    limits = models.JSONField(null=True)
    sources = models.JSONField()

    objects = CurrentByMember()

    class Meta:
        triggers = only_replaced()
        constraints = [
            models.UniqueConstraint(fields=["member", "business_date", "replaced_by"], name="one_close_per_member")
        ]

    def __str__(self) -> str:
        return f"{self.member.code} {self.business_date}"


class LargePosition(Replaceable):
    """Found at a close; it raises the fluctuation until the next close has used it (art. 4.5.3.5)."""

    found_on = models.DateField(db_index=True)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    rise = models.DecimalField(max_digits=12, decimal_places=10)

    objects = CurrentManager()

    class Meta:
        triggers = only_replaced()

    def __str__(self) -> str:
        return f"{self.account} {self.instrument}"


class OffsetQuerySet(models.QuerySet["ShareOffset"]):
    def in_force(self, day: date) -> Self:
        return self.filter(effective_from__lte=day).order_by("priority", "-effective_from", "-id").distinct("priority")


class ShareOffset(models.Model):
    """One row of the priority table for cash trades, repos and loans. A later row for a priority replaces it."""

    effective_from = models.DateField(_("in force from"))
    priority = models.PositiveSmallIntegerField(_("priority"))
    share_a = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("first share"))
    share_b = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("second share"))
    delta_a = models.PositiveIntegerField(_("first shares in a spread"), validators=[MinValueValidator(1)])
    delta_b = models.PositiveIntegerField(_("second shares in a spread"), validators=[MinValueValidator(1)])
    credit = models.DecimalField(
        _("credit (fraction)"), max_digits=5, decimal_places=4, validators=[MinValueValidator(0), MaxValueValidator(1)]
    )
    source = models.CharField(_("source"), max_length=200)

    objects = OffsetQuerySet.as_manager()

    class Meta:
        verbose_name = _("offset between shares")
        verbose_name_plural = _("offsets between shares")
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.share_a} / {self.share_b}"
