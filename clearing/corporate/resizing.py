"""Gives open things their new figures, and records each. A split and its withdrawal differ only in the figures.

Callers hold `Lock.BOOKS`.
"""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction as Ratio
from typing import Any, NamedTuple

from accounts.models import Position
from accounts.positions.book import mark_changed
from clearing.arrears.debts import RETAINED
from clearing.arrears.models import Debt
from clearing.charges.models import Charge
from clearing.corporate.models import Adjustment, CorporateAction
from clearing.corporate.reissue import reissue_instructions
from clearing.corporate.rules import as_decimal
from clearing.gross.models import RepoPledge
from clearing.netting import splitting
from clearing.netting.models import InstructionSplit
from clearing.packages.models import PackageItem
from clearing.trades.fractions import replace_fractions
from clearing.trades.models import Fraction, Record, Side
from core import audit, clock, ledger
from core.database import array, query
from core.ledger import Transfer
from guarantees.collateral.holdings import change_holding
from guarantees.collateral.models import CollateralRequest, Holding, RequestStep
from guarantees.derivatives.reference import groups_in_force
from guarantees.requests.execution import void
from market.models import Instrument, Split

ISSUER = "issuer"
Kind = Adjustment.Kind


class NewSize(NamedTuple):
    """`cash` is what the fraction's account receives for part of a share."""

    fraction: Fraction
    quantity: int
    cash: int
    working: dict[str, Any]


