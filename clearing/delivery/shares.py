"""Which shares can move now: for whole instructions, and pro rata when a seller has fallen short."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce

from clearing.netting.models import Instruction
from core import ledger
from core.money import share_out
from core.transfers import Movement

INSTRUCTION = "instruction"


class Row(NamedTuple):
    """An instruction, light enough to read by the hundred thousand."""

    id: int
    payment: int
    clearer: int
    member: str
    account: str
    client: str | None
    kind: str
    symbol: str
    traded: date
    due: date
    quantity: int
    pending: int

    @property
    def pool(self) -> tuple[str, date, date]:
        """Sellers and buyers meet only within one share, trade date and settlement date."""
        return self.symbol, self.traded, self.due

    @property
    def omnibus(self) -> tuple:
        return self.member, self.account, self.pool

    @property
    def received(self) -> int:
        return self.quantity - self.pending if self.quantity > 0 else self.quantity + self.pending

    def movement(self, quantity: int) -> Movement:
        holder = ledger.securities_account(self.member, self.client or self.account)
        other = ledger.securities_account(self.member, self.account) if self.client else ledger.HOUSE
        source, target = (other, holder) if self.quantity > 0 else (holder, other)
        return Movement(INSTRUCTION, self.id, self.symbol, source, target, quantity)


Moves = Iterable[tuple[Row, int]]


def rows_of(instructions: QuerySet[Instruction]) -> list[Row]:
    """Oldest first. An omnibus account's own instruction comes before its clients', which draw on it."""
    order = ("settlement_date", "trade_date", "member__code", "account__code", F("client__code").asc(nulls_first=True))
    values = instructions.order_by(*order, "id").values_list(
        *("id", "payment", Coalesce("member__clearing_member", "member"), "member__code", "account__code"),
        *(
            "client__code",
            "account__kind",
            "instrument__symbol",
            "trade_date",
            "settlement_date",
            "quantity",
            "pending",
        ),
    )
    return [Row(*each) for each in values]


def _omnibus_stock(rows: list[Row]) -> dict[tuple, int]:
    """What each omnibus account has in hand, for the pools of `rows`."""
    grouped = [row for row in rows if row.kind == "osa"]
    stock: dict[tuple, int] = defaultdict(int)
    if grouped:
        same = Instruction.objects.filter(payment__in={row.payment for row in grouped}, account__kind="osa")
        direct: dict[tuple, int] = defaultdict(int)
        for row in rows_of(same):
            direct[row.omnibus] += -row.quantity if row.client else row.quantity
            owed = row.pending if row.quantity < 0 and not row.client else 0
            stock[row.omnibus] += (-row.received if row.client else row.received) - owed
        for omnibus, bought in direct.items():  # what was sold in the account itself comes from the member
            stock[omnibus] += max(0, -bought)
    return stock


def deliverable(sellers: list[Row]) -> Moves:
    """An omnibus account passes on only what its clients gave it, and to the clearing house first (our reading)."""
    stock = _omnibus_stock([row for row in sellers if not row.client])
    return [(row, row.pending + (0 if row.client else min(0, stock.get(row.omnibus, 0)))) for row in sellers]


def pro_rata(rows: list[Row]) -> Iterator[tuple[Row, int]]:
    """What each pool's sellers delivered, shared among its buyers (arts. 1.7.2.2, 4.4.3.20)."""
    pools = defaultdict(list)
    for row in rows:
        pools[row.pool].append(row)
    for pool in pools.values():
        if buyers := [row for row in pool if row.quantity > 0 and row.pending]:
            in_hand = -sum(row.received for row in pool)
            yield from zip(buyers, share_out(in_hand, [row.pending for row in buyers]), strict=True)


def to_clients(buyers: list[Row]) -> Iterator[tuple[Row, int]]:
    stock, by_omnibus = _omnibus_stock(buyers), defaultdict(list)
    for row in buyers:
        by_omnibus[row.omnibus].append(row)
    for omnibus, clients in by_omnibus.items():
        owed = [row.pending for row in clients]
        yield from zip(clients, share_out(min(max(0, stock[omnibus]), sum(owed)), owed), strict=True)
