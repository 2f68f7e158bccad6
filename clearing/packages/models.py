from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Agent, Member, User
from accounts.products import product_choices
from clearing.trades.models import Side, Trade
from core.database import append_only, never_deleted
from core.refusals import Text
from guarantees.margin.models import ByAccount


class PackageQuerySet(models.QuerySet["Package"]):
    def visible_to(self, user: User) -> Self:
        """Only its own member and its agent: not a clearing member, and not the clearing house (art. 4.4.6.3)."""
        return self.filter(agent=user.agent) if user.agent else self.filter(member=user.member_id or 0)


class Package(models.Model):
    class State(models.TextChoices):
        NEW = "S", _("S · Not transferred")
        TRANSFERRED = "T", _("T · Transferred")
        PRE_ADMITTED = "P", _("P · Pre-admitted")
        ADMITTED = "A", _("A · Admitted")
        RETURNED = "R", _("R · Returned or retaken")
        PENDING = "E", _("E · Awaiting the depository")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    product = models.CharField(_("product"), max_length=10, choices=product_choices)
    reference = models.CharField(_("package reference"), max_length=3, blank=True)
    agent = models.ForeignKey(Agent, models.PROTECT, null=True, related_name="+", verbose_name=_("agent"))
    fund_administrator = models.CharField(_("fund administrator's code"), max_length=20, blank=True)
    state = models.CharField(_("status"), max_length=1, choices=State, default=State.NEW)
    next_state = models.CharField(max_length=1, blank=True, help_text="Where it goes when it leaves E.")
    created_at = models.DateTimeField(_("created"))

    objects = PackageQuerySet.as_manager()

    class Meta:
        verbose_name = _("package")
        indexes = [
            models.Index(fields=["state"], condition=models.Q(state__in=["S", "T", "P", "E"]), name="open_packages")
        ]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def path(self) -> str:
        return f"/packages/{self.pk}/"

    @property
    def is_with_agent(self) -> bool:
        return (self.next_state or self.state) in (self.State.TRANSFERRED, self.State.PRE_ADMITTED, self.State.ADMITTED)

    @property
    def tone(self) -> str:
        return {"T": "pending", "P": "sent", "A": "done", "R": "rejected", "E": "pending"}.get(self.state, "")


class ItemQuerySet(models.QuerySet["PackageItem"]):
    def binding(self) -> Self:
        """Those that an agent has before it, which the member therefore cannot change."""
        return self.filter(is_active=True, package__state__in="TPAE")


class PackageItem(models.Model):
    """A fraction, named by what survives its replacement: its trade, side and account."""

    package = models.ForeignKey(Package, models.PROTECT, related_name="items")
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="package_items")
    side = models.CharField(_("side"), max_length=4, choices=Side)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.BigIntegerField(_("amount"))
    is_active = models.BooleanField(default=True)
    retaken_from = models.ForeignKey(
        Agent, models.PROTECT, null=True, related_name="+", help_text="Of a fund's trade, retaken as a last resort."
    )

    objects = ItemQuerySet.as_manager()

    class Meta:
        verbose_name = _("trade")
        constraints = [
            models.UniqueConstraint(
                fields=["trade", "side", "account"], condition=models.Q(is_active=True), name="in_one_package"
            )
        ]

    def __str__(self) -> str:
        return f"{self.trade} {self.account.code}"


class PackageEvent(models.Model):
    class Action(models.TextChoices):
        CREATE = "create", _("Create the package")
        TRANSFER = "transfer", _("Transfer")
        RETAKE = "retake", _("Retake")
        PRE_ADMIT = "pre_admit", _("Pre-admit")
        ADMIT = "admit", _("Admit")
        RETURN = "return", _("Return")
        EXCLUDE = "exclude", _("Exclude")
        DROP = "drop", _("Left the package: settled, annulled, rejected or past its cut-off")
        REVOKE = "revoke", _("Back with the member: the agent no longer has the account")
        END = "end", _("Ended: no trade is left in it")

    package = models.ForeignKey(Package, models.PROTECT, related_name="events")
    action = models.CharField(_("action"), max_length=10, choices=Action)
    at = models.DateTimeField()
    actor = models.CharField(max_length=150)
    cause = models.CharField(_("cause"), max_length=300, blank=True)
    is_last_resort = models.BooleanField(_("the agent cannot settle for the fund"), default=False)

    class Meta:
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.action


class NotAdmitted(models.Model):
    """A fraction that should have settled through an agent and did not: the report for the authorities."""

    business_date = models.DateField(_("business date"), db_index=True)
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+")
    side = models.CharField(_("side"), max_length=4, choices=Side)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    agent = models.ForeignKey(Agent, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.BigIntegerField(_("amount"))
    was_rejected = models.BooleanField()

    objects = ByAccount.as_manager()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.trade)

    @property
    def outcome(self) -> Text:
        return _("Rejected") if self.was_rejected else _("Settles under the member")
