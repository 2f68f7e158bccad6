"""All holders and firms are screened again when a list changes, and every quarter (art. 1.11.1.2)."""

from datetime import datetime

from django.db import transaction

from accounts.sas.holder import Holder
from accounts.screening.firms import present_firms, screen_firms
from accounts.screening.models import Alert, AlertQuerySet, ScreeningRun
from accounts.screening.outcomes import edition, lists_in_force, screen_holders
from core import audit, clock, locks

HOLDERS_AT_A_TIME = 5_000


def _quarter(moment: datetime) -> tuple[int, int]:
    local = moment.astimezone(clock.BOGOTA)
    return local.year, (local.month - 1) // 3


def is_due() -> bool:
    last, current = ScreeningRun.objects.order_by("id").last(), edition()
    if last is None:
        return bool(current)
    is_outdated = last.firms is None or _quarter(last.at) != _quarter(clock.now())
    return last.edition != current or (bool(current) and is_outdated)


def rescreen_if_due() -> None:
    """In parts, so that members can go on creating holders. After a crash it starts over, repeating no alert."""
    if not is_due():
        return
    with locks.if_free(locks.Lock.RESCREENING) as taken:
        if not taken or not is_due():
            return
        started_with, last, count = edition(), 0, 0
        while True:
            with transaction.atomic():
                locks.take(locks.Lock.ACCOUNTS)
                holders = list(
                    Holder.objects.filter(pk__gt=last).select_related("member").order_by("id")[:HOLDERS_AT_A_TIME]
                )
                if not holders:
                    firms = present_firms()
                    _lapse_delisted(Alert.objects.of_firms())
                    screen_firms(firms)
                    ScreeningRun.objects.create(at=clock.now(), edition=started_with, holders=count, firms=len(firms))
                    audit.record(None, "holders.rescreened", count)
                    return
                _lapse_delisted(Alert.objects.filter(holder__in=holders))
                screen_holders(holders)
                last, count = holders[-1].pk, count + len(holders)


def _lapse_delisted(alerts: AlertQuerySet) -> None:
    current = edition()
    listed = (
        {(watch_list, entry.reference) for watch_list, entry in lists_in_force(current).entries} if current else set()
    )
    standing = alerts.exclude(status=Alert.Status.LAPSED)
    gone = [pk for pk, *entry in standing.values_list("id", "watch_list", "reference") if tuple(entry) not in listed]
    Alert.objects.filter(pk__in=gone).update(status=Alert.Status.LAPSED)
