"""Shares positions out among an auction's winners, with Z records (art. 5.8.3.5(5)). Callers hold `Lock.BOOKS`."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from accounts.models import Account, User
from accounts.positions.book import mark_changed
from clearing.default import merging
from clearing.default.auctions.rules import WholeShares
from clearing.gross.models import RepoPledge
from clearing.trades.fractions import replace_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record, Side
from clearing.trades.portfolios import Taker
from core import audit, clock
from core.money import share_out
from guarantees.basis import Basis
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import Purpose
from guarantees.derivatives.book import gain_to_date
from guarantees.models import PaidToDate


class Dealer:
    """It remembers who got each odd share or contract, so that the next goes to another."""

    def __init__(self, actor: User | None, takers: Sequence[Taker]) -> None:
        self.actor, self.takers = actor, takers
        self.units = [taker.units for taker in takers]
        self.dealt: dict[tuple[int | None, str, str], WholeShares] = defaultdict(lambda: WholeShares(self.units))

    @cached_property
    def basis(self) -> Basis:
        return Basis(clock.today())

    def share_out(self, account: Account, instruments: Collection[int], fractions: Sequence[Fraction]) -> None:
        """`fractions` are all that the account has open in `instruments`."""
        parts = [part for fraction in fractions for part in self._parts_of(fraction)]
        replace_fractions(fractions, parts)
        running = Leg.objects.unfinished().values("trade")
        for pledge in RepoPledge.objects.filter(account=account, trade__instrument__in=instruments, trade__in=running):
            _share_pledge(pledge, [each for each in parts if (each.trade_id, each.side) == (pledge.trade_id, Side.BUY)])
        for paid in PaidToDate.objects.filter(account=account, instrument__in=instruments):
            self._share_paid(paid, [each for each in parts if each.trade.instrument_id == paid.instrument_id])
        for taker in self.takers:
            merging.merge_what_meets(taker.account, [each for each in parts if each.account == taker.account])
        mark_changed([account.pk, *(taker.account.pk for taker in self.takers)])

    def _parts_of(self, fraction: Fraction) -> list[Fraction]:
        trade = fraction.trade
        quantities = self.dealt[trade.instrument_id, trade.product, fraction.side].of(fraction.quantity)
        amounts = share_out(fraction.amount, quantities)
        returns = share_out(fraction.return_amount or 0, quantities)
        about = {"at": clock.now(), "actor": audit.name_of(self.actor), "trade": trade, "side": fraction.side}
        parts = []
        for taker, quantity, amount, returned in zip(self.takers, quantities, amounts, returns, strict=True):
            if not quantity:
                continue
            record = Record.objects.create(type=Record.Type.PORTING, note=taker.account.member.code, **about)
            part = fraction.successor(opened_by=record, account=taker.account, agent_id=None, marked_agent_id=None)
            part.quantity, part.amount = quantity, amount
            part.return_amount = None if fraction.return_amount is None else returned
            parts.append(part)
        fraction.closed_by = parts[0].opened_by
        return parts

    def _share_paid(self, paid: PaidToDate, parts: Sequence[Fraction]) -> None:
        """Each starts from the last close on the contracts that it gets; what was still unsettled goes by units."""
        nets: Counter[Account] = Counter()
        costs: Counter[Account] = Counter()
        for part in parts:
            nets[part.account] += part.shares_received
            costs[part.account] -= part.cash_received
        market, accounts = self.basis.terms.derivatives, [taker.account for taker in self.takers]
        gains = [gain_to_date(market, paid.instrument_id, nets[each], costs[each]) for each in accounts]
        unsettled = share_out(sum(gains) - paid.amount, self.units)
        for account, gain, to_come in zip(accounts, gains, unsettled, strict=True):
            if nets[account] or gain != to_come:
                merging.add_paid(account, paid.instrument_id, gain - to_come)
        paid.delete()


def _share_pledge(pledge: RepoPledge, parts: Sequence[Fraction]) -> None:
    holding = HOLDINGS.get(account=pledge.account_id, purpose=Purpose.REPO, instrument=pledge.trade.instrument_id)
    quantities = share_out(pledge.still_pledged, [part.quantity for part in parts])
    for part, quantity in zip(parts, quantities, strict=True):
        there = RepoPledge.objects.get_or_create(account=part.account, trade=pledge.trade, defaults={"quantity": 0})[0]
        there.quantity += quantity
        there.is_reviewed |= pledge.is_reviewed
        there.save(update_fields=["quantity", "is_reviewed"])
        if quantity:
            merging.move_holding(holding, part.account, quantity)
    pledge.delete()
