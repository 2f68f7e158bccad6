"""Reads the IBR's fixings and the curve's history, and says what is missing."""

from datetime import date

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.database import query
from core.incidents.setbacks import Remedy, Setback, words
from market.calendar import Calendar
from market.curves.history import History, Points
from market.missing import enter_parameter
from market.parameters import Parameter
from market.rates.compounding import Fixings

FIXING = "ibr_overnight"
ARTICLE = "5.4.3.2"
LOAD_A_CURVE = Remedy(_("Load a curve"), "/curves/new/")


def read_fixings(calendar: Calendar, until: date, *, carries: bool = False) -> Fixings:
    """A day's fixing is the overnight IBR that was entered with that very date."""
    rows = Parameter.objects.filter(name=FIXING, effective_from__lte=until).order_by("id")
    return Fixings(dict(rows.values_list("effective_from", "value")), calendar, carries=carries)


def read_history(until: date, most: int) -> History:
    """The last closes, oldest first."""
    rows = query(
        """SELECT DISTINCT ON (day) day, days, rates::float8[] FROM market_curve
           WHERE day <= %s AND NOT is_intraday ORDER BY day DESC, id DESC LIMIT %s""",
        [until, most],
    )
    return [Points(*row) for row in reversed(rows)]


def no_fixing(day: date) -> Setback:
    text = words(gettext_noop("The overnight IBR of %(day)s is missing."), day=day)
    return Setback("no_fixing", text, ARTICLE, remedy=enter_parameter(FIXING, day))


def no_curve(day: date) -> Setback:
    text = words(gettext_noop("The IBR curve of %(day)s is missing."), day=day)
    return Setback("no_curve", text, ARTICLE, remedy=LOAD_A_CURVE)
