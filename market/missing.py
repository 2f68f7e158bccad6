"""A price or parameter that some work lacks, with the page on which an operator enters it."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.incidents.setbacks import Remedy, Setback, words
from market.definitions import DEFINITIONS
from market.instruments import Instrument


def enter_price(instrument: Instrument, day: date) -> Remedy:
    chosen = urlencode({"instrument": instrument.pk, "day": day})
    return Remedy(_("Enter the price"), f"/admin/market/price/add/?{chosen}")


def enter_parameter(name: str, day: date, instrument: Instrument | None = None) -> Remedy:
    chosen: dict[str, Any] = {"name": name, "effective_from": day}
    if instrument:
        chosen["instrument"] = instrument.pk
    return Remedy(_("Enter the parameter"), f"/admin/market/parameter/add/?{urlencode(chosen)}")


def no_price(instrument: Instrument, day: date, article: str = "") -> Setback:
    text = words(gettext_noop("%(symbol)s has no closing price for %(day)s."), symbol=instrument.symbol, day=day)
    return Setback("no_price", text, article, remedy=enter_price(instrument, day))


def no_parameter(name: str, day: date) -> Setback:
    template = gettext_noop("The parameter “%(name)s” has no value on %(day)s.")
    text = words(template, name=DEFINITIONS[name].label, day=day)
    return Setback("missing_parameter", text, remedy=enter_parameter(name, day))
