"""Finds, values and credits holdings. Whoever changes one holds `Lock.BOOKS`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account
from accounts.positions.book import mark_changed
from accounts.segments import segment_of
from guarantees.basis import Basis
from guarantees.books.kept import KeptBook
from guarantees.collateral.models import Holding, Purpose
from guarantees.collateral.rules import Pledge, Valued, value_pledges
from guarantees.loading import load_books
from guarantees.margin.book import MarginBook, Margined
from guarantees.segments import book_kinds

HOLDINGS = Holding.objects.select_related("member", "account__member", "instrument")


class Held(NamedTuple):
    """A holding as a valuation needs it, light enough to read by the hundred thousand."""

    id: int
    member: int
    clearing_member: int | None
    purpose: str
    account: int | None
    instrument: int | None
    quantity: int
    reserved: int
    leaving: int


Counting = Callable[[Held], int]


def in_hand(held: Held) -> int:
    """A reserved amount still covers risk; it stops when it is sent to the depository."""
    return held.quantity - held.leaving


def unpromised(held: Held) -> int:
    return held.quantity - held.leaving - held.reserved


def read_holdings(which: Q) -> list[Held]:
    rows = Holding.objects.filter(which, quantity__gt=0).order_by("id")
    return [Held(*row) for row in rows.values_list("id", "member", "member__clearing_member", *Held._fields[3:])]


def structure_of(clearing_member: int) -> Q:
    return Q(member=clearing_member) | Q(member__clearing_member=clearing_member)


SECURITIES = Q(instrument__isnull=False)


class Backing(dict[int, int]):
    """For each holding of securities, by id, its account's net sale of them; and where it stands."""

    def __init__(self) -> None:
        self.segments: dict[int, str] = {}
        self.barred: set[int] = set()  # shares that their account cannot use


def net_sales(basis: Basis, holdings: Iterable[Held], books: Mapping[int, Margined]) -> Backing:
    """Missing books are read."""
    pledged = [each for each in holdings if each.purpose == Purpose.POSITION and each.instrument and each.account]
    missing = {each.account for each in pledged if each.account and each.account not in books}
    every = {**(load_books(basis, missing) if missing else {}), **books} if pledged else {}
    backing, kinds = Backing(), book_kinds()
    for held in pledged:
        book, asset = every[held.account or 0].book, held.instrument or 0
        kind = kinds[book.account_book]
        backing[held.id] = max(0, -book.net_quantities().get(asset, 0))
        backing.segments[held.id] = segment_of(_account_book(held, book)).code
        if basis.assets[asset].is_share and not (kind.takes_shares(basis, book) and kind.takes_share(basis, asset)):
            backing.barred.add(held.id)
    return backing


def _account_book(held: Held, book: MarginBook) -> str:
    """The book of an account that cannot be margined does not say what kind it stands for."""
    return Account.objects.get(pk=held.account or 0).book if isinstance(book, KeptBook) else book.account_book


def value_holdings(
    basis: Basis, holdings: Sequence[Held], sales: Mapping[int, int], counting: Counting = in_hand
) -> dict[int, Valued]:
    """By holding id. For the cap to be right, `holdings` has all the securities of each structure that it touches."""
    structures: dict[int, list[Held]] = defaultdict(list)
    for held in holdings:
        structures[held.clearing_member or held.member].append(held)
    backing = sales if isinstance(sales, Backing) else Backing()

    def pledge_of(held: Held) -> Pledge:
        sale, segment = sales.get(held.id, 0), backing.segments.get(held.id, "")
        return Pledge(held.purpose, held.instrument, counting(held), sale, segment, held.id in backing.barred)

    valued: dict[int, Valued] = {}
    for group in structures.values():
        pledges = [pledge_of(each) for each in group]
        valued.update(zip((each.id for each in group), value_pledges(pledges, basis.assets), strict=True))
    return valued


def cover_by_account(holdings: Iterable[Held], valued: Mapping[int, Valued]) -> dict[int, int]:
    cover: dict[int, int] = defaultdict(int)
    for held in holdings:
        if held.purpose == Purpose.POSITION and held.account:
            cover[held.account] += valued[held.id].value
    return cover


def conditional_cover(basis: Basis, books: Mapping[int, Margined]) -> dict[int, int]:
    """What shares give to the accounts that would lose it by taking another kind of position."""
    kinds = book_kinds()
    conditional = {
        pk
        for pk, each in books.items()
        if (kind := kinds[each.book.account_book]).terms_for_shares and kind.takes_shares(basis, each.book)
    }
    shares = read_holdings(Q(purpose=Purpose.POSITION, instrument__kind="share")) if conditional else []
    cover = cover_by_account(shares, value_holdings(basis, shares, net_sales(basis, shares, books)))
    return {pk: cover[pk] for pk in conditional if cover[pk]}


def repo_cover(basis: Basis, books: Mapping[int, Margined]) -> dict[int, int]:
    """A repo's pledged shares must go back, so they cover the account's repo margin and nothing else (our reading)."""
    kinds = book_kinds()
    takers = [pk for pk, each in books.items() if kinds[each.book.account_book].takes_repo_pledges]
    pledged = read_holdings(Q(purpose=Purpose.REPO, account__in=takers)) if takers else []
    valued = value_holdings(basis, pledged, {})
    worth: dict[int, int] = defaultdict(int)
    for held in pledged:
        worth[held.account or 0] += valued[held.id].value
    cover = {}
    for account, value in worth.items():
        book = books[account].book
        cover[account] = min(value, kinds[book.account_book].repo_margin(book, basis.terms))
    return cover


def members_own(basis: Basis, counting: Counting = in_hand) -> dict[tuple[int, str], int]:
    """The value of each clearing member's individual, extraordinary and default fund guarantees."""
    holdings = read_holdings(Q(account=None))
    valued = value_holdings(basis, holdings, {}, counting)
    totals: dict[tuple[int, str], int] = defaultdict(int)
    for held in holdings:
        totals[held.member, held.purpose] += valued[held.id].value
    return totals


def change_holding(holding: Holding, **changes: int) -> None:
    Holding.objects.filter(pk=holding.pk).update(**{name: F(name) + change for name, change in changes.items()})
    if holding.account_id:
        mark_changed([holding.account_id])


def collateral_left(accounts: QuerySet[Account]) -> str:
    holdings = Holding.objects.filter(account__in=accounts)
    in_use = holdings.filter(Q(quantity__gt=0) | Q(requests__status__in=["pending", "scheduled", "sent"]))
    return _("There is still collateral to release.") if in_use.exists() else ""
