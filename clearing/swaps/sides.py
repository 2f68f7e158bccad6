"""The only writer of who holds a swap. Callers hold `Lock.BOOKS`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce

from accounts.models import Swap, SwapMark, SwapSide
from accounts.positions.book import mark_changed
from accounts.swaps.models import NEVER
from clearing.swaps.models import SwapRequest
from clearing.swaps.rules import SwapReport
from core import audit, clock
from core.database import copy_rows, in_array, reserve_ids

Role = SwapSide.Role


class Decided(NamedTuple):
    """A report with the ids of its accounts, or else with the reason for which it is rejected."""

    report: SwapReport
    payer: int = 0
    receiver: int = 0
    reason: str = ""

    @property
    def status(self) -> str:
        return (Swap.Status.REJECTED if self.reason else Swap.Status.ACCEPTED).value


class Part(NamedTuple):
    account: int
    notional: int


def store_swaps(decided: Sequence[Decided]) -> None:
    now = clock.now()
    numbered = list(zip(reserve_ids(Swap, len(decided)), decided, strict=True))
    copy_rows(
        Swap,
        ("id", *SwapReport._fields, "status", "reason", "received_at"),
        ((pk, *each.report, each.status, each.reason, now) for pk, each in numbered),
    )
    copy_rows(
        SwapSide,
        ("swap_id", "role", "account_id", "notional", "opened_at"),
        (
            (pk, role.value, account, each.report.notional, now)
            for pk, each in numbered
            if not each.reason
            for role, account in ((Role.PAYER, each.payer), (Role.RECEIVER, each.receiver))
        ),
    )


def _close(sides: QuerySet[SwapSide]) -> None:
    marks = SwapMark.objects.standing().filter(swap=OuterRef("swap")).order_by("-business_date")
    last_marked = Coalesce(Subquery(marks.values("business_date")[:1]), Value(NEVER))
    mark_changed(sides.values_list("account", flat=True))
    sides.update(closed_at=clock.now(), marked_until=last_marked)


def end_swaps(swaps: Sequence[int], status: str) -> None:
    if swaps:
        Swap.objects.filter(pk__in=in_array(swaps)).update(status=status)
        _close(SwapSide.objects.open().filter(swap__in=in_array(swaps)))
        lapse(SwapRequest.objects.filter(swap__in=in_array(swaps)))


def move_sides(parts: Mapping[int, Iterable[Part]]) -> None:
    """By side, who holds it from now on. What no close has settled yet goes with it."""
    moved = SwapSide.objects.filter(pk__in=in_array(parts))
    assert moved.open().count() == len(parts)
    _close(moved)
    opened, now = [], clock.now()
    for side in moved.order_by("id"):
        offset = side.offset
        same = {"swap_id": side.swap_id, "role": side.role, "opened_at": now, "marked_before": side.marked_until}
        for account, notional in parts[side.pk]:
            if notional:
                opened.append(SwapSide(account_id=account, notional=notional, offset=offset, **same))
            offset += notional
        assert offset == side.offset + side.notional
    SwapSide.objects.bulk_create(opened, batch_size=5_000)
    mark_changed(side.account_id for side in opened)
    needs_every_holder = Q(kind=SwapRequest.Kind.TERMINATION, swap__in=moved.values("swap"))
    lapse(SwapRequest.objects.filter(needs_every_holder | Q(side__in=moved)))


def lapse(requests: QuerySet[SwapRequest]) -> int:
    pending = list(requests.filter(status=SwapRequest.Status.PENDING).select_related("swap", "side__account__member"))
    if pending:
        lapsed = SwapRequest.objects.filter(pk__in=[each.pk for each in pending])
        lapsed.update(status=SwapRequest.Status.LAPSED, decided_at=clock.now())
        events = ((each.swap, each.side.account.member.code, {"kind": each.kind}) for each in pending)
        audit.record_all(None, "swap_request.lapsed", events)
    return len(pending)
