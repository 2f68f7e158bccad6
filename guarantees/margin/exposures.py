"""Keeps every account's margin and collateral current, recomputing only what has changed."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q

from accounts.models import ChangedAccount
from core import clock, locks
from core.database import array, in_array, query
from guarantees.basis import Basis, stamp_of
from guarantees.collateral import holdings
from guarantees.margin.books import Margined, accounts_at_risk, load_books, margin_accounts_of, margins_of
from guarantees.margin.models import ExposureStamp

ACCOUNTS_AT_A_TIME = 20_000


class Cover(NamedTuple):
    account: int
    clearing_member: int
    required: int
    collateral: int


def collateral_of(basis: Basis, books: Mapping[int, Margined]) -> dict[int, int]:
    held = holdings.read_holdings(Q(purpose="position") & (holdings.SECURITIES | Q(account__in=in_array(books))))
    cover = holdings.cover_by_account(
        held, holdings.value_holdings(basis, held, holdings.net_sales(basis, held, books))
    )
    for account, value in holdings.repo_cover(basis, books).items():
        cover[account] += value
    return cover


def in_batches(basis: Basis, accounts: Iterable[int]) -> Iterable[dict[int, Margined]]:
    ordered = sorted(accounts)
    for first in range(0, len(ordered), ACCOUNTS_AT_A_TIME):
        yield load_books(basis, ordered[first : first + ACCOUNTS_AT_A_TIME])


def is_current() -> bool:
    return ExposureStamp.objects.filter(stamp=stamp_of(clock.today())).exists() and not ChangedAccount.objects.exists()


def refresh() -> Basis:
    """Bring the exposures up to date, and return the basis that they stand on. The caller holds `Lock.BOOKS`."""
    stamp = stamp_of(today := clock.today())
    basis = Basis(today)
    changed = [account for (account,) in query("DELETE FROM accounts_changedaccount RETURNING account_id")]
    if not ExposureStamp.objects.filter(stamp=stamp).exists():
        ExposureStamp.objects.update_or_create(pk=1, defaults={"stamp": stamp})
        query("DELETE FROM guarantees_exposure")
        accounts = accounts_at_risk()
    elif changed:  # shares pledged in one account weigh on the cap of the others
        pledging = holdings.read_holdings(holdings.SECURITIES & Q(purpose="position"))
        accounts = {*margin_accounts_of(changed).values(), *(each.account for each in pledging if each.account)}
    else:
        return basis
    for books in in_batches(basis, accounts):
        cover, required = collateral_of(basis, books), margins_of(books, basis.terms)
        store(Cover(pk, each.clearing_member, required[pk], cover[pk]) for pk, each in books.items())
    return basis


def refresh_if_free() -> None:
    """For pages: while a writer is at work, they show the figures as it last left them."""
    if not is_current():
        with transaction.atomic():
            if locks.try_to_take(locks.Lock.BOOKS):
                refresh()


def store(covers: Iterable[Cover]) -> None:
    if columns := [array(column) for column in zip(*covers, strict=True)]:
        query(
            """INSERT INTO guarantees_exposure (account_id, clearing_member_id, required, collateral)
               SELECT * FROM unnest(%s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[])
               ON CONFLICT (account_id) DO UPDATE SET required = excluded.required, collateral = excluded.collateral""",
            columns,
        )


def lri_use() -> dict[int, int]:
    """By clearing member: Σ max(0, margin − collateral) over its accounts and its non-clearing members'."""
    sql = (
        "SELECT clearing_member_id, sum(greatest(0, required - collateral))::bigint FROM guarantees_exposure GROUP BY 1"
    )
    return dict(query(sql))
