"""What a segment says about margin, stress and its fund. `clearing/segments/` has the segments themselves."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from accounts.segments import AccountSegment
from core.registry import Registry
from guarantees.basis import Basis
from guarantees.books.base import BookKind
from guarantees.books.kept import KeptBooks
from guarantees.margin.book import MarginBook

Book = TypeVar("Book", bound=MarginBook, contravariant=True)


class StressScenarios(Protocol[Book]):
    @property
    def names(self) -> Sequence[str]: ...

    def of(self, book: Book) -> np.ndarray:
        """Its loss in each scenario, in whole pesos."""


class Fund(NamedTuple):
    """A segment's default fund (art. 1.6.2.9)."""

    parameter_prefix: str
    notice: str  # of a member's contribution, with `%(amount)s`

    @property
    def floor_parameter(self) -> str:
        return f"{self.parameter_prefix}_floor"

    def minimum_parameter(self, member_kind: str) -> str:
        return f"{self.parameter_prefix}_minimum_{member_kind}"


class GuaranteedSegment(AccountSegment):
    margin_books: tuple[BookKind, ...]  # one for each of its `books`
    stress_scenarios: Callable[[Basis], StressScenarios]
    fund: Fund
    parameter_prefix: str  # of the segment's own minimum individual guarantee and of the house's resources in it

    def individual_parameter(self, member_kind: str) -> str:
        return f"{self.parameter_prefix}individual_minimum_{member_kind}"


SEGMENTS = Registry[GuaranteedSegment]("CRCC_SEGMENTS")


def book_kinds() -> dict[str, BookKind]:
    """By `Account.book`, and the one of any account that cannot be margined."""
    kinds = [kind for segment in SEGMENTS.values() for kind in segment.margin_books]
    return {kind.account_book: kind for kind in (*kinds, KeptBooks())}
