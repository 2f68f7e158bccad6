"""When a share, or a contract on it, came to be counted in new units."""

from datetime import date
from fractions import Fraction
from math import prod

from django.db import models

from core.database import append_only
from market import sessions
from market.instruments import Close, Instrument, latest_closes


class Split(models.Model):
    """From the morning of `day`, earlier prices are divided by its ratio. A withdrawal adds the inverse."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    day = models.DateField()
    new_shares = models.BigIntegerField()
    old_shares = models.BigIntegerField()

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.instrument} {self.day}"

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.new_shares, self.old_shares)


def ratio_between(instrument_id: int, after: date, until: date) -> Fraction:
    """What one share of the close of `after` has become by `until`."""
    splits = Split.objects.filter(instrument=instrument_id, day__gt=after, day__lte=until)
    return prod((each.ratio for each in splits), start=Fraction(1))


def previous_closes(day: date) -> dict[int, Close]:
    """Those of the business day before, in the shares of `day`."""
    return latest_closes(sessions.calendar().add(day, -1), in_shares_of=day)
