"""The prices that a close needs for what members hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from accounts.models import Member
from clearing.derivatives.expiry import exercised_against
from core.database import array, query
from core.refusals import Refusal
from guarantees.basis import Basis
from market.models import Instrument


class Held(NamedTuple):
    member: int
    instrument: int
    book: str  # of the account, or empty for collateral


def held_by(members: Iterable[int] | None = None) -> list[Held]:
    rows = query(
        """SELECT a.member_id, p.instrument_id, a.book
           FROM accounts_account a JOIN accounts_position p ON p.account_id = a.id
           WHERE %(all)s OR a.member_id = ANY(%(members)s::bigint[])
           UNION SELECT member_id, instrument_id, '' FROM guarantees_holding
           WHERE instrument_id IS NOT NULL AND quantity > 0 AND (%(all)s OR member_id = ANY(%(members)s::bigint[]))""",
        {"all": members is None, "members": array(members or ())},
    )
    return [Held(*row) for row in rows]


def ends_by(basis: Basis, instrument: Instrument) -> bool:
    return instrument.expiry is not None and instrument.last_day(basis.calendar) <= basis.day


def priced_by(basis: Basis, instrument: Instrument) -> Iterator[int]:
    """The instruments whose closes value it. The model values an option from its underlying, not from its own."""
    if instrument.is_by_rate and ends_by(basis, instrument):  # the IBR settles it
        return
    if not instrument.is_option:
        yield instrument.pk
        return
    try:
        yield exercised_against(basis, instrument)
    except Refusal:  # nothing is listed to stand for it, which the readiness list says apart
        return


def stale_prices(day: date, members: Sequence[Member]) -> dict[int, list[dict[str, str | None]]]:
    """By member, each price that its figures needed and that is not the day's own, with the date of the one used.

    A clearing member's figures include those of the members that it clears for.
    """
    held = held_by(each.pk for each in members)
    if not held:
        return {}
    basis = Basis(day, closing=True)
    needed: dict[int, set[int]] = defaultdict(set)
    clearers = {each.pk: each.clearing_member_id or each.pk for each in members}
    for each in held:
        for reader in (each.member, clearers[each.member]):
            needed[reader].update(priced_by(basis, basis.instruments[each.instrument]))
    dates = {pk: str(close.day) for pk, close in basis.closes.items()}
    return {
        member: [
            {"symbol": symbol, "priced_on": dates.get(pk)}
            for symbol, pk in sorted((basis.instruments[pk].symbol, pk) for pk in instruments)
            if dates.get(pk) != str(day)
        ]
        for member, instruments in needed.items()
    }
