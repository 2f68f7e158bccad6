from datetime import date
from typing import Any, Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.agents.models import Agent
from accounts.members.models import Member
from accounts.sas.holder import Holder
from accounts.screening import mandatory
from core import clock
from core.access import Right
from core.database import append_only, never_deleted


class WatchListQuerySet(models.QuerySet["WatchList"]):
    def visible_to(self, user: Any) -> Self:
        return self.defer("entries")


class WatchList(models.Model):
    """The present edition of one list. Loading a list under the same name replaces it."""

    class Kind(models.TextChoices):
        RESTRICTIVE = "restrictive", _("Restrictive")
        PREVENTIVE = "preventive", _("Preventive")
        # Art. 1.11.1.2 has the member informed, rather than a client removed, on this one list.
        COMPTROLLER = "comptroller", _("Restrictive, of the Contraloría")

    name = models.CharField(_("name"), max_length=80, unique=True)
    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    format = models.CharField(_("format"), max_length=12)
    entries = models.JSONField()
    size = models.PositiveIntegerField(_("entries"))
    digest = models.CharField(max_length=64)
    loaded_at = models.DateTimeField(_("loaded"))
    is_active = models.BooleanField(_("active"), default=True)
    published_on = models.DateField(null=True, help_text="The list's own date, if it has one.")
    alias_count = models.PositiveIntegerField(default=0)
    covers = ArrayField(models.CharField(max_length=20), default=list, help_text="The mandatory lists that it is.")

    objects = WatchListQuerySet.as_manager()

    class Meta:
        verbose_name = _("list")
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return self.name

    @property
    def as_of(self) -> date:
        """An undated list is at least as old as its loading."""
        return self.published_on or self.loaded_at.astimezone(clock.BOGOTA).date()

    @property
    def covered_names(self) -> str:
        return mandatory.names_of(self.covers)

    def warnings(self) -> list[str]:
        return (
            mandatory.list_warnings(self.format, self.alias_count, self.as_of, clock.today()) if self.is_active else []
        )


class AlertQuerySet(models.QuerySet["Alert"]):
    def visible_to(self, user: Any) -> Self:
        if user.may(Right.OPERATE):
            return self.all()
        return self.filter(holder__in=Holder.objects.visible_to(user))

    def of_firms(self) -> Self:
        return self.filter(holder=None)

    def with_names(self) -> Self:
        return self.select_related("holder__member", "member", "agent", "watch_list").defer("watch_list__entries")


class Alert(models.Model):
    """A holder's, member's or agent's match with one entry of a list, and what was decided about it."""

    class Status(models.TextChoices):
        REVIEW = "review", _("To review")
        MATCH = "match", _("Same person")
        NAMESAKE = "namesake", _("Namesake")
        CONTINUED = "continued", _("Same person; the member continues")
        DECLINED = "declined", _("Declined by the member")
        LAPSED = "lapsed", _("No longer listed")

    holder = models.ForeignKey(Holder, models.PROTECT, null=True, related_name="alerts", verbose_name=_("holder"))
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="alerts")
    agent = models.ForeignKey(Agent, models.PROTECT, null=True, related_name="alerts")
    watch_list = models.ForeignKey(WatchList, models.PROTECT, related_name="+", verbose_name=_("list"))
    reference = models.TextField()
    screened_as = models.TextField(help_text="The holder's name and document then; a decision holds for these only.")
    listed_name = models.TextField(_("listed name"))
    matched = models.TextField(_("what matched"))
    remarks = models.TextField(_("remarks"), blank=True)
    by_document = models.BooleanField(_("by document"))
    score = models.PositiveSmallIntegerField(_("similarity"))
    raised_at = models.DateTimeField(_("time"))
    status = models.CharField(_("status"), max_length=10, choices=Status, db_index=True)
    decided_by = models.CharField(_("decided by"), max_length=150, blank=True)
    note = models.CharField(_("note"), max_length=300, blank=True)

    objects = AlertQuerySet.as_manager()

    class Meta:
        triggers = [never_deleted()]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(holder=None, member=None, agent__isnull=False)
                | models.Q(holder=None, member__isnull=False, agent=None)
                | models.Q(holder__isnull=False, member=None, agent=None),
                name="alert_has_one_subject",
            )
        ]

    def __str__(self) -> str:
        return self.listed_name

    @property
    def firm(self) -> Member | Agent | None:
        return self.member or self.agent

    @property
    def subject(self) -> Holder | Member | Agent | None:
        return self.holder or self.firm


class ScreeningRun(models.Model):
    """One screening of all holders and firms."""

    at = models.DateTimeField()
    edition = models.CharField(max_length=64, help_text="A digest of the lists then in force.")
    holders = models.PositiveIntegerField()
    firms = models.PositiveIntegerField(null=True, help_text="Empty for a run that left firms out.")

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return self.at.isoformat()
