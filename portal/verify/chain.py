"""Recomputes the audit trail's hash chain."""

from collections.abc import Iterator
from typing import Any

from core import audit
from core.database import query
from portal.verify.comparison import SHOWN, Finding


def check_chain(anchor: str = "") -> Finding:
    """`anchor` is a head noted earlier. Only it can show that the chain was cut short or written anew."""
    faults, last, previous, is_anchored = [], 0, audit.GENESIS, not anchor
    for position, record, digest, *content in _links():
        if position != last + 1:
            faults.append(f"seal {position}: {position - last - 1} missing before it")
        elif content[0] is None:
            faults.append(f"seal {position}: audit record {record} is gone")
        elif audit.link(previous, content) != digest:
            faults.append(f"seal {position}: does not match audit record {record}")
        last, previous = position, digest
        is_anchored = is_anchored or anchor == f"{position}:{digest}"
    if not is_anchored:
        faults.insert(0, f"the anchor {anchor} is not in the chain")
    return Finding("The audit trail matches its hash chain", last, len(faults), faults[:SHOWN])


def _links() -> Iterator[Any]:
    after = 0
    while rows := query(
        f"""SELECT s.position, s.record_id, s.digest, {audit.SEALED_CONTENT}
            FROM core_auditseal s LEFT JOIN core_auditrecord r ON r.id = s.record_id
            WHERE s.position > %s ORDER BY s.position LIMIT %s""",
        [after, audit.SEAL_BATCH],
    ):
        yield from rows
        after = rows[-1][0]


def head() -> str:
    return str(audit.AuditSeal.objects.order_by("position").last() or "")


def count_unsealed() -> int:
    [(count,)] = query(
        "SELECT count(*) FROM core_auditrecord r WHERE NOT EXISTS (SELECT FROM core_auditseal WHERE record_id = r.id)"
    )
    return count
