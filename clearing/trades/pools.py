"""A pool of cash trades, and which pools netting had to leave for later."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple, Self

from django.db.models import Q

from core.incidents.models import Incident

SCOPE = "cash_settlement"
POOL, IS_NETTED = "pool", "is_netted"  # in an incident's memo
FIELDS = ("instrument__symbol", "trade_date", "settlement_date")
FIELDS_OF_A_FRACTION = ("trade__instrument__symbol", "trade__date", "settlement_date")


class Pool(NamedTuple):
    """Sellers and buyers meet only within one share, trade date and settlement date (art. 4.4.3.20)."""

    symbol: str
    traded: date
    due: date

    def __str__(self) -> str:
        return f"{self.symbol} {self.traded} → {self.due}"

    def stored(self) -> list[str]:
        return [str(each) for each in self]

    @classmethod
    def read(cls, stored: list[str]) -> Self:
        symbol, traded, due = stored
        return cls(symbol, date.fromisoformat(traded), date.fromisoformat(due))


def in_pools(pools: Iterable[Pool], fields: tuple[str, ...] = FIELDS) -> Q:
    condition = Q(pk__in=[])
    for pool in pools:
        condition |= Q(**dict(zip(fields, pool, strict=True)))
    return condition


def unnetted_pools() -> list[Pool]:
    """Their trades are still open, though their date has come."""
    held = Incident.objects.open().filter(scope=SCOPE, memo__contains={IS_NETTED: False})
    return [Pool.read(memo[POOL]) for memo in held.values_list("memo", flat=True)]
