"""Gathers the depository's answers, which come one movement at a time, into one confirmation for each order."""

from clearing.depository.sese import Answer, BadAnswer, transaction_id
from core import clock, transfers
from core.messages import Message
from core.money import PESO
from market.models import Instrument

ANSWER = "depository_answer"


def isins_of(movements: list[transfers.Movement]) -> dict[str, str]:
    instruments = Instrument.objects.filter(symbol__in={each.asset for each in movements})
    return dict(instruments.values_list("symbol", "isin"))


class OpenOrder:
    """An order and all that has been heard of it. Lines count from 1."""

    def __init__(self, order: Message) -> None:
        self.order, self.context = order, order.body["context"]
        self.movements = transfers.movements_of(order)
        self.isins = isins_of(self.movements)
        self.shares = {line: each for line, each in enumerate(self.movements, 1) if each.asset != PESO}
        self.is_confirmed = Message.objects.filter(reference=f"{order.reference}:reply").exists()
        self.settled: dict[int, int] = {}
        self.closed: set[int] = set()
        heard = Message.objects.filter(kind=ANSWER, reference__startswith=f"CRCC-{order.pk}-")
        for body in heard.values_list("body", flat=True):
            self._remember(Answer(**body))

    def hear(self, answer: Answer) -> None:
        """An answer that says nothing new changes nothing, so files may repeat."""
        name = transaction_id(answer.order, answer.line)
        if (movement := self.shares.get(answer.line)) is None:
            raise BadAnswer(f"No instruction has the id {name}.")
        if answer.isin and answer.isin != self.isins[movement.asset]:
            raise BadAnswer(f"{name} is for {self.isins[movement.asset]}, not for this ISIN.")
        if self._is_final(answer.line) if answer.closes else answer.settled <= self.settled.get(answer.line, 0):
            return
        if answer.settled > movement.amount:
            raise BadAnswer(f"It confirms {answer.settled} shares, and {name} ordered {movement.amount}.")
        if self.is_confirmed:
            raise BadAnswer(f"{name} is already booked with another outcome. Reconcile it with the depository.")
        if self.context.get("whole") and 0 < answer.settled < movement.amount:
            raise BadAnswer(f"{name} may not settle in part.")
        if self.context.get("together") and (self.settled if answer.closes else self.closed):
            raise BadAnswer(f"{name} is linked to an instruction that had the opposite outcome.")
        now = clock.now()
        Message.objects.create(
            reference=f"{name}:{'closed' if answer.closes else answer.settled}",
            direction=Message.Direction.IN,
            kind=ANSWER,
            body=answer._asdict(),
            created_at=now,
            handled_at=now,
        )
        self._remember(answer)

    def confirm_if_answered(self) -> None:
        """No payment system is linked: the order's cash counts as paid, unless it is tied to shares that failed."""
        if self.is_confirmed or not all(map(self._is_final, self.shares)):
            return
        short = [each.asset for line, each in self.shares.items() if self.settled.get(line, 0) < each.amount]
        pays = not (short and self.context.get("together"))
        moved = [
            self.settled.get(line, 0) if line in self.shares else each.amount * pays
            for line, each in enumerate(self.movements, 1)
        ]
        transfers.confirm(self.order, moved, short)

    def _is_final(self, line: int) -> bool:
        return line in self.closed or self.settled.get(line, 0) == self.shares[line].amount

    def _remember(self, answer: Answer) -> None:
        if answer.closes:
            self.closed.add(answer.line)
        else:
            self.settled[answer.line] = max(answer.settled, self.settled.get(answer.line, 0))
