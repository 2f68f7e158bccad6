"""Copies a report's rows into its parts, inside the database."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import F, Value

from core.database import array, query
from portal.reports.layout import Layout, Scope, Source, Sql

ROWS_IN_A_PART = 1_000


def row_counts(day: date, kind: str) -> dict[int, int]:
    """By owner. Every part but its last is full."""
    sql = f"""SELECT owner, number * {ROWS_IN_A_PART} + jsonb_array_length(rows)
              FROM (SELECT DISTINCT ON (owner) owner, number, rows FROM portal_reportpart
                    WHERE business_date = %s AND kind = %s AND replaced_by = 0
                    ORDER BY owner, number DESC) last"""
    return dict(query(sql, [day, str(kind)]))


def freeze_rows(kind: str, layout: Layout, scope: Scope, owners: Sequence[int] | None = None) -> None:
    selects = [_select(source) for source in layout.sources(scope._replace(owners=owners))]
    cells = ", ".join(f"c{place}" for place in range(len(layout.columns)))
    order = cells.replace(",", " NULLS FIRST,")
    wanted = "IS NOT NULL" if owners is None else f"= ANY('{array(owners)}')"
    query(
        f"""INSERT INTO portal_reportpart (business_date, kind, owner, number, rows)
            SELECT %s, %s, owner, place / {ROWS_IN_A_PART}, jsonb_agg(jsonb_build_array({cells}) ORDER BY place)
            FROM (SELECT *, row_number() OVER (PARTITION BY owner ORDER BY {order}) - 1 AS place
                  FROM ({" UNION ALL ".join(f"({sql})" for sql, _params in selects)}) AS source (owner, {cells})
                  WHERE owner {wanted}) numbered
            GROUP BY 3, 4""",
        [scope.day, str(kind), *(param for _sql, params in selects for param in params)],
    )


def _select(source: Source | Sql) -> tuple[str, Sequence[Any]]:
    if isinstance(source, Sql):
        return source
    cells = (Value(0) if source.owner is None else source.owner, *source.cells)
    named = {f"c{place}": F(cell) if isinstance(cell, str) else cell for place, cell in enumerate(cells)}
    return source.rows.order_by().values(**named).query.sql_with_params()
