"""Swaps and who holds them. `clearing` writes these, and `guarantees` reads them."""

from datetime import date
from typing import Any, Self

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from accounts.sas.models import Account
from accounts.users.models import User
from core.database import BULK_KEY, only_changes
from market.curves.models import Curve
from market.rates.swap import Holding, Terms

NEVER = date.min
SIGNS = {"payer": 1, "receiver": -1}


class SwapQuerySet(models.QuerySet["Swap"]):
    def visible_to(self, user: User) -> Self:
        if user.sees_every_member:
            return self.all()
        held = Q(pk__in=SwapSide.objects.visible_to(user).values("swap"))
        if user.agent:
            return self.filter(held)
        codes = user.visible_member_codes
        return self.filter(held | Q(payer__in=codes) | Q(receiver__in=codes))

    def open(self) -> Self:
        return self.filter(status=Swap.Status.ACCEPTED)


class Swap(models.Model):
    """The report of an overnight indexed swap on the IBR, word for word, and what has come of it."""

    class Status(models.TextChoices):
        ACCEPTED = "accepted", _("Accepted")
        REJECTED = "rejected", _("Rejected")
        ANNULLED = "annulled", _("Annulled")
        TERMINATED = "terminated", _("Ended early")
        MATURED = "matured", _("Matured")

    trade = models.CharField(_("trade"), max_length=40, db_collation="C")
    date = models.DateField(_("trade date"), db_index=True)
    time = models.TimeField(_("time"))
    payer = models.CharField(_("payer of the fixed rate"), max_length=40)
    payer_account = models.CharField(_("payer's account, as reported"), max_length=40, blank=True)
    receiver = models.CharField(_("receiver of the fixed rate"), max_length=40)
    receiver_account = models.CharField(_("receiver's account, as reported"), max_length=40, blank=True)
    notional = models.BigIntegerField(_("notional"))
    fixed_rate = models.DecimalField(_("fixed rate"), max_digits=10, decimal_places=10)
    start = models.DateField(_("start"))
    end = models.DateField(_("maturity"))
    months = models.PositiveSmallIntegerField(_("months in a period"), null=True)

    status = models.CharField(_("status"), max_length=10, choices=Status)
    reason = models.CharField(_("reason"), max_length=30, blank=True)
    received_at = models.DateTimeField(_("received"))
    ends_on = models.DateField(null=True, help_text="The close at which its holders have agreed to end it.")
    final_value = models.BigIntegerField(null=True, help_text="To the payer, if they agreed on one.")

    objects = SwapQuerySet.as_manager()

    class Meta:
        verbose_name = _("swap")
        triggers = only_changes("status", "ends_on", "final_value")
        constraints = [models.UniqueConstraint(fields=["trade"], name="one_swap_per_id")]
        indexes = [models.Index(fields=["id"], condition=Q(status="accepted"), name="open_swaps")]

    def __str__(self) -> str:
        return self.trade

    @property
    def path(self) -> str:
        return f"/swaps/{self.pk}/"

    @property
    def terms(self) -> Terms:
        return Terms(*(getattr(self, name) for name in Terms._fields))


