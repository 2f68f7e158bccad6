"""The part of a cash settlement session on which a stage works."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet

from clearing.netting.models import Instruction, Payment
from clearing.trades.pools import FIELDS, Pool, in_pools


@dataclass(frozen=True)
class Part:
    """All that is not held, unless it is narrowed to some `pools` or `payers`. A payer is its net payment's id."""

    day: date
    turn: str = ""  # tells apart the orders of a stage that runs more than once
    held_pools: frozenset[Pool] = frozenset()
    held_payers: frozenset[int] = frozenset()
    pools: frozenset[Pool] | None = None
    payers: frozenset[int] | None = None
    only_late: bool = False  # as in the morning, when nothing of the day is due yet

    def of_its_pools(self, fields: tuple[str, ...] = FIELDS) -> Q:
        not_held = ~in_pools(self.held_pools, fields) if self.held_pools else Q()
        return not_held if self.pools is None else not_held & in_pools(self.pools, fields)

    def of_its_payers(self, field: str = "payment") -> Q:
        not_held = ~Q(**{f"{field}__in": self.held_payers}) if self.held_payers else Q()
        return not_held if self.payers is None else not_held & Q(**{f"{field}__in": self.payers})

    def has_payer(self, payment: int) -> bool:
        return payment not in self.held_payers and (self.payers is None or payment in self.payers)

    def whole_pools(self) -> QuerySet[Instruction]:
        """The day's instructions in its pools, whoever pays for them."""
        todays = Instruction.objects.filter(self.of_its_pools(), payment__business_date=self.day)
        return todays.none() if self.only_late else todays

    def todays(self) -> QuerySet[Instruction]:
        return self.whole_pools().filter(self.of_its_payers())

    def late(self) -> QuerySet[Instruction]:
        return Instruction.objects.filter(self.of_its_pools(), self.of_its_payers(), status=Instruction.Status.DELAYED)

    def held_and_late(self) -> QuerySet[Instruction]:
        """They are not being asked for their shares, so their delays do not end in cash meanwhile."""
        is_held = in_pools(self.held_pools) | Q(payment__in=self.held_payers)
        return Instruction.objects.filter(is_held, status=Instruction.Status.DELAYED, payment__isnull=False)

    def payments(self) -> QuerySet[Payment]:
        """Cash is netted across pools, so a pool has none of its own."""
        todays = Payment.objects.filter(self.of_its_payers("pk"), business_date=self.day)
        return todays.select_related("member", "agent") if self.pools is None else todays.none()
