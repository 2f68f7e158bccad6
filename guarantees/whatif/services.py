"""Margin and limits before and after hypothetical trades and price moves. Nothing is stored."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from accounts.models import Account, Member, User
from accounts.sas.models import DAILY_CODE
from core import clock
from core.access import Right
from core.refusals import Forbidden, Refusal
from core.tables.columns import SIDE, Code, Date, Number
from core.tables.source import Limits
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.derivatives.rules import MissingPrice
from guarantees.limits.call_risk import CallRisk
from guarantees.limits.rules import uncovered
from guarantees.limits.standing import standings
from guarantees.loading import accounts_at_risk, load_books
from guarantees.margin.book import Margined
from guarantees.segments import book_kinds

LIMITS = Limits(megabytes=5, unpacked_megabytes=50, rows=20_000)
COLUMNS = (
    Code("account", ("cuenta",), required=False, header_required=True, width=5),
    Code("symbol", ("instrument", "especie", "nemotécnico")),
    SIDE,
    Number("quantity", ("cantidad",), decimals=0, below=10**11),
    Number("price", ("precio",), required=False),
)
RETURN_COLUMNS = (  # of a simultánea
    Date("end_date", ("fecha final", "fecha de regreso"), required=False),
    Number("end_amount", ("monto final",), required=False, decimals=0, below=10**15),
)


class Change(NamedTuple):
    before: int
    after: int

    @property
    def difference(self) -> int:
        return self.after - self.before


class Picture(NamedTuple):
    required: dict[int, int]
    collateral: dict[int, int]
    limits: dict[str, int]


def what_if(
    *, actor: User, member: Member, trades: Sequence[Mapping[str, Any]], moves: Mapping[str, Decimal]
) -> dict[str, Any]:
    """`moves` are fractions by symbol. A trade with no price is at the close, and with no account in the daily one."""
    if not (actor.may(Right.READ_FIRM) and member.code in actor.visible_member_codes):
        raise Forbidden
    basis = Basis(clock.today())
    ids = {
        instrument.symbol: pk
        for pk, instrument in basis.instruments.items()
        if pk in basis.prices and (instrument.expiry or date.max) >= basis.day
    }
    for symbol in (*moves, *(trade["symbol"] for trade in trades)):
        if symbol not in ids:
            raise Refusal("unknown_instrument", _("%(symbol)s is not an instrument with a price.") % {"symbol": symbol})
    accounts = _margin_accounts(member, {trade["account"] or DAILY_CODE for trade in trades})
    books = load_books(basis, accounts_at_risk(member.clearer.pk) | set(accounts.values()))
    before = _picture(basis, books, member.clearer)
    kinds = book_kinds()
    for trade in trades:
        code = trade["account"] or DAILY_CODE
        book = books[accounts[code]].book
        kind = kinds[book.account_book]
        instrument = basis.instruments[ids[trade["symbol"]]]
        if not kind.takes(instrument):
            raise _not_an_account(code)
        kind.suppose(basis, book, instrument, trade)
    try:
        after = _picture(
            basis.at_prices(_moved_prices(basis, {ids[symbol]: move for symbol, move in moves.items()})),
            books,
            member.clearer,
        )
    except MissingPrice as missing:
        symbol = next(name for name, pk in ids.items() if pk == missing.contract)
        raise Refusal(
            "unknown_instrument", _("%(symbol)s is not an instrument with a price.") % {"symbol": symbol}
        ) from missing
    visible = (
        Account.objects.visible_to(actor).filter(pk__in=books).select_related("member").order_by("member__code", "code")
    )
    rows = [
        {
            "account": str(account),
            "required": Change(before.required[account.pk], after.required[account.pk]),
            "collateral": Change(before.collateral[account.pk], after.collateral[account.pk]),
        }
        for account in visible
    ]
    sees_limits = member.clearer.code in actor.visible_member_codes
    return {
        "accounts": [row for row in rows if any(row[name].difference for name in ("required", "collateral"))],  # type: ignore[attr-defined]
        "required": Change(*(sum(each.required[account.pk] for account in visible) for each in (before, after))),
        "limits": {name: Change(before.limits[name], after.limits[name]) for name in before.limits}
        if sees_limits
        else {},
        "exceeds_lri": after.limits["lri_use"] > max(after.limits["lri"], before.limits["lri_use"]),
    }


def _moved_prices(basis: Basis, moves: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """A future or an underlying takes the rest of its group with it."""
    prices = {pk: basis.prices[pk] * (1 + move) for pk, move in moves.items()}
    followers: dict[int, Decimal] = {}
    for pk, price in prices.items():
        for group in basis.derivatives.groups_moved_by(pk):
            followers |= basis.derivatives.following(group, pk, price, basis.prices, prices)
    return followers | prices


def _not_an_account(code: str) -> Refusal:
    message = _("%(account)s is not an active final account of the member for this product.")
    return Refusal("invalid_account", message % {"account": code})


def _margin_accounts(member: Member, codes: set[str]) -> dict[str, int]:
    taking_deals = [book for book, kind in book_kinds().items() if kind.takes_deals]
    usable = member.accounts.filter(code__in=codes, book__in=taking_deals).exclude(status=Account.Status.CLOSED)
    found = {account.code: account.omnibus_id or account.pk for account in usable}
    if unknown := sorted(codes - found.keys()):
        raise _not_an_account(unknown[0])
    return found


def _picture(basis: Basis, books: Mapping[int, Margined], clearer: Member) -> Picture:
    required = {pk: each.book.margin(basis.terms) for pk, each in books.items()}
    collateral = exposures.collateral_of(basis, books)
    call_risk = CallRisk(basis)
    for pk, each in books.items():
        call_risk.add(each, required[pk])
    _member, lri, lmc = standings(basis, {}, lmc_use={clearer.pk: call_risk.of(clearer.pk)})[clearer.pk]
    use = uncovered((required[pk], collateral[pk]) for pk in books)
    limits = {"lri": lri.limit.total, "lri_use": use, "lmc": lmc.limit.total, "lmc_use": call_risk.of(clearer.pk)}
    return Picture(required, collateral, limits)
