from datetime import date
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, User
from clearing.netting.models import Instruction
from clearing.trades.product import PRODUCTS, Product, codes_where
from core import workings
from core.database import append_only, only_changes
from core.moved import forward
from market.models import Instrument


class DelayQuerySet(models.QuerySet["Delay"]):
    def visible_to(self, user: User) -> Self:
        accounts = Account.objects.visible_to(user)
        return self.filter(Q(seller__account__in=accounts) | Q(buyer__account__in=accounts))

    def open(self) -> Self:
        return self.filter(status=Delay.Status.OPEN)

    def ending_in_cash(self) -> Self:
        return self.filter(seller__product__in=codes_where(lambda product: product.delay_ends_in_cash))

    def with_parties(self) -> Self:
        related = ("account__member__clearing_member", "agent", "instrument", "leg__trade")
        return self.select_related(*(f"{side}__{name}" for side in ("seller", "buyer") for name in related))


class Delay(models.Model):
    """A fixed pair: an instruction that has not delivered, and one that waits for those shares.

    `refund` is what the buyer must pay for the pending shares when they come. A loan's is its premium, negated.
    """

    class Status(models.TextChoices):
        OPEN = "open", _("In delay")
        DELIVERED = "settled", _("Delivered late")
        BOUGHT_IN = "bought_in", _("Bought in")
        CASH_SETTLED = "cash_settled", _("Settled in cash")
        TERMINATED = "terminated", _("Repo ended")
        REPLACED = "replaced", _("Replaced after a split")

    seller = models.ForeignKey(Instruction, models.PROTECT, related_name="delays_caused")
    buyer = models.ForeignKey(Instruction, models.PROTECT, related_name="delays_suffered")
    began_on = models.DateField(_("settlement date"))
    quantity = models.BigIntegerField(_("quantity"))
    pending = models.BigIntegerField(_("shares pending"))
    refund = models.BigIntegerField(_("refund"))
    is_knock_on = models.BooleanField(default=False, help_text="The seller itself waits for the same shares.")
    awaited = models.BigIntegerField(
        null=True, help_text="How many of these shares the seller's member waited for, if that was recorded."
    )
    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.OPEN, db_index=True)

    objects = DelayQuerySet.as_manager()

    class Meta:
        verbose_name = _("delay")
        triggers = only_changes("pending", "refund", "status")

    def __str__(self) -> str:
        return f"{self.pk} · {self.seller.instrument}"

    @property
    def product_type(self) -> Product:
        return PRODUCTS[self.seller.product]

    @property
    def path(self) -> str:
        return f"/delays/{self.pk}/"


class DelayStep(models.Model):
    """What happened to a delay. `amount` is what its seller paid."""

    class What(models.TextChoices):
        REFUND = "refund", _("Refund to the buyer (art. 4.4.3.20)")
        PENALTY = "penalty", _("Penalty (arts. 4.6.1.1, 4.6.1.2, 4.6.1.6)")
        DELIVERY = "delivery", _("Late delivery, against its cash")
        BUY_IN = "buy_in", _("Buy-in (art. 4.6.1.4)")
        CASH_SETTLEMENT = "cash_settlement", _("Cash settlement, payment concepts 197 and 198 (arts. 4.4.3.34–37)")

    delay = models.ForeignKey(Delay, models.PROTECT, related_name="steps")
    what = models.CharField(max_length=20, choices=What)
    at = models.DateTimeField()
    amount = models.BigIntegerField()
    working = models.JSONField()

    class Meta:
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.what

    @property
    def arithmetic(self) -> str:
        return workings.in_figures(self.working)


class SuspensionQuerySet(models.QuerySet["Suspension"]):
    def visible_to(self, user: User) -> Self:
        return self.all()

    def on(self, day: date | OuterRef) -> Self:
        return self.filter(Q(resumes_on=None) | Q(resumes_on__gt=day), starts_on__lte=day)


class Suspension(models.Model):
    """The exchange has suspended a share, so that nobody can buy it to deliver (arts. 4.4.3.9, 4.4.3.10)."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"), limit_choices_to={"kind": "share"}
    )
    starts_on = models.DateField(_("suspended from"))
    resumes_on = models.DateField(_("trades again on"), null=True, blank=True)
    reason = models.CharField(_("reason"), max_length=200)

    objects = SuspensionQuerySet.as_manager()

    class Meta:
        verbose_name = _("suspension of a share")
        triggers = only_changes("resumes_on")

    def __str__(self) -> str:
        return f"{self.instrument} {self.starts_on}"

    def covers(self, day: date) -> bool:
        return self.starts_on <= day < (self.resumes_on or date.max)


def suspended_on(share_field: str, day_field: str) -> Exists:
    """A condition on rows that have a share and a date."""
    return Exists(Suspension.objects.on(OuterRef(day_field)).filter(instrument=OuterRef(share_field)))


forward(__name__, {"clearing.arrears.models": "Debt Occasion Measure"})
