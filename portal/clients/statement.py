"""One client as its member sees it: accounts, positions, margin, collateral and what settles next."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import F, Sum

from accounts.models import Account, Holder, Position
from accounts.positions.models import CASH_DUE
from accounts.products import product_choices
from accounts.segments import SEGMENTS
from clearing.trades.product import codes_where
from core import clock
from guarantees import exposures
from guarantees.collateral.views import valued_rows
from guarantees.models import Exposure, Holding


class Due(NamedTuple):
    """Positive when the client receives."""

    date: date
    account: str
    product: str
    symbol: str
    quantity: int
    cash: int


def statement_of(holder: Holder) -> dict[str, Any]:
    accounts = list(holder.accounts.select_related("omnibus").order_by("code"))
    exposures.refresh_if_free()
    covers = {each.account_id: each for each in Exposure.objects.filter(account__in=accounts)}
    dues = list(_dues(accounts))
    holdings = valued_rows(Holding.objects.filter(account__in=accounts, quantity__gt=0).select_related("account"))
    settling = codes_where(lambda product: product.settles_amount)
    settles = [each for each in dues if each.product in settling]
    return {
        "holder": holder,
        "products": [*product_choices(), *SEGMENTS.choices()],
        "as_of": clock.now(),
        "accounts": [_account_row(account, covers.get(account.pk)) for account in accounts],
        "is_grouped": any(account.omnibus_id for account in accounts),
        "positions": [*_netted(dues), *_of_no_instrument(accounts)],
        "holdings": holdings,
        "settles": _by_date(settles),
        "required": sum(each.required for each in covers.values()),
        "collateral": sum(each.collateral for each in covers.values()),
        "shortfall": sum(max(0, each.required - each.collateral) for each in covers.values()),
        "posted": sum(each.value for each in holdings),
    }


def _account_row(account: Account, cover: Exposure | None) -> dict[str, Any]:
    """A grouped client has no margin of its own: its omnibus account is margined as one."""
    return {
        "account": account,
        "required": None if account.omnibus_id else cover.required if cover else 0,
        "collateral": None if account.omnibus_id else cover.collateral if cover else 0,
    }


def _dues(accounts: list[Account]) -> Iterator[Due]:
    rows = (
        Position.objects.filter(account__in=accounts)
        .values_list("settlement_date", "account__code", "product", "instrument__symbol")
        .annotate(quantity=Sum(F("bought") - F("sold")), cash=Sum(CASH_DUE))
        .order_by("settlement_date", "account__code", "product", "instrument__symbol")
    )
    return (Due(*row) for row in rows)


def _netted(dues: list[Due]) -> list[dict[str, Any]]:
    """Over all their dates."""
    net: Counter[tuple[str, str, str]] = Counter()
    for each in dues:
        net[each.account, each.product, each.symbol] += each.quantity
    return [
        {"account": account, "product": product, "symbol": symbol, "quantity": quantity}
        for (account, product, symbol), quantity in sorted(net.items())
    ]


def _of_no_instrument(accounts: list[Account]) -> Iterator[dict[str, Any]]:
    """Such as swaps: each account's gross size, under its segment's name."""
    for code, segment in SEGMENTS.items():
        if (rows := segment.other_positions()) is not None:
            sizes = rows.filter(account__in=accounts).values_list("account__code").annotate(Sum("size"))
            for account, size in sizes.order_by("account__code"):
                yield {"account": account, "product": code, "symbol": "", "quantity": int(size)}


def _by_date(settles: list[Due]) -> list[dict[str, Any]]:
    dates: dict[date, list[Due]] = {}
    for each in settles:
        dates.setdefault(each.date, []).append(each)
    return [{"date": day, "rows": rows, "cash": sum(row.cash for row in rows)} for day, rows in dates.items()]
