"""Running totals of the largest tables, so that a page need not add up a million rows.

Triggers keep them, once for each statement, so no writer can forget them. `crcc verify` adds them up again.
"""

from collections.abc import Mapping
from typing import Any

import pgtrigger
from django.db import models

CHANGES = {
    "insert": (pgtrigger.Insert, {"new": "added"}),
    "update": (pgtrigger.Update, {"new": "added", "old": "removed"}),
    "delete": (pgtrigger.Delete, {"old": "removed"}),
}
SIGNS = {"added": 1, "removed": -1}


def total_field() -> Any:
    """A sum of amounts may outgrow the integer that holds one."""
    return models.DecimalField(max_digits=30, decimal_places=0)


def tallied(
    table: str, keys: Mapping[str, str], sums: Mapping[str, str], *, on: tuple[str, ...], join: str = ""
) -> list[pgtrigger.Trigger]:
    """`keys` and `sums` give each column of `table` as SQL on a changed row, `r`."""
    triggers = []
    for change in on:
        operation, transitions = CHANGES[change]
        rows = " UNION ALL ".join(f"SELECT {SIGNS[name]} AS sign, * FROM {name}" for name in transitions.values())
        selected = [*keys.values(), *(f"sum(sign * ({term}))" for term in sums.values())]
        sql = (
            f"INSERT INTO {table} AS t ({', '.join([*keys, *sums])}) SELECT {', '.join(selected)}"
            f" FROM ({rows}) r {join} GROUP BY {', '.join(keys.values())} ON CONFLICT ({', '.join(keys)})"
            f" DO UPDATE SET {', '.join(f'{name} = t.{name} + excluded.{name}' for name in sums)}"
        )
        triggers.append(
            pgtrigger.Trigger(
                name=f"tally_{change}",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=operation,
                referencing=pgtrigger.Referencing(**transitions),
                # EXECUTE plans anew: a plan kept from one row would be slow for a million.
                func=f"EXECUTE $tally${sql}$tally$; RETURN NULL;",
            )
        )
    return triggers