class Resizer:
    def __init__(self, action: CorporateAction, *, is_reversal: bool = False) -> None:
        self.action = action
        self.is_reversal = is_reversal
        self.ratio: Ratio = 1 / action.ratio if is_reversal else action.ratio
        self.now = clock.now()

    def _adjustment(self, kind: str, item: int, before: Any, after: Any, **about: Any) -> Adjustment:
        figures = {"before": before, "after": after, "is_reversal": self.is_reversal, "at": self.now}
        return Adjustment(action=self.action, kind=kind, item=item, **figures, **about)

    def prices(self, instrument: Instrument) -> None:
        ratio = {"new_shares": self.ratio.numerator, "old_shares": self.ratio.denominator}
        Split.objects.create(instrument=instrument, day=self.now.date(), **ratio)
        _margin_again(instrument)

    def trades(self, sizes: Sequence[NewSize]) -> None:
        """`sizes` has every open fraction of each of its trades."""
        trades = sorted({each.fraction.trade_id for each in sizes})
        note = f"× {self.ratio}"
        made = Record.objects.bulk_create(
            Record(type=Record.Type.SPLIT, at=self.now, actor=audit.SYSTEM, trade_id=pk, note=note) for pk in trades
        )
        records = dict(zip(trades, made, strict=True))
        old = [each.fraction for each in sizes]
        for fraction in old:
            fraction.closed_by = records[fraction.trade_id]
        new = [each.fraction.successor(quantity=each.quantity, opened_by=each.fraction.closed_by) for each in sizes]
        replace_fractions(old, new)
        _update_totals(new)
        _update_packages(new)
        reissue_instructions(trades)
        Charge.objects.bulk_create(self._charge(each) for each in sizes if each.cash)
        adjustments = (
            self._adjustment(
                Kind.TRADE, now.pk, was.quantity, after, name=was.trade.trade, account=was.account, cash=cash
            )
            for (was, after, cash, _working), now in zip(sizes, new, strict=True)
        )
        Adjustment.objects.bulk_create(adjustments, batch_size=5_000)

    def _charge(self, size: NewSize) -> Charge:
        account = size.fraction.account
        return Charge(
            computed_on=self.now.date(),
            member_id=account.member_id,
            account_id=account.omnibus_id or account.pk,
            concept=Charge.Concept.ODD_SHARES,
            amount=size.cash,
            facts=size.working | {"path": self.action.path},
        )

    def pledge(self, pledge: RepoPledge, quantity: int) -> None:
        """What was already released was counted in other shares, so the pledge starts again from what is left."""
        about = {"name": pledge.trade.trade, "account_id": pledge.account_id}
        self._adjustment(Kind.PLEDGE, pledge.pk, pledge.still_pledged, quantity, **about).save()
        pledge.quantity, pledge.initial_release = quantity, None
        pledge.save(update_fields=["quantity", "initial_release"])

    def void_requests(self) -> None:
        """Those that still wait were made in other shares."""
        splitting.lapse(InstructionSplit.objects.waiting().filter(instrument=self.action.instrument_id))
        waiting = CollateralRequest.objects.filter(
            holding__instrument=self.action.instrument_id,
            status__in=[CollateralRequest.Status.PENDING, CollateralRequest.Status.SCHEDULED],
        )
        while request := waiting.order_by("id").first():
            void(request, RequestStep.What.SPLIT)

    def holding(self, holding: Holding, quantity: int) -> None:
        about = {"name": holding.asset, "account": holding.account, "firm": holding.member.code}
        adjustment = self._adjustment(Kind.COLLATERAL, holding.pk, holding.quantity, quantity, **about)
        self._issue(adjustment, holding.ledger_account)
        change_holding(holding, quantity=quantity - holding.quantity)

    def held(self, debt: Debt, quantities: Sequence[int]) -> None:
        """`quantities` are those of its lots of this share, in order."""
        symbol = self.action.instrument.symbol
        lots = [lot for lot in debt.retained if lot[0] == symbol]
        for lot, quantity in zip(lots, quantities, strict=True):
            _symbol, owner, before = lot
            self._issue(
                self._adjustment(Kind.HELD, debt.pk, before, quantity, name=symbol, firm=debt.member.code), RETAINED
            )
            lot[:] = [symbol, owner, quantity]
        debt.save(update_fields=["retained"])

    def _issue(self, adjustment: Adjustment, account: str) -> None:
        adjustment.save()
        if added := int(adjustment.after - adjustment.before):
            ends = (ISSUER, account) if added > 0 else (account, ISSUER)
            key = f"split:{self.action.pk}:a{adjustment.pk}"
            ledger.post([Transfer(key, self.action.instrument.symbol, *ends, abs(added))])

    def contract(
        self, contract: Instrument, multiplier: Decimal, strike: Decimal | None, *, reprices: bool = True
    ) -> None:
        """Its positions keep their contracts and their cost, so nobody gains or loses (arts. 2.7.2.8, 2.7.2.10)."""
        self._adjustment(Kind.MULTIPLIER, contract.pk, contract.size, multiplier, name=contract.symbol).save()
        if strike:
            self._adjustment(Kind.STRIKE, contract.pk, contract.strike, strike, name=contract.symbol).save()
        Instrument.objects.filter(pk=contract.pk).update(multiplier=multiplier, strike=strike)
        if reprices:
            self.prices(contract)
        else:
            _margin_again(contract)

    def groups(self) -> None:
        """The parameters of its derivatives that are stated in shares, or in pesos a share."""
        ratio, today = as_decimal(self.ratio), self.now.date()
        for group in groups_in_force(today).values():
            if group.underlying == self.action.instrument.symbol:
                group.pk, group.effective_from, group.source = None, today, f"Split {self.action} × {self.ratio}"
                group.spread_minimum = round(group.spread_minimum / ratio, 10)
                group.daily_volume = group.daily_volume and round(group.daily_volume * ratio)
                group.save(force_insert=True)


def _margin_again(instrument: Instrument) -> None:
    mark_changed(Position.objects.filter(instrument=instrument).values_list("account", flat=True))


def _update_totals(fractions: Sequence[Fraction]) -> None:
    totals: Counter[int] = Counter()
    for fraction in fractions:
        if fraction.side == Side.BUY:
            totals[fraction.trade_id] += fraction.quantity
    query(
        """UPDATE clearing_trade t SET split_factor = greatest(1, shares / quantity),
                                       odd_shares = shares - quantity * greatest(1, shares / quantity)
           FROM unnest(%s::bigint[], %s::bigint[]) AS now (id, shares) WHERE t.id = now.id""",
        [array(totals), array(totals.values())],
    )


def _update_packages(fractions: Sequence[Fraction]) -> None:
    totals: Counter[tuple[int, str, int]] = Counter()
    for fraction in fractions:
        totals[fraction.trade_id, fraction.side, fraction.account_id] += fraction.quantity
    items = list(PackageItem.objects.filter(trade__in={each.trade_id for each in fractions}))
    for item in items:
        item.quantity = totals.get((item.trade_id, item.side, item.account_id), item.quantity)
    PackageItem.objects.bulk_update(items, ["quantity"], batch_size=1_000)
