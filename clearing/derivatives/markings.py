from django.db import models

from core.database import append_only
from market.models import Instrument


class Marking(models.Model):
    """The price at which one close settled a contract, and for whom. A later row for the day corrects the earlier."""

    business_date = models.DateField(db_index=True)
    contract = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    priced_by = models.ForeignKey(Instrument, models.PROTECT, related_name="+", help_text="Itself, or its underlying.")
    price = models.DecimalField(max_digits=16, decimal_places=6)
    size = models.DecimalField(max_digits=18, decimal_places=6, help_text="Its multiplier, which a split may change.")
    is_final = models.BooleanField(help_text="Whether its positions ended at that close.")
    nets = models.JSONField(help_text="Pairs of an account and its net contracts.")

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.business_date} {self.contract}"
