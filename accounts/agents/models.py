from django.contrib.auth.models import Group
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.members.models import Firm
from core.database import never_deleted


class Agent(Firm):
    """A custodian or payment agent. Members grant their accounts to its `group`."""

    is_custodian = models.BooleanField(_("custodian agent"), default=True)
    is_payment_agent = models.BooleanField(_("payment agent"), default=True)
    group = models.OneToOneField(Group, models.PROTECT, editable=False)

    class Meta:
        verbose_name = _("agent")
        verbose_name_plural = _("agents")
        ordering = ["code"]
        triggers = [never_deleted()]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(is_custodian=True) | models.Q(is_payment_agent=True),
                name="agent_has_a_capacity",
                violation_error_message=_("An agent is a custodian, a payment agent, or both."),
            )
        ]
