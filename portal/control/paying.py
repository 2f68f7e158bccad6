"""The daily settlement never pays a close that is about to be replaced."""

from datetime import date

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.daily.services import settle_charges
from core import locks
from core.incidents.setbacks import Remedy, Setback, words
from portal.control.reruns import approved_run


def settle_last_close(day: date) -> dict[str, int]:
    """An approval holds the books too, so one given at the last instant is seen here."""
    locks.take(locks.Lock.BOOKS)
    if (rerun := approved_run()) and rerun.business_date < day:
        text = gettext_noop("The close of %(day)s is being run again.")
        remedy = Remedy(_("See its progress"), "/closes/")
        raise Setback("close_running", words(text, day=rerun.business_date), remedy=remedy)
    return settle_charges(day)
