"""Runs every check on one snapshot, and words the result."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db import connection, transaction

from core.database import query
from portal.verify import (
    auctions,
    balances,
    chain,
    contracts,
    coupons,
    deliveries,
    membership,
    packages,
    positions,
    safeguards,
    settlement,
    shortfalls,
    suspense,
    swaps,
    tallies,
)
from portal.verify.comparison import Finding

COMPARISONS = (
    *positions.CHECKS,
    *contracts.CHECKS,
    *swaps.CHECKS,
    *coupons.CHECKS,
    *settlement.CHECKS,
    *deliveries.CHECKS,
    *balances.CHECKS,
    *safeguards.CHECKS,
    *auctions.CHECKS,
    *suspense.CHECKS,
    *membership.CHECKS,
    *tallies.CHECKS,
    *shortfalls.CHECKS,
    *packages.CHECKS,
)


class Report(NamedTuple):
    findings: list[Finding]
    head: str
    unsealed: int

    @property
    def failed(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.faults]

    def lines(self) -> Iterator[str]:
        for title, compared, faults, examples in self.findings:
            counted = f"{faults:,} wrong, {compared:,} checked" if faults else f"{compared:,} checked"
            yield f"{'FAILED' if faults else 'ok':<8}{title} ({counted})"
            yield from (f"{'':<10}{example}" for example in examples)
            if faults > len(examples):
                yield f"{'':<10}and {faults - len(examples):,} more"
        yield f"\nHead of the chain: {self.head or 'none yet'}"
        yield f"Audit records not yet sealed: {self.unsealed:,}"
        yield f"{len(self.failed)} of {len(self.findings)} checks failed." if self.failed else "The books are in order."


def verify_books(anchor: str = "") -> Report:
    """Blocks no writer. Inside a transaction, the snapshot is the caller's affair."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        findings = [comparison.run() for comparison in COMPARISONS]
        return Report([*findings, chain.check_chain(anchor)], chain.head(), chain.count_unsealed())
