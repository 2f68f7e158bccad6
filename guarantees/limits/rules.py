"""A clearing member's two limits, and what uses them."""

from collections.abc import Iterable
from typing import NamedTuple


class Limit(NamedTuple):
    """LRI (art. 1.6.6.1) and LMC (art. 1.6.6.5) have one form, and differ in their share of technical equity."""

    from_equity: int
    individual: int
    extraordinary: int
    letters_received: int
    letters_issued: int

    @property
    def total(self) -> int:
        return self.from_equity + self.individual + self.extraordinary + self.letters_received - self.letters_issued


def breaks_limit(use_before: int, use_after: int, limit: int) -> bool:
    """A trade that does not raise the use is accepted even above the limit (our reading of art. 4.2.1.3)."""
    return use_after > limit and use_after > use_before


def uncovered(pairs: Iterable[tuple[int, int]]) -> int:
    """Σ max(0, required − cover): one account's excess never covers another's risk."""
    return sum(max(0, required - cover) for required, cover in pairs)
