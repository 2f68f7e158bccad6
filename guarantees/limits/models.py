from datetime import date
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from core.database import append_only, only_changes


class LetterQuerySet(models.QuerySet["StandbyLetter"]):
    def visible_to(self, user: User) -> Self:
        members = Member.objects.visible_to(user)
        return self.filter(models.Q(applicant__in=members) | models.Q(issuer__in=members))


class StandbyLetter(models.Model):
    """Raises its applicant's limits and lowers its issuer's. It covers no margin (art. 1.6.5.12)."""

    reference = models.CharField(_("reference"), max_length=40, unique=True)
    applicant = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("applicant"))
    issuer = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("issuer"))
    amount = models.PositiveBigIntegerField(_("amount"), help_text=_("In whole pesos."))
    starts_on = models.DateField(_("in force from"))
    expires_on = models.DateField(_("expires"))
    is_irrevocable = models.BooleanField(_("irrevocable, on first demand and payable in pesos"), default=False)
    issuer_qualifies = models.BooleanField(_("the issuer is supervised, may issue it and is rated AAA"), default=False)
    ended_on = models.DateField(_("counts until, if ended early"), null=True, blank=True, editable=False)
    lmc_ended_on = models.DateField(_("counts for the LMC until, if later"), null=True, blank=True, editable=False)

    objects = LetterQuerySet.as_manager()

    class Meta:
        verbose_name = _("stand-by letter")
        verbose_name_plural = _("stand-by letters")
        triggers = only_changes("ended_on", "lmc_ended_on")

    def __str__(self) -> str:
        return self.reference

    def counts_for_lri(self, day: date) -> bool:
        """Given that it is in force for the LMC."""
        return self.ended_on is None or day <= self.ended_on


class LimitCall(models.Model):
    """That a member was called on one day for nearing its LRI, so that it is called once."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="+")
    business_date = models.DateField()
    use = models.BigIntegerField()
    limit = models.BigIntegerField()

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(fields=["business_date", "member"], name="one_limit_call_a_day")]

    def __str__(self) -> str:
        return f"{self.member.code} {self.business_date}"
