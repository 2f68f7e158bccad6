"""The invariants of margin and limits, which need the engine and so are no part of `crcc verify`."""

from decimal import Decimal
from typing import NamedTuple

from accounts.models import Account
from benchmarks.simulator.history import Violation
from core import locks
from core.money import round_pesos
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.calls.models import MarginCall
from guarantees.limits.standing import standings
from guarantees.loading import accounts_at_risk, load_books
from guarantees.margin.models import Exposure


class Figures(NamedTuple):
    margin: int
    collateral: int


class Use(NamedTuple):
    use: int
    limit: int

    @property
    def excess(self) -> int:
        return max(0, self.use - self.limit)


def current_basis() -> Basis:
    locks.take(locks.Lock.BOOKS)
    return exposures.refresh()


def check_cached_margins(basis: Basis) -> None:
    """The cache is kept by arrays, SQL and running sums. This asks the plain rule, line by line, of every account."""
    books = load_books(basis, accounts_at_risk())
    cover = exposures.collateral_of(basis, books)
    cached = {pk: Figures(*rest) for pk, *rest in Exposure.objects.values_list("account", "required", "collateral")}
    nothing = Figures(0, 0)
    for pk in sorted({*books, *cached}):
        fresh = nothing
        if pk in books:
            total = sum((line.amount for line in books[pk].book.lines(basis.terms)), Decimal(0))
            fresh = Figures(max(0, round_pesos(total)), cover[pk])
        if cached.get(pk, nothing) != fresh:
            detail = f"{Account.objects.get(pk=pk)} has {cached.get(pk, nothing)}, should have {fresh}"
            raise Violation("Margin from scratch equals the cached margin", detail)


def limit_uses(basis: Basis) -> dict[str, Use]:
    """Of the LRI. A member that has missed a margin call has no room at all (art. 1.7.1.2)."""
    overdue = set(MarginCall.objects.filter(status=MarginCall.Status.OVERDUE).values_list("member", flat=True))
    return {
        each.member.code: Use(each.lri.use, 0 if pk in overdue else each.lri.limit.total)
        for pk, each in standings(basis).items()
    }


def check_limits(before: dict[str, Use], after: dict[str, Use], act: str) -> None:
    for member in sorted(before.keys() & after.keys()):
        if after[member].excess > before[member].excess:
            raise Violation(f"No {act} takes a limit past 100%", f"{member} from {before[member]} to {after[member]}")
