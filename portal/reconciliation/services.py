"""Reads a member's own trades or positions, and finds where they differ from the clearing house's."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import F, Sum
from django.utils.translation import gettext as _

from accounts.models import Member, Position, User
from clearing.models import Fraction, Trade
from core import clock
from core.refusals import Forbidden
from core.tables.columns import SIDE, Code, Column, Date, Number
from core.tables.reader import UNSTATED, read_table
from core.tables.values import BadValue, Style, read_number
from portal.reconciliation.compare import Key, Records, compare
from portal.reconciliation.models import Reconciliation

MAX_QUANTITY = 10**13


@dataclass(frozen=True)
class Signed(Number):
    def parse(self, cell: Any, style: Style) -> int:
        value = read_number(cell, style, whole=True)
        if value != round(value) or abs(value) >= MAX_QUANTITY:
            raise BadValue(_("This must be a whole number."))
        return int(value)


SYMBOL = Code("symbol", ("instrument", "instrumento", "especie", "nemotécnico", "símbolo"))
COLUMNS: dict[str, tuple[Column, ...]] = {
    Reconciliation.Kind.TRADES: (
        Code("trade", ("trade id", "operación", "id operación", "folio"), upper=False),
        Date("date", ("trade date", "fecha", "fecha de negociación")),
        SIDE,
        SYMBOL,
        Number("quantity", ("cantidad",), decimals=0, below=MAX_QUANTITY),
        Number("price", ("precio",), required=False),
        Code("account", ("cuenta",), required=False, width=5),
    ),
    Reconciliation.Kind.POSITIONS: (
        Code("account", ("cuenta",), width=5),
        SYMBOL,
        Signed("quantity", ("net shares", "cantidad", "acciones netas", "posición"), decimals=0),
    ),
}


def reconcile(*, actor: User, kind: str, name: str, content: bytes, stated: Style = UNSTATED) -> Reconciliation:
    if actor.member is None:
        raise Forbidden
    table = read_table(content, COLUMNS[kind], stated=stated)
    rows = [row.values for row in table]
    if kind == Reconciliation.Kind.TRADES:
        our_rows = _our_trades(actor.member, rows)
        spelling = {each["trade"].upper(): each["trade"] for each in our_rows}
        known = {each["trade"] for each in our_rows}
        for row in rows:
            if row["trade"] not in known:
                row["trade"] = spelling.get(row["trade"].upper(), row["trade"])
        yours, ours = _by_trade(rows), _by_trade(our_rows)
    else:
        yours, ours = _by_position(rows), _by_position(_our_positions(actor.member))
    breaks = list(compare(yours, ours))
    return Reconciliation.objects.create(
        member=actor.member,
        kind=kind,
        name=name[:255],
        at=clock.now(),
        matched=len(yours.keys() - {(each.item, each.part) for each in breaks}),
        break_count=len(breaks),
        breaks=json.loads(json.dumps([each._asdict() for each in breaks], cls=DjangoJSONEncoder)),
        reading=asdict(table.reading),
    )


def _our_trades(member: Member, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The member's accepted trades of the file's dates, and those that the file names under another date."""
    held = Fraction.objects.open().filter(account__member=member, trade__status=Trade.Status.ACCEPTED)
    dates = {row["date"] for row in rows}
    fields = {"trade__trade": "trade", "trade__date": "date", "trade__symbol": "symbol", "trade__price": "price"}
    fields |= {"account__code": "account", "side": "side", "quantity": "quantity"}
    found = list(held.filter(trade__date__in=dates).values_list(*fields))
    elsewhere = {row["trade"] for row in rows} - {trade for trade, *_rest in found}
    found += held.filter(trade__trade__in=elsewhere).values_list(*fields)
    return [dict(zip(fields.values(), each, strict=True)) for each in found]


def _by_trade(rows: Iterable[Mapping[str, Any]]) -> Records:
    """A side that is split among accounts has a row for each."""
    sides: dict[Key, list[Mapping[str, Any]]] = defaultdict(list)
    for row in rows:
        sides[row["trade"], row["side"]].append(row)
    return {
        key: {
            **{field: _one_value(each[field] for each in parts) for field in ("date", "symbol", "price")},
            "quantity": sum(each["quantity"] for each in parts),
            "account": _accounts(parts),
        }
        for key, parts in sides.items()
    }


def _one_value(values: Iterable[Any]) -> str:
    """Rows of one trade that disagree show all their values, and so break."""
    texts = {f"{each.normalize():f}" if isinstance(each, Decimal) else str(each) for each in values if each}
    return " / ".join(sorted(texts))


def _accounts(parts: list[Mapping[str, Any]]) -> str:
    held: Counter[str] = Counter()
    for each in parts:
        held[each["account"]] += each["quantity"]
    if len(held) == 1:
        return next(iter(held))
    return " ".join(f"{account}:{quantity}" for account, quantity in sorted(held.items()))


def _our_positions(member: Member) -> list[dict[str, Any]]:
    positions = Position.objects.filter(account__member=member).values_list("account__code", "instrument__symbol")
    net = positions.annotate(quantity=Sum(F("bought") - F("sold")))
    return [{"account": account, "symbol": symbol, "quantity": quantity} for account, symbol, quantity in net]


def _by_position(rows: Iterable[Mapping[str, Any]]) -> Records:
    """Over all settlement dates. A position that nets to nothing is none."""
    net: Counter[Key] = Counter()
    for row in rows:
        net[row["account"], row["symbol"]] += row["quantity"]
    return {key: {"quantity": quantity} for key, quantity in net.items() if quantity}
