"""The lines that add up to an instruction's shares and cash, from its member's side."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from clearing.netting.models import Instruction
from clearing.trades.legs import Leg


class Line(NamedTuple):
    label: str
    quantity: int
    cash: int


def lines_of(instruction: Instruction) -> list[Line]:
    leg = instruction.leg
    if leg is None:
        bought = Line(_("Bought"), instruction.bought, -instruction.buy_amount)
        return [bought, Line(_("Sold"), -instruction.sold, instruction.sell_amount)]
    if leg.kind != Leg.Kind.RETURN or instruction.is_void:
        return [Line(leg.get_kind_display(), instruction.quantity, instruction.cash)]
    lines = [Line(_("The shares of the opening leg go back"), instruction.quantity, 0)]
    if not instruction.cash:
        return lines
    principal = -sum(fraction.cash_received for fraction in instruction.netted_fractions())
    if not principal:
        return [*lines, Line(_("Premium"), 0, instruction.cash)]
    lines.append(Line(_("The initial amount goes back"), 0, principal))
    return [*lines, Line(_("Interest: the final amount less the initial one"), 0, instruction.cash - principal)]
