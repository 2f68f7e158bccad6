"""A delay as one user may see it: its day, its cost so far, and what is to come."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from accounts.models import Account, User
from clearing.delays.costs import Cost, Costs
from clearing.delays.models import Delay, DelayStep
from clearing.netting.models import Instruction
from core import clock, workings
from core.refusals import Refusal

COSTLY = (DelayStep.What.PENALTY, DelayStep.What.BUY_IN, DelayStep.What.CASH_SETTLEMENT)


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
                delay.last_day = self.costs.last_day(delay.began_on)
                delay.next_penalty = _estimate(lambda: self.costs.penalty(delay.seller, delay.pending))
                delay.cash_settlement = _estimate(lambda: self.costs.cash_settlement(delay))
        return delay

    def client(self, instruction: Any) -> Instruction:
        """Advice for a member, which settles with its own clients (art. 4.6.1.5)."""
        pending = instruction.pending
        instruction.penalty = _estimate(lambda: self.costs.penalty(instruction, pending)) if pending else None
        instruction.cash_value = _estimate(lambda: self.costs.cash_value(pending, instruction)) if pending else None
        return instruction
