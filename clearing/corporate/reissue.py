"""A leg that is being tried again has instructions in the old shares. They close, and new ones take their place."""

from collections.abc import Sequence
from copy import copy

from clearing.delays import book
from clearing.delays.models import Delay
from clearing.delays.rules import pairs
from clearing.netting.models import Instruction
from clearing.trades.fractions import open_fractions
from clearing.trades.legs import Leg

Status = Instruction.Status


def reissue_instructions(trades: Sequence[int]) -> None:
    for leg in Leg.objects.unfinished().filter(trade__in=trades, attempts__gt=0).select_related("trade"):
        sizes = {(each.side, each.account_id): each.quantity for each in open_fractions(leg.trade)}
        live = list(leg.instructions.exclude(status=Status.CLOSED).order_by("id"))
        leg.instructions.update(status=Status.CLOSED)
        holders = {(each.side, each.client_id or each.account_id): each for each in live}
        new = Instruction.objects.bulk_create(_resized(holders[key], sizes[key]) for key in holders if key in sizes)
        _pair_again(leg, new)


def _resized(old: Instruction, quantity: int) -> Instruction:
    new = copy(old)
    new.pk = None
    new.bought, new.sold = (quantity, 0) if old.quantity > 0 else (0, quantity)
    new.quantity = new.bought - new.sold
    new.pending = quantity
    new.late = quantity if old.late else 0
    return new


def _pair_again(leg: Leg, instructions: Sequence[Instruction]) -> None:
    """The delay goes on from the same date, and is no new occasion."""
    old = list(Delay.objects.open().filter(seller__leg=leg).with_parties())
    if not old:
        return
    for delay in old:
        book.reduce(delay, 0, Delay.Status.REPLACED)
    kept = {name: getattr(old[0], name) for name in ("began_on", "is_knock_on", "awaited")}
    sellers = [each for each in instructions if each.quantity < 0]
    buyers = [each for each in instructions if each.quantity > 0]
    for s, b, quantity in pairs([each.pending for each in sellers], [each.pending for each in buyers]):
        delay = Delay(seller=sellers[s], buyer=buyers[b], quantity=quantity, pending=quantity, **kept)
        delay.refund = book.refund_of(delay, quantity)
        delay.save()
