"""Instructions as light rows, and the movement that each asks for."""

from datetime import date
from typing import NamedTuple

from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce

from clearing.netting.models import Instruction
from core import ledger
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
    def is_omnibus(self) -> bool:
        """An omnibus account's own instruction, and not one of its clients'."""
        return self.kind == "osa" and not self.client

    @property
    def received(self) -> int:
        return self.quantity - self.pending if self.quantity > 0 else self.quantity + self.pending

    def movement(self, quantity: int) -> Movement:
        holder = ledger.securities_account(self.member, self.client or self.account)
        other = ledger.securities_account(self.member, self.account) if self.client else ledger.HOUSE
        source, target = (other, holder) if self.quantity > 0 else (holder, other)
        return Movement(INSTRUCTION, self.id, self.symbol, source, target, quantity)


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
