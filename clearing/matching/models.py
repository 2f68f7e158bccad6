from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Agent, User
from accounts.products import product_choices
from clearing.matching.rules import Terms
from clearing.trades.models import Side
from core.database import only_changes


class OfAgent(models.QuerySet):
    def visible_to(self, user: User) -> Self:
        """What a client tells its custodian is for that custodian alone."""
        return self.filter(agent=user.agent_id or 0)


class InstructionFile(models.Model):
    """An uploaded file, kept between its preview and its confirmation."""

    agent = models.ForeignKey(Agent, models.PROTECT, related_name="+")
    name = models.CharField(_("file"), max_length=255)
    rows = models.JSONField()
    reading = models.JSONField()
    confirmed_at = models.DateTimeField(null=True)

    objects = OfAgent.as_manager()

    class Meta:
        verbose_name = _("file of instructions")
        triggers = only_changes("confirmed_at")

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> str:
        return f"/matching/files/{self.pk}/"


class ClientInstruction(models.Model):
    """What a client has told its custodian to settle. Member and account are the client's words, and may be wrong."""

    agent = models.ForeignKey(Agent, models.PROTECT, related_name="+")
    file = models.ForeignKey(InstructionFile, models.PROTECT, related_name="instructions")
    reference = models.CharField(_("reference"), max_length=40)
    member = models.CharField(_("member"), max_length=40)
    account = models.CharField(_("account"), max_length=40)
    product = models.CharField(_("product"), max_length=10, choices=product_choices)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    symbol = models.CharField(_("instrument"), max_length=40)
    trade_date = models.DateField(_("trade date"))
    settlement_date = models.DateField(_("settlement date"))
    quantity = models.BigIntegerField(_("quantity"))
    amount = models.BigIntegerField(_("amount"))
    final_amount = models.BigIntegerField(_("final amount or premium"))
    withdrawn_at = models.DateTimeField(null=True, help_text="Or when a later one with its reference replaced it.")

    objects = OfAgent.as_manager()

    class Meta:
        verbose_name = _("client's instruction")
        triggers = only_changes("withdrawn_at")
        indexes = [models.Index(fields=["agent", "settlement_date"])]
        constraints = [
            models.UniqueConstraint(
                fields=["agent", "reference"], condition=models.Q(withdrawn_at=None), name="one_client_instruction"
            )
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def terms(self) -> Terms:
        return Terms._make(getattr(self, name) for name in Terms._fields)
