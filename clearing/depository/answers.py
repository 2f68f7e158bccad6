"""Gathers the depository's answers, which come one movement at a time, into one confirmation for each order."""

from collections import defaultdict

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.depository import suspense
from clearing.depository.models import FileOrder, Overdue
from clearing.depository.reading import Answer, BadAnswer
from clearing.depository.sese import LACKS_CASH, LACKS_SHARES
from clearing.depository.wires import Wire, safekeeping_account, transaction_id, wires_of
from core import audit, clock, transfers
from core.incidents.services import close_incident, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.messages import Message
from core.money import PESO
from market.models import Instrument

ANSWER = "depository_answer"
OVERDUE_PATH = "/admin/clearing/overdue/"


def isins_of(movements: list[transfers.Movement]) -> dict[str, str]:
    instruments = Instrument.objects.filter(symbol__in={each.asset for each in movements})
    return dict(instruments.values_list("symbol", "isin"))


class OpenOrder:
    """An order and all that has been heard of it. Lines count from 1."""

    def __init__(self, order: Message) -> None:
        self.order, self.context = order, order.body["context"]
        self.is_pool = bool(self.context.get("together"))
        self.movements = transfers.movements_of(order)
        self.isins = isins_of(self.movements)
        sent = FileOrder.objects.filter(order=order).first() or FileOrder(order=order)
        self.kept_back: dict[int, int] = dict(sent.kept_back)
        self.wires = wires_of(self.movements, together=self.is_pool, with_cash=sent.with_cash, without=self.kept_back)
        self.shares = {line: wire.movement for line, wire in self.wires.items() if not wire.is_payment}
        reply = Message.objects.filter(reference=f"{order.reference}:reply").first()
        self.is_confirmed = reply is not None
        self.booked: list[int] = reply.body["moved"] if reply else []
        self.overdue = {each.line: each for each in Overdue.objects.filter(order=order)} if reply else {}
        self.settled: dict[int, int] = {}
        self.closed: set[int] = set()
        self.reasons: dict[int, str] = {}
        self.parts: dict[int, dict[str, int]] = defaultdict(dict)
        heard = Message.objects.filter(kind=ANSWER, reference__startswith=f"CRCC-{order.pk}-").order_by("id")
        for body in heard.values_list("body", flat=True):
            self._remember(Answer(**body))

    def hear(self, answer: Answer) -> None:
        """An answer that says nothing new changes nothing, so files may repeat."""
        name = transaction_id(answer.order, answer.line)
        wire = self.wires.get(answer.line)
        if wire is None or wire.is_payment != answer.is_payment:
            raise BadAnswer(f"No instruction has the id {name}.")
        self._check_terms(name, wire, answer)
        if answer.settled:
            if not self._is_new_part(answer):
                return
            self._check_settlement(name, wire, answer)
            news = answer.part or str(answer.settled)
        elif self._is_final(answer.line):
            return
        elif answer.closes:
            self._check_outcome(name, answer, is_opposite=self.is_pool and bool(self.settled))
            news = "closed"
        elif answer.reason and answer.line not in self.reasons:
            news = answer.reason
        else:
            return
        now = clock.now()
        Message.objects.create(
            reference=f"{name}:{news}",
            direction=Message.Direction.IN,
            kind=ANSWER,
            body=answer._asdict(),
            created_at=now,
            handled_at=now,
        )
        self._remember(answer)

    def _check_terms(self, name: str, wire: Wire, answer: Answer) -> None:
        movement = wire.movement
        if answer.isin and answer.isin != self.isins[movement.asset]:
            raise BadAnswer(f"{name} is for {self.isins[movement.asset]}, not for this ISIN.")
        for what, ordered, said in (
            ("direction", "DELI", answer.direction),
            ("source account", safekeeping_account(movement.source), answer.source),
            ("target account", safekeeping_account(movement.target), answer.target),
            ("payment", wire.payment, answer.payment),
        ):
            if said and said != ordered:
                raise BadAnswer(f"The {what} of {name} is {ordered}, not {said[:40]!a}.")
        cash = wire.cash.amount if wire.cash else 0
        if answer.cash is not None and answer.cash != cash:
            raise BadAnswer(f"It confirms {answer.cash} pesos, and {name} ordered {cash}.")

    def _is_new_part(self, answer: Answer) -> bool:
        """A part with no mark was heard as a total, so only a different total is news."""
        known, parts = self.settled.get(answer.line, 0), self.parts[answer.line]
        if not answer.part:
            return answer.settled > known
        is_complete = known == self.wires[answer.line].movement.amount
        return not (
            answer.part in parts or parts.get("") == answer.settled or (is_complete and answer.settled <= known)
        )

    def _total_with(self, answer: Answer) -> int:
        """Parts add up. One that knows of more before it, or that is the whole, speaks for those that are missing."""
        if not answer.part or answer.settled == self.wires[answer.line].movement.amount:
            return answer.settled
        parts = sum(self.parts[answer.line].values()) + answer.quantity
        return max(parts, answer.settled, self.settled.get(answer.line, 0))

    def _check_settlement(self, name: str, wire: Wire, answer: Answer) -> None:
        total, ordered = self._total_with(answer), wire.movement.amount
        if total > ordered:
            raise BadAnswer(f"It brings what has settled to {total}, and {name} ordered {ordered}.")
        if self.is_confirmed and total <= self.booked[answer.line - 1]:
            return
        self._check_outcome(name, answer, is_opposite=self.is_pool and bool(self.closed))
        if total < ordered and (self.context.get("whole") or wire.is_payment):
            raise BadAnswer(f"{name} may not settle in part.")

    def _check_outcome(self, name: str, answer: Answer, *, is_opposite: bool) -> None:
        if is_opposite:
            raise BadAnswer(f"{name} is linked to an instruction that had the opposite outcome.")
        if self.is_confirmed and answer.settled and not self._may_still_settle(answer.line):
            raise BadAnswer(f"{name} is already booked with another outcome. Reconcile it with the depository.")

    def _may_still_settle(self, line: int) -> bool:
        overdue = self.overdue.get(min(self.wires) if self.is_pool else line)
        return bool(overdue and (overdue.closed_at is None or (self.is_pool and overdue.settled)))

    def confirm_if_answered(self) -> None:
        if self.is_confirmed:
            for overdue in self.overdue.values():
                self._follow(overdue)
        elif self.wires and not self.open_lines():
            self._confirm()

    def open_lines(self) -> list[int]:
        return [line for line in self.wires if not self._is_final(line)]

    def is_failing(self) -> bool:
        """Whether the depository has said of all that is open that it cannot settle, so that waiting is no use."""
        said = [line in self.reasons for line in self.open_lines()]
        return any(said) if self.is_pool else all(said)

    def lines_to_cancel(self) -> list[int]:
        """One final answer speaks for its whole pool."""
        return [] if self.is_pool and (self.settled or self.closed) else self.open_lines()

    def give_up(self) -> None:
        """At the cut-off, what has not settled counts as failed (art. 4.4.3.23)."""
        lines = self.lines_to_cancel()
        for line in lines[:1] if self.is_pool else lines:
            self._note_overdue(line)
        self._confirm()

    def _note_overdue(self, line: int) -> None:
        movement = self.wires[line].movement
        overdue = Overdue.objects.create(
            order=self.order,
            line=line,
            obligation=suspense.obligation_of(self.order, line, movement),
            cut_off_at=clock.now(),
            ordered=movement.amount,
            settled=self.settled.get(line, 0),
        )
        audit.record(None, "depository.cut_off", overdue, order=self.order.reference)
        text = gettext_noop(
            "The order %(order)s had no final answer at its cut-off, and its cancellation is not yet confirmed."
        )
        remedy = Remedy(_("Ask the depository, and record its answer"), f"{OVERDUE_PATH}?q={self.order.reference}")
        cause = Setback("overdue", words(text, order=self.order.reference), "4.4.3.23", remedy=remedy)
        amount = movement.amount if movement.asset == PESO else None
        open_incident(suspense.SCOPE, str(overdue), cause, amount=amount, tell=not self.is_failing())

    def _confirm(self) -> None:
        """With no payment system linked, an order's cash counts as paid, unless it is tied to shares that failed."""
        lines = list(enumerate(self.movements, 1))
        if self.is_pool:
            moved = [each.amount * bool(self.settled) for _line, each in lines]
        else:
            heard = {line: self.settled.get(line, 0) for line in self.wires} | self.kept_back
            moved = [heard.get(line, each.amount) for line, each in lines]
        failed = [line for line in self.wires if moved[line - 1] < self.wires[line].movement.amount]
        transfers.confirm(self.order, moved, self._lacking(failed))
        FileOrder.objects.filter(order=self.order).update(is_open=False)
        self.is_confirmed, self.booked = True, moved

    def _lacking(self, failed: list[int]) -> list[str]:
        """The reasons say whose fault a pool's failure was. Silence is nobody's; a bare refusal, the shares'."""
        if self.is_pool and failed and not (self.closed or self.reasons):
            return [transfers.UNKNOWN]
        assets = {line: self.wires[line].movement.asset for line in failed}
        named = [assets[line] for line in failed if self.reasons.get(line) in LACKS_SHARES]
        named += [PESO for line in failed if self.reasons.get(line) in LACKS_CASH]
        return named or list(assets.values())

    def _follow(self, overdue: Overdue) -> None:
        if overdue.closed_at:
            return
        if self.is_pool:
            late = self.movements if self.settled else []
            overdue.settled = overdue.ordered if late else 0
            is_final = bool(self.settled or self.closed)
        else:
            more = self.settled.get(overdue.line, 0) - overdue.settled
            late = [self.wires[overdue.line].movement._replace(amount=more)] if more else []
            overdue.settled += more
            is_final = self._is_final(overdue.line)
        if late:
            suspense.book_late(overdue, late)
        if is_final:
            overdue.closed_at = clock.now()
            close_incident(suspense.SCOPE, str(overdue))
        overdue.save(update_fields=["settled", "arrived", "closed_at"])

    def _is_final(self, line: int) -> bool:
        return line in self.closed or self.settled.get(line, 0) == self.wires[line].movement.amount

    def _remember(self, answer: Answer) -> None:
        if answer.reason:
            self.reasons[answer.line] = answer.reason
        if answer.closes:
            self.closed.add(answer.line)
        elif answer.settled:
            self.settled[answer.line] = self._total_with(answer)
            if answer.part:
                self.parts[answer.line][answer.part] = answer.quantity
            else:
                self.parts[answer.line] = {"": answer.settled}
