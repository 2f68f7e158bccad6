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


def share_extraordinary(lri: Limit, lmc: Limit, extraordinary: int, lmc_use: int) -> tuple[Limit, Limit]:
    """Two limits without it, once the LMC has taken what it needs of it and the LRI the rest (art. 1.6.6.6)."""
    for_lmc = min(extraordinary, max(0, lmc_use - lmc.total))
    return lri._replace(extraordinary=extraordinary - for_lmc), lmc._replace(extraordinary=for_lmc)


def least_individual(lri_lack: int, lmc_lack: int, extraordinary: int) -> int:
    """For both limits at once. It counts in each, whereas they share the extraordinary guarantee."""
    between_both = -((extraordinary - lri_lack - lmc_lack) // 2)
    return max(0, lri_lack - extraordinary, lmc_lack - extraordinary, between_both)


def breaks_limit(use_before: int, use_after: int, limit: int) -> bool:
    """A trade that does not raise the use is accepted even above the limit (our reading of art. 4.2.1.3)."""
    return use_after > limit and use_after > use_before


def uncovered(pairs: Iterable[tuple[int, int]]) -> int:
    """Σ max(0, required − cover): one account's excess never covers another's risk."""
    return sum(max(0, required - cover) for required, cover in pairs)
