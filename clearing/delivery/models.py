from django.db import models

from clearing.arrears.models import Debt
from clearing.netting.models import Instruction
from core.database import BULK_KEY, append_only


class Withheld(models.Model):
    """Shares that an instruction counts as received, but that the clearing house keeps until a debt is paid."""

    instruction = models.ForeignKey(Instruction, related_name="+", **BULK_KEY)
    debt = models.ForeignKey(Debt, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instruction_id} {self.quantity}"
