from django.db import models

from clearing.arrears.models import Occasion
from core.database import append_only


class Waiver(models.Model):
    """An occasion of delay that was counted by mistake, and no longer counts towards a measure."""

    occasion = models.OneToOneField(Occasion, models.PROTECT, related_name="waiver")
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.occasion)
