"""Copies each report's rows at the close, inside the database, so that a past report never changes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import F, Max, Value

from accounts.models import Member
from core import clock, locks
from core.database import query
from portal.reports.layout import Layout, Scope, Source
from portal.reports.member_reports import MEMBER_REPORTS
from portal.reports.models import Report, ReportPart, Statement
from portal.reports.operator_reports import OPERATOR_REPORTS
from portal.reports.statement_rows import statement_rows

ROWS_IN_A_PART = 1_000


def freeze_reports(day: date) -> dict[str, int]:
    """An empty report is kept too: it says that there was nothing."""
    locks.take(locks.Lock.BOOKS)
    members = list(Member.objects.select_related("clearing_member"))
    statements = _freeze_statement_rows(day)
    reports = _reports(day, Report.Kind.STATEMENT, [each for each in members if each.pk in statements], statements)
    previous = Report.objects.filter(business_date=Report.objects.aggregate(last=Max("business_date"))["last"])
    reached = dict(previous.values_list("kind").annotate(Max("last_id")))
    for kind, layout in (MEMBER_REPORTS | OPERATOR_REPORTS).items():
        last_id = layout.record._default_manager.aggregate(last=Max("id", default=0))["last"] if layout.record else 0
        counts = _freeze_rows(kind, layout, Scope(day, (reached.get(kind, 0) + 1, last_id)))
        readers = [each for each in members if each.pk in statements or each.pk in counts]
        reports += _reports(day, kind, readers if kind in MEMBER_REPORTS else [None], counts, last_id)
    Report.objects.bulk_create(reports)
    return {"reports": len(reports), "rows": sum(each.row_count for each in reports)}


def _reports(
    day: date, kind: str, readers: Sequence[Member | None], counts: Mapping[int, int], last_id: int = 0
) -> list[Report]:
    now = clock.now()
    return [
        Report(
            business_date=day,
            kind=kind,
            member=member,
            member_name=member.name if member else "",
            clearer=member.clearer.code if member else "",
            frozen_at=now,
            row_count=counts.get(member.pk if member else 0, 0),
            last_id=last_id,
        )
        for member in readers
    ]


def _freeze_statement_rows(day: date) -> dict[int, int]:
    parts = ReportPart.objects.bulk_create(
        ReportPart(business_date=day, kind=Report.Kind.STATEMENT, owner=member, number=0, rows=[*statement_rows(each)])
        for member, each in Statement.objects.filter(business_date=day).values_list("member", "figures")
    )
    return {part.owner: len(part.rows) for part in parts}


def _freeze_rows(kind: str, layout: Layout, scope: Scope) -> Counter[int]:
    """How many rows each owner got."""
    selects = [_select(source) for source in layout.sources(scope)]
    cells = ", ".join(f"c{place}" for place in range(len(layout.columns)))
    order = cells.replace(",", " NULLS FIRST,")
    parts = query(
        f"""INSERT INTO portal_reportpart (business_date, kind, owner, number, rows)
            SELECT %s, %s, owner, place / {ROWS_IN_A_PART}, jsonb_agg(jsonb_build_array({cells}) ORDER BY place)
            FROM (SELECT *, row_number() OVER (PARTITION BY owner ORDER BY {order}) - 1 AS place
                  FROM ({" UNION ALL ".join(f"({sql})" for sql, _params in selects)}) AS source (owner, {cells})
                  WHERE owner IS NOT NULL) numbered
            GROUP BY 3, 4 RETURNING owner, jsonb_array_length(rows)""",
        [scope.day, str(kind), *(param for _sql, params in selects for param in params)],
    )
    counts: Counter[int] = Counter()
    for owner, count in parts:
        counts[owner] += count
    return counts


def _select(source: Source) -> tuple[str, Sequence[Any]]:
    cells = (Value(0) if source.owner is None else source.owner, *source.cells)
    named = {f"c{place}": F(cell) if isinstance(cell, str) else cell for place, cell in enumerate(cells)}
    return source.rows.order_by().values(**named).query.sql_with_params()
