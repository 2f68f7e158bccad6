from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Member
from core.database import only_changes
from guarantees.margin.models import ByMember
from market.sessions import Session

SETTLEMENT_SESSIONS = (Session.CASH_SETTLEMENT, Session.REPO_SETTLEMENT, Session.TTV_SETTLEMENT)
COLLATERAL_SESSIONS = (Session.DEPOSITS, Session.RELEASES)


class Extension(models.Model):
    class Status(models.TextChoices):
        PENDING = "pending", _("Awaiting approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Turned down")

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    day = models.DateField(_("date"))
    session = models.CharField(
        _("session"),
        max_length=40,
        choices=[(each.value, each.label) for each in (*SETTLEMENT_SESSIONS, *COLLATERAL_SESSIONS)],
    )
    reason = models.CharField(_("reason"), max_length=300)
    until = models.TimeField(_("until"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)

    objects = ByMember.as_manager()

    class Meta:
        verbose_name = _("extension of hours")
        verbose_name_plural = _("extensions of hours")
        triggers = only_changes("status")

    def __str__(self) -> str:
        return f"{self.member.code} · {self.get_session_display()}"