class SideQuerySet(models.QuerySet["SwapSide"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(account__in=Account.objects.visible_to(user))

    def open(self) -> Self:
        return self.filter(closed_at=None)

    def at_close(self, day: Any) -> Self:
        """Those that held their swap when it was valued for `day`, each with that `mark`."""
        standing = Q(swap__marks__business_date=day, swap__marks__is_replaced=False)
        marked = self.annotate(mark=models.FilteredRelation("swap__marks", condition=standing))
        was_held = Q(marked_until=None) | Q(marked_until__gte=day)
        return marked.filter(was_held, marked_before__lt=day, mark__isnull=False)


class SwapSide(models.Model):
    """One account's part of one side of a swap. It never changes: a transfer closes it and opens others.

    It has the results of the closes after `marked_before`, and up to `marked_until`.
    """

    class Role(models.TextChoices):
        PAYER = "payer", _("Pays fixed")
        RECEIVER = "receiver", _("Receives fixed")

    swap = models.ForeignKey(Swap, related_name="sides", verbose_name=_("swap"), **BULK_KEY)
    role = models.CharField(_("side"), max_length=8, choices=Role)
    account = models.ForeignKey(Account, related_name="+", verbose_name=_("account"), **BULK_KEY)
    notional = models.BigIntegerField(_("notional"))
    offset = models.BigIntegerField(default=0, db_default=0, help_text="The notional of the parts before it.")
    opened_at = models.DateTimeField(_("from"))
    closed_at = models.DateTimeField(_("until"), null=True)
    marked_before = models.DateField(default=NEVER, db_default=NEVER)
    marked_until = models.DateField(null=True)

    objects = SideQuerySet.as_manager()

    class Meta:
        verbose_name = _("side of a swap")
        triggers = only_changes("closed_at", "marked_until")
        indexes = [models.Index(fields=["swap"]), models.Index(fields=["account", "closed_at"])]
        constraints = [models.CheckConstraint(condition=Q(notional__gt=0, offset__gte=0), name="side_has_notional")]

    def __str__(self) -> str:
        return f"{self.swap} {self.account}"

    @property
    def holding(self) -> Holding:
        return Holding(SIGNS[self.role], self.notional, self.offset, self.swap.notional)


class Share(models.Func):
    """`Holding.share` in SQL, on a query of sides."""

    output_field = models.BigIntegerField()

    def __init__(self, amount: Any) -> None:
        sign = models.Case(*(models.When(role=role, then=sign) for role, sign in SIGNS.items()))
        super().__init__(sign, amount, F("offset"), F("notional"), F("swap__notional"))

    def as_sql(self, compiler: Any, connection: Any, *_args: Any, **_kwargs: Any) -> Any:
        sign, amount, offset, part, whole = map(compiler.compile, self.source_expressions)
        sql = "({} * (div({}::numeric * ({} + {}), {}) - div({}::numeric * {}, {})))::bigint"
        terms = (sign, amount, offset, part, whole, amount, offset, whole)
        return sql.format(*(text for text, _params in terms)), [each for _text, params in terms for each in params]


class MarkQuerySet(models.QuerySet["SwapMark"]):
    def standing(self) -> Self:
        return self.filter(is_replaced=False)


class SwapMark(models.Model):
    """A swap at one close, as its payer of the fixed rate sees it (art. 5.4.3.2). A correction replaces it."""

    swap = models.ForeignKey(Swap, related_name="marks", **BULK_KEY)
    business_date = models.DateField(_("business date"), db_index=True)
    curve = models.ForeignKey(Curve, related_name="+", **BULK_KEY)
    value = models.BigIntegerField(_("value"))
    variation = models.BigIntegerField()
    coupon = models.BigIntegerField()
    price_alignment = models.BigIntegerField()
    rate = models.DecimalField(max_digits=12, decimal_places=10, help_text="The IBR of the price alignment.")
    days = models.PositiveSmallIntegerField(help_text="Since the previous mark.")
    first_period = models.PositiveSmallIntegerField(help_text="How many periods were over before this close.")
    periods_paid = models.PositiveSmallIntegerField(help_text="And how many with it.")
    is_replaced = models.BooleanField(default=False, db_default=False)

    objects = MarkQuerySet.as_manager()

    class Meta:
        triggers = [
            *only_changes("is_replaced"),
            pgtrigger.Protect(
                name="replaced_once", operation=pgtrigger.Update, condition=pgtrigger.Q(old__is_replaced=True)
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["swap", "business_date"], condition=Q(is_replaced=False), name="one_mark_per_close"
            )
        ]

    def __str__(self) -> str:
        return f"{self.swap} {self.business_date}"

    @property
    def previous_value(self) -> int:
        return self.value - self.variation
