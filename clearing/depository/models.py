from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Agent, Member
from clearing.depository.wires import transaction_id
from core import ledger
from core.access import Right
from core.database import never_deleted
from core.messages import Message
from core.money import PESO
from core.transfers import Movement
from market.models import Instrument


class Shortage(models.Model):
    """On `day`, the simulated depository finds only so many shares, or pesos. A later row replaces an earlier one."""

    day = models.DateField(_("date"), db_index=True)
    firm = models.CharField(_("member or agent"), max_length=10)
    account = models.CharField(_("account"), max_length=5, blank=True)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, verbose_name=_("instrument"), help_text=_("Empty for cash.")
    )
    available = models.PositiveBigIntegerField(_("available"))
    used = models.PositiveBigIntegerField(default=0, editable=False)

    class Meta:
        verbose_name = _("simulated shortage")
        verbose_name_plural = _("simulated shortages")

    def __str__(self) -> str:
        return f"{self.day} {' '.join(self.place)}"

    @property
    def place(self) -> tuple[str, str]:
        if self.instrument:
            return ledger.securities_account(self.firm, self.account), self.instrument.symbol
        return ledger.cash_account(self.firm), PESO

    def clean(self) -> None:
        if not any(kind.objects.filter(code=self.firm).exists() for kind in (Member, Agent)):
            raise ValidationError({"firm": _("No member or agent has this code.")})
        known = Account.objects.filter(member__code=self.firm, code=self.account).exists()
        if (self.instrument_id or self.account) and not (self.instrument_id and known):
            raise ValidationError({"account": _("For shares, name one of the member's accounts and an instrument.")})


class FileOrder(models.Model):
    """An order as it went out through the folder. Settings may change before it is answered."""

    order = models.OneToOneField(Message, models.PROTECT, primary_key=True, related_name="+")
    with_cash = models.BooleanField(default=False)
    kept_back = models.JSONField(default=list, help_text="Lines not instructed, each with what counts as moved.")
    is_open = models.BooleanField(default=True)

    class Meta:
        triggers = [never_deleted()]
        indexes = [models.Index(fields=["order"], condition=models.Q(is_open=True), name="open_file_orders")]

    def __str__(self) -> str:
        return str(self.order)


class ForOperators(models.QuerySet):
    def visible_to(self, user: Any) -> Self:
        return self.all() if user.may(Right.OPERATE) else self.none()


class Overdue(models.Model):
    """An instruction, or a pool of them, that had no final answer at its cut-off. It may still settle."""

    order = models.ForeignKey(Message, models.PROTECT, related_name="+", verbose_name=_("order"))
    line = models.PositiveIntegerField(help_text="Of a pool, the first.")
    obligation = models.CharField(max_length=60, db_index=True, help_text="The same in each order that asks for it.")
    cut_off_at = models.DateTimeField(_("cut-off"))
    ordered = models.BigIntegerField(_("ordered"))
    settled = models.BigIntegerField(_("settled"), help_text="In time or late.")
    arrived = models.JSONField(default=list, help_text="The movements that settled late, and are in suspense.")
    is_outdated = models.BooleanField(default=False, help_text="What arrived is now asked for on other terms.")
    closed_at = models.DateTimeField(_("final answer"), null=True)

    objects = ForOperators.as_manager()

    class Meta:
        verbose_name = _("overdue instruction")
        verbose_name_plural = _("overdue instructions")
        triggers = [never_deleted()]
        constraints = [models.UniqueConstraint(fields=["order", "line"], name="overdue_once")]

    def __str__(self) -> str:
        return transaction_id(self.order_id, self.line)

    @property
    def in_suspense(self) -> list[Movement]:
        return [Movement(*each) for each in self.arrived]


class Undelivered(models.Model):
    """What the clearing house keeps in suspense for someone, and sends until it arrives."""

    obligation = models.CharField(max_length=60, unique=True)
    movements = models.JSONField(help_text="What is left. Several go all or none.")
    since = models.DateTimeField(_("since"))
    attempts = models.PositiveIntegerField(_("attempts"), default=0)
    next_try = models.DateTimeField(null=True, help_text="Empty while an order is unanswered, and once delivered.")
    delivered_at = models.DateTimeField(_("delivered"), null=True)

    objects = ForOperators.as_manager()

    class Meta:
        verbose_name = _("held delivery")
        verbose_name_plural = _("held deliveries")
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return self.obligation

    @property
    def left(self) -> list[Movement]:
        return [Movement(*each) for each in self.movements]
