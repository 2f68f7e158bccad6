"""At each tick, a trade or leg whose step fails becomes an incident, and the other repos and loans go on."""

import logging
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from clearing.trades.legs import Leg
from clearing.trades.models import Trade
from core import clock
from core.incidents.models import Incident
from core.incidents.services import close_all
from core.incidents.setbacks import Remedy
from core.incidents.units import MACHINE_FAULTS, Units

log = logging.getLogger(__name__)

SCOPE = "gross_trades"
Row = TypeVar("Row", Trade, Leg)


def each_alone(
    article: str, rows: Sequence[Row], work: Callable[[Row], object], in_bulk: Callable[[], int] | None = None
) -> int:
    """How many of them `work` moved, by its answer. `article` tells the step. The caller holds `Lock.BOOKS`.

    They are done one by one only after a failure.
    """
    if not rows:
        return 0
    if not Incident.objects.open().filter(scope=SCOPE).exists():
        try:
            with transaction.atomic():
                return in_bulk() if in_bulk else sum(bool(work(row)) for row in rows)
        except MACHINE_FAULTS:
            raise
        except Exception:
            log.info("A step of art. %s failed, and is now tried for each trade", article)
    return _one_by_one(article, rows, work)


def _one_by_one(article: str, rows: Sequence[Row], work: Callable[[Row], object]) -> int:
    units, moved = Units(SCOPE, clock.today()), set()

    def attempt(row: Row) -> None:
        if work(type(row).objects.get(pk=row.pk)):  # a failure may have changed it in memory
            moved.add(row.pk)

    for row in rows:
        trade = row if isinstance(row, Trade) else row.trade
        unit = f"{trade.trade} #{row.pk} (art. {article})"
        memo = {"trade" if row is trade else "leg": row.pk}
        remedy = Remedy(_("See the trade"), trade.path)
        if not units.do(unit, partial(attempt, row), amount=trade.amount, remedy=remedy, memo=memo):
            moved.discard(row.pk)
    return len(moved)


def close_ended(_day: date) -> None:
    """The tick itself tries them again. One that was annulled or ended meanwhile is no longer tried."""
    incidents = Incident.objects.open().filter(scope=SCOPE)
    memos = list(incidents.values_list("memo", flat=True))
    decided = Trade.objects.filter(pk__in=[each.get("trade") for each in memos]).exclude(status=Trade.Status.WAITING)
    finished = Leg.objects.filter(pk__in=[each.get("leg") for each in memos], status__in=Leg.FINISHED)
    is_over = Q(pk__in=[])
    for name, rows in (("trade", decided), ("leg", finished)):
        for pk in rows.values_list("pk", flat=True):
            is_over |= Q(memo__contains={name: pk})
    close_all(incidents.filter(is_over))
