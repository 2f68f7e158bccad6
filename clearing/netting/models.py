from typing import Self

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from clearing.trades.models import Fraction, Product, Side
from core.database import BULK_KEY, only_changes
from market.models import Instrument


class PaymentQuerySet(models.QuerySet["Payment"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(member__in=Member.objects.visible_to(user))


class Payment(models.Model):
    """A payer's net cash for one settlement session, positive when it receives (art. 4.4.1.2)."""

    business_date = models.DateField(_("business date"))
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"))
    amount = models.BigIntegerField(_("net cash"))
    paid_at = models.DateTimeField(_("paid"), null=True)

    objects = PaymentQuerySet.as_manager()

    class Meta:
        verbose_name = _("net payment")
        verbose_name_plural = _("net payments")
        triggers = only_changes("paid_at")
        constraints = [models.UniqueConstraint(fields=["business_date", "member"], name="one_payment_per_payer")]

    def __str__(self) -> str:
        return f"{self.business_date} {self.member.code}"


class InstructionQuerySet(models.QuerySet["Instruction"]):
    def visible_to(self, user: User) -> Self:
        if user.agent:
            return self.filter(account__in=Account.objects.visible_to(user))
        return self.filter(member__in=Member.objects.visible_to(user))

    def with_names(self) -> Self:
        return self.select_related("member", "account", "client", "instrument")


class Instruction(models.Model):
    """Quantity and cash are positive when the member receives."""

    class Type(models.TextChoices):
        DVP = "DVP", _("Delivery versus payment")
        DWP = "DWP", _("Delivery with payment")
        DFP = "DFP", _("Delivery free of payment")
        RVP = "RVP", _("Receipt versus payment")
        RWP = "RWP", _("Receipt with payment")
        RFP = "RFP", _("Receipt free of payment")
        COLLECT = "COLLECT", _("Collection without delivery")
        PAY = "PAY", _("Payment without delivery")
        NIL = "NIL", _("Zero cash, no delivery")

    class Status(models.TextChoices):
        SENT = "sent", _("Awaiting settlement")
        DELIVERED = "delivered", _("Shares delivered")
        SETTLED = "settled", _("Settled")

    product = models.CharField(_("product"), max_length=10, choices=Product)
    payment = models.ForeignKey(Payment, related_name="instructions", verbose_name=_("net payment"), **BULK_KEY)
    member = models.ForeignKey(Member, verbose_name=_("member"), **BULK_KEY)
    account = models.ForeignKey(Account, related_name="+", verbose_name=_("account"), **BULK_KEY)
    client = models.ForeignKey(Account, null=True, related_name="+", verbose_name=_("client"), **BULK_KEY)
    side = models.CharField(_("side"), max_length=4, choices=Side, blank=True)
    instrument = models.ForeignKey(Instrument, verbose_name=_("instrument"), **BULK_KEY)
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settlement date"))
    bought = models.BigIntegerField(_("bought"))
    sold = models.BigIntegerField(_("sold"))
    buy_amount = models.BigIntegerField(_("amount bought"))
    sell_amount = models.BigIntegerField(_("amount sold"))
    type = models.CharField(_("type"), max_length=7, choices=Type)
    quantity = models.BigIntegerField(_("shares"))
    cash = models.BigIntegerField(_("cash"))
    pending = models.BigIntegerField(_("shares pending"))
    status = models.CharField(_("status"), max_length=10, choices=Status)
    settled_at = models.DateTimeField(_("settled"), null=True)

    objects = InstructionQuerySet.as_manager()

    class Meta:
        verbose_name = _("settlement instruction")
        verbose_name_plural = _("settlement instructions")
        triggers = only_changes("pending", "status", "settled_at")
        indexes = [models.Index(fields=["settlement_date", "member"]), models.Index(fields=["payment"])]
        constraints = [
            models.CheckConstraint(condition=Q(pending__gte=0), name="never_over_delivered"),
            models.CheckConstraint(
                condition=Q(quantity=F("bought") - F("sold"), cash=F("sell_amount") - F("buy_amount")),
                name="instruction_adds_up",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.pk} {self.type}"

    def netted_fractions(self) -> models.QuerySet[Fraction]:
        """Allocation ends at netting, so the fractions under this instruction's key stay the same for good."""
        holder = self.client_id or self.account_id
        fractions = Fraction.objects.open().filter(
            account__in=Account.objects.filter(Q(pk=holder) | Q(omnibus=holder)),
            settlement_date=self.settlement_date,
            trade__date=self.trade_date,
            trade__instrument=self.instrument_id,
        )
        return fractions.filter(side=self.side) if self.side else fractions


def instructions_of(fractions: list[Fraction]) -> InstructionQuerySet:
    """The instructions that net these fractions: an account's own, and a grouped client's with its omnibus's."""
    keys = Q(pk=None)
    for fraction in fractions:
        account = fraction.account
        keys |= Q(
            Q(client=None) | Q(client=account),
            side__in=["", fraction.side],
            member=account.member_id,
            account=account.omnibus_id or account.pk,
            instrument=fraction.trade.instrument_id,
            trade_date=fraction.trade.date,
            settlement_date=fraction.settlement_date,
        )
    return Instruction.objects.filter(keys)
