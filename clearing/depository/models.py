from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Agent, Member
from core import ledger
from core.money import PESO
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
