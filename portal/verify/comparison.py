"""A check compares what the books say with what the records give, in SQL that shares nothing with the engine's."""

from collections.abc import Sequence
from typing import NamedTuple

from core.database import query

SHOWN = 10


class Finding(NamedTuple):
    title: str
    compared: int
    faults: int
    examples: Sequence[str]


class Comparison(NamedTuple):
    """Both queries give a `key` and the `figures`. Rows of one key are summed, and a missing key counts as zeros.

    `label` words a key for the reader, and runs only on those that are shown.
    """

    title: str
    figures: tuple[str, ...]
    stored: str
    rebuilt: str
    label: str = "key"

    def _totals(self) -> str:
        names = [f"f{number}" for number in range(len(self.figures))]
        columns = ", ".join(["key", *names])
        stored, rebuilt = (
            ", ".join(f"coalesce(sum({name}) FILTER (WHERE {side}), 0)::numeric" for name in names)
            for side in ("is_stored", "NOT is_stored")
        )
        return f"""SELECT key, ARRAY[{stored}] AS stored, ARRAY[{rebuilt}] AS rebuilt
                   FROM (SELECT true AS is_stored, * FROM ({self.stored}) s ({columns})
                         UNION ALL SELECT false, * FROM ({self.rebuilt}) r ({columns})) sides GROUP BY key"""

    def counting_faults(self) -> str:
        """A query for the number of faults alone."""
        return f"SELECT count(*) FROM ({self._totals()}) totals WHERE stored <> rebuilt"

    def run(self) -> Finding:
        rows = query(
            f"""WITH totals AS ({self._totals()})
                SELECT compared, faults, coalesce(({self.label})::text, key::text), stored, rebuilt
                FROM (SELECT count(*) AS compared, count(*) FILTER (WHERE stored <> rebuilt) AS faults FROM totals) n
                LEFT JOIN (SELECT * FROM totals WHERE stored <> rebuilt ORDER BY key LIMIT %s) shown ON true
                ORDER BY key""",
            [SHOWN],
        )
        compared, faults = rows[0][:2]
        return Finding(self.title, compared, faults, [self._describe(*row[2:]) for row in rows if faults])

    def _describe(self, label: str, stored: Sequence[int], rebuilt: Sequence[int]) -> str:
        figures = zip(self.figures, stored, rebuilt, strict=True)
        return f"{label}: " + "; ".join(f"{name} is {a:,}, should be {b:,}" for name, a, b in figures if a != b)


def never(title: str, figure: str, rows: str) -> Comparison:
    """For a query that gives a key and a figure which must be zero."""
    return Comparison(title, (figure,), stored=rows, rebuilt="SELECT NULL::text, 0 WHERE false")
