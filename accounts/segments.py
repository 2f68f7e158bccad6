"""What a segment says about accounts. `clearing/segments/` has the segments themselves."""

from collections.abc import Container
from typing import NamedTuple

from django.db.models import QuerySet

from accounts.sas.models import STANDARD_ACCOUNTS, Account
from core.refusals import Text
from core.registry import Registry


class StandardAccount(NamedTuple):
    """One that every member has from its admission (art. 4.3.1.1)."""

    code: str
    kind: str
    book: str


def standard_accounts_in(*books: str) -> tuple[StandardAccount, ...]:
    every = (StandardAccount(code, kind, book) for code, (kind, book) in STANDARD_ACCOUNTS.items())
    return tuple(account for account in every if account.book in books)


class AccountSegment:
    code: str
    label: Text
    books: tuple[str, ...]  # the values of `Account.book` that belong to it
    standard_accounts: tuple[StandardAccount, ...]
    accounts_article = "1.4.1.2"  # says which kinds of account it has
    settles_at_deceval = False  # so an account needs its investor number there, and may be a joint one
    accounts_work_at_once = False  # or else from the next business day (art. 1.4.1.2)
    linked_cash_account: str | None = None  # the code of the account to which its standard accounts are linked
    positions_pass_to_successors = False  # by inheritance, donation or subrogation (art. 1.4.2.4(2))

    def other_positions(self) -> QuerySet | None:
        """What it has open outside `Position`, if anything: rows with an `account` and a `size`."""
        return None

    @property
    def daily_code(self) -> str:
        """Of the account that takes a trade until it is allocated, if the segment has one."""
        return next((account.code for account in self.standard_accounts if account.kind == Account.Kind.DAILY), "")


SEGMENTS = Registry[AccountSegment]("CRCC_SEGMENTS")


def segment_choices() -> list[tuple[str, Text]]:
    """For a model's field, so that a new segment needs no migration."""
    return SEGMENTS.choices()


def segment_of(book: str) -> AccountSegment:
    for segment in SEGMENTS.values():
        if book in segment.books:
            return segment
    raise LookupError(f"No segment of CRCC_SEGMENTS has the account book {book!r}.")


def other_positions() -> list[QuerySet]:
    return [rows for segment in SEGMENTS.values() if (rows := segment.other_positions()) is not None]


def books_outside(segments: Container[str]) -> set[str]:
    inside = {book for code, segment in SEGMENTS.items() if code in segments for book in segment.books}
    return set(Account.Book.values) - inside


def standard_accounts() -> list[StandardAccount]:
    """Every segment's, the own accounts first."""
    accounts = [account for segment in SEGMENTS.values() for account in segment.standard_accounts]
    return sorted(accounts, key=lambda account: account.kind != Account.Kind.OWN)


def is_standard(code: str) -> bool:
    return any(account.code == code for account in standard_accounts())
