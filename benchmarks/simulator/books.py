"""The invariants that are read from the books: those of `crcc verify`, and that a refusal leaves no trace."""

from django.db import connection

from benchmarks.simulator.history import Violation
from core.database import query
from portal.verify.report import COMPARISONS


def _prepare(name: str, sql: str) -> None:
    """Planning these takes far longer than running them on so small a house."""
    if not query("SELECT name FROM pg_prepared_statements WHERE name = %s", [name]):
        query(f"PREPARE {name} AS {sql}")


class Books:
    def __init__(self) -> None:
        _prepare("count_faults", " UNION ALL ".join(f"({each.counting_faults()})" for each in COMPARISONS))
        # A row that is written gets a new place, and nothing vacuums an open transaction.
        places = (
            f"SELECT '{table}', count(*), sum(hashtid(ctid)) FROM {table}"
            for table in connection.introspection.django_table_names(only_existing=True)
        )
        _prepare("fingerprint", " UNION ALL ".join(places))

    def verify(self) -> None:
        if any(faults for (faults,) in query("EXECUTE count_faults")):
            finding = next(finding for each in COMPARISONS if (finding := each.run()).faults)
            raise Violation(finding.title, "; ".join(finding.examples))

    def fingerprint(self) -> set[tuple[str, int, int]]:
        return set(query("EXECUTE fingerprint"))

    def require_unchanged(self, before: set[tuple[str, int, int]], act: str) -> None:
        if tables := sorted({table for table, _rows, _places in before ^ self.fingerprint()}):
            raise Violation(f"A refused {act} changes nothing", ", ".join(tables))
