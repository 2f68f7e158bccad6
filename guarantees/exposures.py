"""Keeps every account's margin and collateral current, recomputing only what has changed."""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q

from core import clock, locks
from core.database import array, in_array, query
from core.incidents.units import Units
from core.recall import is_recalling, until_changed, until_written
from core.statements import write
from guarantees.basis import Basis, basis_of, stamp_of
from guarantees.books import kept, setting_aside
from guarantees.books.kept import KeptBook
from guarantees.books.plain_cash import plain_margins
from guarantees.collateral import holdings
from guarantees.loading import accounts_at_risk, load_books, margin_accounts_of, margins_of
from guarantees.margin.book import Margined
from guarantees.margin.models import ExposureStamp

ACCOUNTS_AT_A_TIME = 20_000


class Cover(NamedTuple):
    account: int
    clearing_member: int
    required: int
    collateral: int


def _position_cover(basis: Basis, accounts: Iterable[int], books: Mapping[int, Margined]) -> dict[int, int]:
    held = holdings.read_holdings(Q(purpose="position") & (holdings.SECURITIES | Q(account__in=in_array(accounts))))
    sales = holdings.net_sales(basis, held, books)
    return holdings.cover_by_account(held, holdings.value_holdings(basis, held, sales))


def collateral_of(basis: Basis, books: Mapping[int, Margined]) -> dict[int, int]:
    cover = _position_cover(basis, books, books)
    for account, value in holdings.repo_cover(basis, books).items():
        cover[account] += value
    for account, each in books.items():
        if isinstance(each.book, KeptBook) and cover[account] > setting_aside.MOST_PESOS:
            cover[account] = each.book.margin(basis.terms)  # it is neither called nor given room
    return cover


def in_batches(basis: Basis, accounts: Iterable[int]) -> Iterable[dict[int, Margined]]:
    ordered = sorted(accounts)
    for first in range(0, len(ordered), ACCOUNTS_AT_A_TIME):
        yield load_books(basis, ordered[first : first + ACCOUNTS_AT_A_TIME])


class _State(NamedTuple):
    stamp: str | None
    ceilings: dict[int, int]
    has_changes: bool
    has_unbounded_changes: bool
    lri_use: dict[int, int]


@until_written
def _state() -> _State:
    [(stamp, ceilings, has_changes, has_unbounded_changes, use)] = query(
        """SELECT (SELECT stamp FROM guarantees_exposurestamp), (SELECT ceilings::text FROM guarantees_exposurestamp),
                  EXISTS (SELECT FROM accounts_changedaccount),
                  EXISTS (SELECT FROM accounts_changedaccount WHERE NOT is_bounded),
                  (SELECT jsonb_object_agg(clearing_member_id, uncovered)::text FROM guarantees_exposuretally)"""
    )
    return _State(stamp, _by_clearer(ceilings), has_changes, has_unbounded_changes, _by_clearer(use))


def _by_clearer(figures: str | None) -> dict[int, int]:
    return {int(clearer): int(figure) for clearer, figure in json.loads(figures or "{}", parse_float=Decimal).items()}


def is_current() -> bool:
    state = _state()
    return not state.has_changes and state.stamp == stamp_of(clock.today())


def refresh() -> Basis:
    """Bring the exposures up to date, and return the basis that they stand on. The caller holds `Lock.BOOKS`."""
    if is_recalling() and is_current() and not _state().ceilings:
        return basis_of(clock.today())
    return setting_aside.sparing_others(_refresh, lambda: set_aside(Basis(clock.today())))


def set_aside(basis: Basis, clearing_member: int | None = None) -> int:
    """Makes an incident of each account that cannot be margined, and says how many."""
    return setting_aside.set_aside(basis, accounts_at_risk(clearing_member), _probe)


def margin_again(day: date) -> None:
    locks.take(locks.Lock.BOOKS)
    with Units(kept.SCOPE, day) as units:
        setting_aside.take_back(units, Basis(clock.today()), _probe)


def _probe(basis: Basis, accounts: Iterable[int]) -> None:
    for books in in_batches(basis, accounts):
        cover = collateral_of(basis, books)
        for pk, each in books.items():
            setting_aside.require_in_range(each.book.margin(basis.terms), cover[pk])
        margins_of(books, basis.terms)


@until_changed
def _pledging_accounts() -> set[int]:
    pledged = holdings.read_holdings(holdings.SECURITIES & Q(purpose="position"))
    return {each.account for each in pledged if each.account}


def _refresh() -> Basis:
    today = clock.today()
    stamp = stamp_of(today)
    basis = basis_of(today)
    [(changed, stamped)] = query(
        """WITH changed AS (DELETE FROM accounts_changedaccount RETURNING account_id),
                cleared AS (UPDATE guarantees_exposurestamp SET ceilings = '{}' WHERE ceilings <> '{}')
           SELECT ARRAY(SELECT account_id FROM changed), (SELECT stamp FROM guarantees_exposurestamp)"""
    )
    if stamped != stamp:
        ExposureStamp.objects.update_or_create(pk=1, defaults={"stamp": stamp})
        query("DELETE FROM guarantees_exposure")
        accounts = accounts_at_risk()
    elif changed:  # shares pledged in one account weigh on the cap of the others
        pledging = _pledging_accounts()
        accounts = {*margin_accounts_of(changed).values(), *pledging}
    else:
        return basis
    if plain := plain_margins(basis, accounts - kept.kept_margins().keys()):
        cover = _position_cover(basis, plain, {})
        store(Cover(pk, each.clearing_member, each.required, cover[pk]) for pk, each in plain.items())
    for books in in_batches(basis, accounts - plain.keys()):
        cover = collateral_of(basis, books)
        required = margins_of(books, basis.terms)
        store(Cover(pk, each.clearing_member, required[pk], cover[pk]) for pk, each in books.items())
    return basis


def refresh_unless_bounded() -> tuple[Basis, dict[int, int]]:
    """Leaves the exposures behind if only bounded trades have changed them, and says by how much at most."""
    today, state = clock.today(), _state()
    if state.stamp != stamp_of(today) or state.has_unbounded_changes:
        return refresh(), {}
    return basis_of(today), dict(state.ceilings)


def refresh_if_free() -> None:
    """For pages: while a writer is at work, they show the figures as it last left them."""
    if not is_current():
        with transaction.atomic():
            if locks.try_to_take(locks.Lock.BOOKS):
                refresh()


def store(covers: Iterable[Cover]) -> None:
    covers = list(covers)
    setting_aside.require_in_range(*(max(each.required, each.collateral) for each in covers))
    if columns := [array(column) for column in zip(*covers, strict=True)]:
        write(
            """INSERT INTO guarantees_exposure (account_id, clearing_member_id, required, collateral)
               SELECT * FROM unnest(%s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[])
               ON CONFLICT (account_id) DO UPDATE SET required = excluded.required, collateral = excluded.collateral""",
            columns,
        )


def lri_use() -> dict[int, int]:
    """By clearing member: Σ max(0, margin − collateral) over its accounts and its non-clearing members'."""
    return dict(_state().lri_use)
