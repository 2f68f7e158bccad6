"""A trade that was split among accounts, as one row for each, so that a spreadsheet can filter and add them."""

from collections import deque
from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple

from clearing.trades.models import Fraction, Side, Trade
from core.money import share_out


class Piece(NamedTuple):
    shares: int
    fractions: list[Fraction]


def parts_of(trade: Trade) -> Iterator[Trade]:
    """Copies of `trade`, each with one account a side. Their quantities and amounts add up to the reader's."""
    sides = [[each for each in trade.open_fractions if each.side == side] for side in Side]
    other, leading = sorted(sides, key=len)
    if len(leading) < 2:
        yield trade
        return
    shares_now = [each.quantity for each in leading]
    as_traded = share_out(trade.quantity * sum(shares_now) // trade.shares_now, shares_now)
    for fraction, quantity, pieces in zip(leading, as_traded, _paired(leading, other), strict=True):
        weights = [piece.shares for piece in pieces]
        quantities, amounts = share_out(quantity, weights), share_out(fraction.amount, weights)
        final_amounts = share_out(fraction.return_amount or 0, weights)
        for index, piece in enumerate(pieces):
            part = copy(trade)
            part.open_fractions, part.quantity, part.amount = piece.fractions, quantities[index], amounts[index]
            part.return_amount = None if fraction.return_amount is None else final_amounts[index]
            yield part


def _paired(leading: Sequence[Fraction], other: Sequence[Fraction]) -> Iterator[list[Piece]]:
    """The two sides laid end to end: for each leading fraction, where it overlaps those of the other side."""
    facing = deque(Piece(each.quantity, [each]) for each in other)
    for fraction in leading:
        left, pieces = fraction.quantity, []
        while left:
            met = facing.popleft() if facing else Piece(left, [])
            shares = min(left, met.shares)
            pieces.append(Piece(shares, [fraction, *met.fractions]))
            left -= shares
            if met.shares > shares:
                facing.appendleft(met._replace(shares=met.shares - shares))
        yield pieces
