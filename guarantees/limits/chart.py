"""The geometry of the chart of margin against collateral; the template draws it as SVG."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet, Sum

from guarantees.margin.models import MemberClose

CLOSES_SHOWN = 12
WIDTH, HEIGHT, LEFT, BOTTOM, TOP = 640, 190, 62, 22, 10
MILLION = 1_000_000


def _round_top(highest: int) -> int:
    """The lowest round number of millions, divisible by two, that the bars fit under."""
    steps = (digit * 10**power * MILLION for power in range(14) for digit in (2, 4, 6, 10))
    return next(step for step in steps if step >= highest)


def margin_chart(members: QuerySet | Sequence[Any]) -> dict[str, Any]:
    closes = MemberClose.objects.filter(member__in=members).values_list("business_date")
    rows = list(closes.annotate(Sum("required"), Sum("collateral")).order_by("-business_date")[:CLOSES_SHOWN])[::-1]
    return chart_of(rows)


def chart_of(rows: Sequence[tuple[date, int, int]]) -> dict[str, Any]:
    """Each row is a close, its margin and its collateral, oldest first."""
    if not rows:
        return {}
    top = _round_top(max(max(required, collateral) for _day, required, collateral in rows))
    floor, slot = HEIGHT - BOTTOM, (WIDTH - LEFT) // len(rows)
    width = min(26, slot * 2 // 5)

    def bar(value: int, x: int) -> dict[str, int]:
        height = value * (floor - TOP) // top
        return {"x": x, "y": floor - height, "width": width, "height": height, "value": value}

    days = []
    for index, (day, required, collateral) in enumerate(rows):
        middle = LEFT + slot * index + slot // 2
        days.append(
            {
                "day": day,
                "x": middle,
                "margin": bar(required, middle - width - 1),
                "collateral": bar(collateral, middle + 1),
            }
        )
    ticks = [{"y": floor - (floor - TOP) * half // 2, "millions": top * half // 2 // MILLION} for half in range(3)]
    return {"days": days, "ticks": ticks, "width": WIDTH, "height": HEIGHT, "left": LEFT}
