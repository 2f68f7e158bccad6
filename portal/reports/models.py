from collections.abc import Iterator
from typing import Any, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from accounts.models import Agent, Member, User
from core.access import Right
from core.versions import CurrentManager, Replaceable, only_replaced


class StatementQuerySet(models.QuerySet["Statement"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(member__in=Member.objects.visible_to(user))


CurrentStatements = CurrentManager.from_queryset(StatementQuerySet)


class Statement(Replaceable):
    """A member's figures as they stood at one close. They never change, though a later version may replace them."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"))
    business_date = models.DateField(_("business date"))
    figures = models.JSONField(encoder=DjangoJSONEncoder)

    objects = CurrentStatements()
    versions = StatementQuerySet.as_manager()

    class Meta:
        verbose_name = _("statement")
        verbose_name_plural = _("statements")
        triggers = only_replaced()
        constraints = [
            models.UniqueConstraint(fields=["business_date", "member", "replaced_by"], name="one_statement_per_day")
        ]

    def __str__(self) -> str:
        return f"{self.member.code} {self.business_date}"


class ReportQuerySet(models.QuerySet["Report"]):
    def visible_to(self, user: User) -> Self:
        if user.may(Right.OPERATE):
            return self.all()
        if user.agent:
            return self.filter(agent=user.agent)
        return self.filter(member__in=Member.objects.visible_to(user))


CurrentReports = CurrentManager.from_queryset(ReportQuerySet)


class Report(Replaceable):
    """One report of one close. With no member or agent, it is the operators' own, and covers the whole market."""

    class Kind(models.TextChoices):
        STATEMENT = "statement", _("Daily statement")
        TRADES = "trades", _("Trades by account")
        POSITIONS = "positions", _("Positions by account")
        SWAPS = "swaps", _("Swaps by account")
        INSTRUCTIONS = "instructions", _("Instructions")
        CASH = "cash", _("Cash movements")
        CHARGES = "charges", _("Next daily settlement")
        MARGIN = "margin", pgettext_lazy("heading", "Margin")
        COLLATERAL = "collateral", pgettext_lazy("heading", "Collateral")
        DELAYS = "delays", _("Delays")
        FEES = "fees", _("Fees")
        ALLOCATIONS = "allocations", _("Allocations of the month")
        TRANSFERS = "transfers", _("Transfers of the month")
        MOVES_TO_REPORT = "moves_to_report", _("Allocations and transfers to report")
        NOT_ADMITTED = "not_admitted", _("Not admitted by an agent")
        MARKET_DELAYS = "market_delays", _("Delays of all members")
        OCCASIONS = "occasions", _("Occasions of delay this year")
        STRESS = "stress", _("Stress risk")
        AGENT_INSTRUCTIONS = "agent_instructions", _("Instructions under the agent")
        AGENT_PAYMENTS = "agent_payments", _("Net payments")

    business_date = models.DateField(_("business date"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="+", verbose_name=_("member"))
    agent = models.ForeignKey(Agent, models.PROTECT, null=True, related_name="+", verbose_name=_("agent"))
    member_name = models.CharField(max_length=200, blank=True, help_text="The member's or agent's, on that day.")
    clearer = models.CharField(max_length=10, blank=True, help_text="The code of its clearing member on that day.")
    frozen_at = models.DateTimeField()
    row_count = models.PositiveIntegerField()
    last_id = models.BigIntegerField(default=0, help_text="Where the next report of a running record starts.")
    edition = models.PositiveSmallIntegerField(db_default=3, help_text="Of the wording, which a past report keeps.")
    version = models.PositiveSmallIntegerField(_("version"), default=1, db_default=1)
    stale_prices = models.JSONField(default=list, db_default=[], help_text="Those that were not the day's own.")

    objects = CurrentReports()
    versions = ReportQuerySet.as_manager()

    class Meta:
        triggers = only_replaced()
        constraints = [
            models.UniqueConstraint(
                fields=["business_date", "kind", "member", "agent", "replaced_by"],
                nulls_distinct=False,
                name="one_report_per_day",
            )
        ]

    def __str__(self) -> str:
        name = "-".join([self.kind, *([self.reader.code] if self.reader else []), str(self.business_date)])
        return f"{name}-v{self.version}" if self.version > 1 else name

    @property
    def reader(self) -> Member | Agent | None:
        return self.member or self.agent

    def stored_rows(self, first_part: int = 0) -> Iterator[list[Any]]:
        owner = self.member_id or self.agent_id or 0
        parts = ReportPart.versions.filter(
            business_date=self.business_date, kind=self.kind, owner=owner, replaced_by=self.replaced_by
        )
        wanted = parts.filter(number__gte=first_part).order_by("number")
        for rows in wanted.values_list("rows", flat=True).iterator(chunk_size=5):
            yield from rows


class ReportPart(Replaceable):
    """A run of a report's rows, as arrays of codes and figures. It is written first, so it names its report by key."""

    business_date = models.DateField()
    kind = models.CharField(max_length=20)
    owner = models.BigIntegerField(help_text="The member's or agent's id, or 0 for the operators.")
    number = models.PositiveIntegerField()
    rows = models.JSONField(encoder=DjangoJSONEncoder)

    objects = CurrentManager()
    versions = models.Manager()

    class Meta:
        triggers = only_replaced()
        constraints = [
            models.UniqueConstraint(
                fields=["business_date", "kind", "owner", "number", "replaced_by"], name="one_part_per_number"
            )
        ]

    def __str__(self) -> str:
        return f"{self.business_date} {self.kind} {self.number}"
