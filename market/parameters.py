"""Every rate, limit and count is a parameter with an effective date and a source."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.database import append_only, query
from core.recall import until_changed
from core.refusals import Text
from market.definitions import DEFINITIONS
from market.instruments import Instrument
from market.missing import no_parameter


def parameter_choices() -> list[tuple[str, Text]]:
    return [(name, definition.label) for name, definition in DEFINITIONS.items()]


class Parameter(models.Model):
    """Of two rows with one effective date, the later corrects the earlier."""

    name = models.CharField(_("parameter"), max_length=60, choices=parameter_choices)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, blank=True, verbose_name=_("instrument"))
    effective_from = models.DateField(_("in force from"))
    value = models.DecimalField(_("value"), max_digits=26, decimal_places=10)
    source = models.CharField(_("source"), max_length=200)

    class Meta:
        verbose_name = _("parameter")
        verbose_name_plural = _("parameters")
        triggers = append_only()
        indexes = [models.Index(fields=["name", "effective_from"])]

    def __str__(self) -> str:
        return " ".join(str(part) for part in (self.name, self.instrument, self.effective_from) if part)

    def clean(self) -> None:
        definition = DEFINITIONS.get(self.name)
        if definition is None or self.value is None:
            return
        if definition.per_instrument and self.instrument_id is None:
            raise ValidationError({"instrument": _("This parameter is set for one instrument.")})
        if not definition.per_instrument and self.instrument_id is not None:
            raise ValidationError({"instrument": _("This parameter is not set by instrument.")})
        if not definition.least <= self.value <= definition.most:
            bounds = {"least": definition.least, "most": definition.most}
            raise ValidationError({"value": _("The value lies between %(least)s and %(most)s.") % bounds})
        if definition.whole and self.value % 1:
            raise ValidationError({"value": _("This must be a whole number.")})


@until_changed
def _values_on(day: date) -> dict[tuple[str, int | None], Decimal]:
    rows = query(
        """SELECT DISTINCT ON (name, instrument_id) name, instrument_id, value FROM market_parameter
           WHERE effective_from <= %s ORDER BY name, instrument_id, effective_from DESC, id DESC""",
        [day],
    )
    return {(name, instrument): value for name, instrument, value in rows}


class Parameters:
    """The values in force on one day, read with one query."""

    def __init__(self, day: date) -> None:
        self.day = day
        self._values = _values_on(day)

    def __getitem__(self, name: str) -> Decimal:
        if (name, None) not in self._values:
            raise no_parameter(name, self.day)
        return self._values[name, None]

    def get(self, name: str) -> Decimal | None:
        return self._values.get((name, None))

    def tiers(self, bound: str, value: str) -> list[tuple[Decimal, Decimal]]:
        """A numbered table, such as `large_from_1` with `large_rise_1`, in order of its bounds."""
        numbers = [name.rpartition("_")[2] for name in DEFINITIONS if name.rpartition("_")[0] == bound]
        return sorted((self[f"{bound}_{number}"], self[f"{value}_{number}"]) for number in numbers)

    def by_instrument(self, name: str) -> dict[int, Decimal]:
        return {key[1]: value for key, value in self._values.items() if key[0] == name and key[1]}
