from typing import Self

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Agent, Member, User
from accounts.products import product_choices
from clearing.trades.models import Fraction, Side
from core.database import BULK_KEY, append_only, only_changes
from core.tallies import tallied, total_field
from market.models import Instrument

# Gross instructions that were replaced, annulled or ended in cash: what they asked for never moved.
VOID = Q(leg__isnull=False, status="closed")


class PaymentQuerySet(models.QuerySet["Payment"]):
    def visible_to(self, user: User) -> Self:
        if user.agent or user.sees_every_member:
            return self.filter(agent=user.agent) if user.agent else self.all()
        return self.filter(member__in=Member.objects.visible_to(user))


class Payment(models.Model):
    """A payer's net cash for one settlement session, positive when it receives (art. 4.4.1.2)."""

    business_date = models.DateField(_("business date"))
    member = models.ForeignKey(Member, models.PROTECT, null=True, verbose_name=_("member"))
    agent = models.ForeignKey(Agent, models.PROTECT, null=True, related_name="+", verbose_name=_("agent"))
    amount = models.BigIntegerField(_("net cash"))
    paid_at = models.DateTimeField(_("paid"), null=True)

    objects = PaymentQuerySet.as_manager()

    class Meta:
        verbose_name = _("net payment")
        verbose_name_plural = _("net payments")
        triggers = [
            *only_changes("amount", "paid_at"),  # a pool that is netted late adds to it
            pgtrigger.Protect(
                name="paid_amount",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__paid_at__isnull=False, old__amount__df=pgtrigger.F("new__amount")),
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["business_date", "member", "agent"], nulls_distinct=False, name="one_payment_per_payer"
            )
        ]

    def __str__(self) -> str:
        return f"{self.business_date} {self.payer.code}"

    @property
    def payer(self) -> Member | Agent:
        payer = self.member or self.agent
        assert payer
        return payer


class InstructionQuerySet(models.QuerySet["Instruction"]):
    def visible_to(self, user: User) -> Self:
        if user.agent:
            return self.filter(account__in=Account.objects.visible_to(user))
        # As values, and not as a subquery, the members narrow the scan of the index by date.
        return self.filter(member__in=list(Member.objects.visible_to(user).values_list("id", flat=True)))

    def with_names(self) -> Self:
        return self.select_related("member", "account", "client", "instrument", "agent")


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
        DELAYED = "delayed", _("In delay")
        CLOSED = "closed", _("Closed without delivery")

    product = models.CharField(_("product"), max_length=10, choices=product_choices)
    payment = models.ForeignKey(
        Payment, null=True, related_name="instructions", verbose_name=_("net payment"), **BULK_KEY
    )
    leg = models.ForeignKey(
        "clearing.Leg", null=True, related_name="instructions", help_text="If it settles gross.", **BULK_KEY
    )
    agent = models.ForeignKey(Agent, null=True, related_name="+", verbose_name=_("agent"), **BULK_KEY)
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
    late = models.BigIntegerField(db_default=0, default=0, help_text="Shares pending when its own session ended.")
    status = models.CharField(_("status"), max_length=10, choices=Status)
    settled_at = models.DateTimeField(_("settled"), null=True)

    objects = InstructionQuerySet.as_manager()

    class Meta:
        verbose_name = _("settlement instruction")
        verbose_name_plural = _("settlement instructions")
        triggers = [
            *only_changes("pending", "late", "status", "settled_at"),
            *tallied(
                "clearing_instructiontally",
                {"member_id": "r.member_id", "settlement_date": "r.settlement_date"},
                {"cash": "CASE WHEN r.client_id IS NULL OR r.leg_id IS NOT NULL THEN r.cash ELSE 0 END"},
                on=("insert",),
            ),
        ]
        indexes = [
            models.Index(fields=["settlement_date", "member"]),
            models.Index(fields=["payment"]),
            models.Index(fields=["id"], condition=Q(status="delayed"), name="delayed_instructions"),
            models.Index(fields=["leg"], condition=Q(leg__isnull=False), name="instructions_of_legs"),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(pending__gte=0), name="never_over_delivered"),
            models.CheckConstraint(
                condition=Q(quantity=F("bought") - F("sold"), cash=F("sell_amount") - F("buy_amount")),
                name="instruction_adds_up",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.pk} {self.type}"

    @property
    def is_void(self) -> bool:
        return self.leg_id is not None and self.status == Instruction.Status.CLOSED

    def netted_fractions(self) -> models.QuerySet[Fraction]:
        """Allocation ends at netting, so the fractions under this instruction's key stay the same for good."""
        holder = self.client_id or self.account_id
        if self.leg:
            return Fraction.objects.open().filter(trade=self.leg.trade_id, account=holder, side=self.side)
        fractions = Fraction.objects.open().filter(
            agent=self.agent_id,
            is_gross=False,
            account__in=Account.objects.filter(Q(pk=holder) | Q(omnibus=holder)),
            settlement_date=self.settlement_date,
            trade__date=self.trade_date,
            trade__instrument=self.instrument_id,
        )
        return fractions.filter(side=self.side) if self.side else fractions


