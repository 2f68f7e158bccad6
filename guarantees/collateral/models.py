from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member
from core import formats, ledger
from core.database import append_only, only_changes
from core.money import PESO
from guarantees.margin.models import ByMember
from market.models import Instrument


class Purpose(models.TextChoices):
    POSITION = "position", _("Position guarantee")
    INDIVIDUAL = "individual", _("Individual guarantee")
    EXTRAORDINARY = "extraordinary", _("Extraordinary guarantee")
    DEFAULT_FUND = "default_fund", _("Default fund")
    REPO = "repo", _("A repo's pledged shares")
    CLIENT = "client", _("OSA client's guarantee")


def collateral_account(member: str, purpose: str, account: str | None) -> str:
    return f"collateral:{member}:{purpose}" + (f":{account}" if account else "")


class Holding(models.Model):
    """One asset posted for one purpose: a balance of the ledger. Cash has no instrument.

    Of `quantity`, `reserved` is promised to waiting releases, and `leaving` has been sent to the depository.
    """

    member = models.ForeignKey(Member, models.PROTECT, related_name="holdings", verbose_name=_("member"))
    purpose = models.CharField(_("purpose"), max_length=15, choices=Purpose)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+", verbose_name=_("account"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+", verbose_name=_("asset"))
    quantity = models.BigIntegerField(_("quantity"), default=0)
    reserved = models.BigIntegerField(_("reserved"), default=0)
    leaving = models.BigIntegerField(_("being released"), default=0)

    objects = ByMember.as_manager()

    class Meta:
        verbose_name = _("collateral")
        verbose_name_plural = _("collateral")
        triggers = only_changes("quantity", "reserved", "leaving")
        constraints = [
            models.UniqueConstraint(
                fields=["member", "purpose", "account", "instrument"], nulls_distinct=False, name="one_holding_per_key"
            ),
            models.CheckConstraint(
                condition=Q(reserved__gte=0, leaving__gte=0, quantity__gte=F("reserved") + F("leaving")),
                name="nothing_promised_twice",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.account or self.member.code} · {self.get_purpose_display()} · {self.asset}"

    @property
    def asset(self) -> str:
        return self.instrument.symbol if self.instrument else PESO

    @property
    def ledger_account(self) -> str:
        return collateral_account(self.member.code, self.purpose, self.account.code if self.account else None)

    @property
    def outside_account(self) -> str:
        """Where the asset comes from, and goes back to."""
        if self.instrument is None:
            return ledger.cash_account(self.member.code)
        return ledger.securities_account(self.member.code, self.account.code if self.account else "P1401")

    def in_words(self, quantity: int) -> str:
        return f"{formats.number(quantity)} {self.asset}" if self.instrument else formats.pesos(quantity)


class CollateralRequest(models.Model):
    """A deposit or a release. A substitution is a release that `follows` its deposit."""

    class Kind(models.TextChoices):
        DEPOSIT = "deposit", _("Deposit")
        RELEASE = "release", _("Release")

    class Status(models.TextChoices):
        PENDING = "pending", _("Awaiting the clearing member")
        SCHEDULED = "scheduled", _("Scheduled")
        SENT = "sent", _("Sent to the depository")
        CONFIRMED = "confirmed", _("Confirmed")
        VOIDED = "voided", _("Voided")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    holding = models.ForeignKey(Holding, models.PROTECT, related_name="requests")
    quantity = models.PositiveBigIntegerField(_("quantity"))
    follows = models.OneToOneField("self", models.PROTECT, null=True, related_name="followed_by")
    key = models.CharField(max_length=80, blank=True, help_text="Made by the sender, so that a retry is harmless.")
    signed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=Status)
    due_at = models.DateTimeField(_("due"), null=True)

    objects = ByMember.as_manager()

    class Meta:
        verbose_name = _("collateral request")
        triggers = only_changes("status", "due_at")
        indexes = [models.Index(fields=["due_at"], condition=Q(status="scheduled"), name="scheduled_requests")]
        constraints = [
            models.UniqueConstraint(fields=["member", "key"], condition=~Q(key=""), name="one_request_per_key")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    @property
    def amount(self) -> str:
        return self.holding.in_words(self.quantity)

    @property
    def path(self) -> str:
        return f"/guarantees/requests/{self.pk}/"

    @property
    def is_waiting(self) -> bool:
        return self.status in (self.Status.PENDING, self.Status.SCHEDULED)


class RequestStep(models.Model):
    class What(models.TextChoices):
        SUBMITTED = "submitted", _("Submitted")
        AUTOMATIC = "automatic", _("Ordered automatically")
        ORDERED = "ordered", _("Ordered by the clearing house")
        APPROVED = "approved", _("Approved by the clearing member")
        TURNED_DOWN = "turned_down", _("Turned down by the clearing member")
        CANCELLED = "cancelled", _("Cancelled by the member")
        NO_EXCESS = "no_excess", _("Voided: the excess was gone when it was checked again")
        SPLIT = "split", _("Voided: a split has changed the shares")
        DEPOSIT_FAILED = "deposit_failed", _("Voided with the other half of the substitution")
        SENT = "sent", _("Sent to the simulated depository")
        CONFIRMED = "confirmed", _("Confirmed by the simulated depository")
        REFUSED = "refused", _("Refused by the simulated depository")

    request = models.ForeignKey(CollateralRequest, models.PROTECT, related_name="steps")
    what = models.CharField(max_length=15, choices=What)
    at = models.DateTimeField()
    actor = models.CharField(max_length=150)
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.what
