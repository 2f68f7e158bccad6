"""A delay as one user may see it: its day, its cost so far, and what is to come."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from accounts.models import Account, User
from clearing.delays.costs import Cost, Costs
from clearing.delays.models import Delay, DelayStep
from clearing.netting.models import Instruction
from core import clock, workings
from core.refusals import Refusal, Text

What = DelayStep.What
COSTLY = (What.PENALTY, What.BUY_IN, What.CASH_SETTLEMENT)


class Line(NamedTuple):
    """A step from the reader's side: `amount` is positive when received."""

    at: datetime | None  # an estimate has none
    concept: Text
    arithmetic: str
    amount: int
    is_result: bool  # a gain or a loss, and not the shares' own price going back and forth


def _line(step: DelayStep, *, is_buyer: bool) -> Line:
    line = Line(step.at, step.get_what_display(), step.arithmetic, step.amount, step.what in COSTLY)
    if not is_buyer:
        return line._replace(amount=-step.amount)
    if step.what == What.BUY_IN:  # the market's price is the seller's affair
        quantity, _price, paid = step.working["terms"]
        shares = workings.in_figures(workings.working("{:n} → {:n}", int(quantity), 0))
        return line._replace(arithmetic=shares, amount=-int(paid), is_result=False)
    return line


def _estimate(compute: Callable[[], Cost]) -> dict[str, Any] | None:
    with suppress(Refusal):  # a missing price or rate; the job that needs it says which
        cost = compute()
        return {"amount": cost.amount, "arithmetic": workings.in_figures(cost.working)}
    return None


class Explainer:
    """Estimates are at the latest close."""

    def __init__(self, user: User) -> None:
        self.accounts, self.costs = Account.objects.visible_to(user), Costs(clock.today())

    def delay(self, delay: Any) -> Delay:
        parties = (delay.seller, delay.buyer)
        seen = set(self.accounts.filter(pk__in=[each.account_id for each in parties]).values_list("pk", flat=True))
        delay.owed_by, delay.owed_to = (str(each.account) if each.account_id in seen else None for each in parties)
        delay.cost = sum(step.amount for step in delay.steps.all() if step.what in COSTLY)
        delay.day = delay.last_day = delay.next_penalty = delay.cash_settlement = None
        if delay.status == Delay.Status.OPEN:
            delay.day = self.costs.day_of(delay.began_on)
            if delay.product_type.delay_ends_in_cash:
                delay.last_day = self.costs.end_of(delay)
                delay.next_penalty = _estimate(lambda: self.costs.penalty(delay.seller, delay.pending))
                delay.cash_settlement = _estimate(lambda: self.costs.cash_settlement(delay))
        delay.is_suspended = self.costs.fell_due_suspended(delay)
        self._take_side(delay, is_buyer=delay.owed_by is None)
        return delay

    def _take_side(self, delay: Any, *, is_buyer: bool) -> None:
        """Whoever sees the seller reads the delay as the seller."""
        sign = 1 if is_buyer else -1
        delay.is_income = is_buyer
        delay.lines = [_line(step, is_buyer=is_buyer) for step in delay.steps.all()]
        delay.result = sum(line.amount for line in delay.lines if line.is_result)
        delay.moved = sum(line.amount for line in delay.lines)
        delay.next_result = delay.next_penalty and sign * delay.next_penalty["amount"]
        to_come = ((_("Next penalty"), delay.next_penalty), (_("Cash settlement of a delay"), delay.cash_settlement))
        delay.estimates = [
            Line(None, concept, each["arithmetic"], sign * each["amount"], is_result=True)
            for concept, each in to_come
            if each
        ]

    def client(self, instruction: Any) -> Instruction:
        """Advice for a member, which settles with its own clients (art. 4.6.1.5)."""
        pending = instruction.pending
        instruction.penalty = _estimate(lambda: self.costs.penalty(instruction, pending)) if pending else None
        instruction.cash_value = _estimate(lambda: self.costs.cash_value(pending, instruction)) if pending else None
        return instruction