class DeliveryRelease(models.Model):
    """Collateral that was released so that an instruction could deliver it, and is not released for it again."""

    request = models.OneToOneField("guarantees.CollateralRequest", models.PROTECT, related_name="+")
    instruction = models.ForeignKey(Instruction, models.PROTECT, related_name="+", db_constraint=False)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instruction_id} {self.request_id}"


class InstructionTally(models.Model):
    """The cash of a member's instructions for one date, without those that only detail an omnibus account's."""

    member = models.ForeignKey(Member, related_name="+", **BULK_KEY)
    settlement_date = models.DateField()
    cash = total_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "settlement_date"], name="one_instruction_tally")]

    def __str__(self) -> str:
        return f"{self.member_id} {self.settlement_date}"


class InstructionSplitQuerySet(models.QuerySet["InstructionSplit"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(account__in=Account.objects.visible_to(user))

    def waiting(self) -> Self:
        return self.filter(status=InstructionSplit.Status.WAITING)


class InstructionSplit(models.Model):
    """A member's request that a coming delivery be instructed in parts (art. 4.4.3.5(3))."""

    class Status(models.TextChoices):
        WAITING = "scheduled", _("Awaiting netting")
        DONE = "done", _("Done")
        LAPSED = "lapsed", _("Lapsed")
        WITHDRAWN = "withdrawn", _("Withdrawn by the requester")

    account = models.ForeignKey(Account, models.PROTECT, related_name="+", verbose_name=_("account"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument"))
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settlement date"))
    parts = models.JSONField(_("parts"), help_text="Shares of each; what is left over is one more.")
    requested_by = models.CharField(_("user"), max_length=150)
    requested_at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.WAITING)
    instruction_ids = models.JSONField(default=list, help_text="The instructions that it became.")

    objects = InstructionSplitQuerySet.as_manager()

    class Meta:
        verbose_name = _("split of an instruction")
        triggers = only_changes("status", "instruction_ids")
        constraints = [
            models.UniqueConstraint(
                fields=["account", "instrument", "trade_date"],
                condition=Q(status="scheduled"),
                name="one_waiting_split",
            )
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.instrument} {self.trade_date}"

    @property
    def path(self) -> str:
        return f"/instructions/splits/{self.pk}/"


def instructions_of(fractions: list[Fraction]) -> InstructionQuerySet:
    """The instructions that net these fractions: an account's own, and a grouped client's with its omnibus's."""
    keys = Q(pk=None)
    for fraction in fractions:
        account = fraction.account
        keys |= (
            Q(Q(account=account) | Q(client=account), leg__in=fraction.trade.legs.values("id"), side=fraction.side)
            if fraction.is_gross
            else Q(
                Q(leg=None, agent=fraction.agent_id),
                Q(client=None) | Q(client=account),
                side__in=["", fraction.side],
                member=account.member_id,
                account=account.omnibus_id or account.pk,
                instrument=fraction.trade.instrument_id,
                trade_date=fraction.trade.date,
                settlement_date=fraction.settlement_date,
            )
        )
    return Instruction.objects.filter(keys)
