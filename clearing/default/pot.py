"""The ledger account through which one act passes all its cash, and which ends empty. Callers hold `Lock.BOOKS`."""

from collections.abc import Iterable
from itertools import count
from math import ceil
from typing import Any

from django.db.models import Q

from accounts.models import Account, Member
from clearing.charges.models import Charge
from clearing.daily.services import HOUSE_DAILY
from clearing.default.resources import Prices, unit_value
from clearing.delays.closing import MARKET
from core import clock, ledger
from core.ledger import Transfer
from core.money import PESO
from core.workings import working
from guarantees.collateral.holdings import change_holding
from guarantees.collateral.models import Holding, Purpose
from guarantees.requests.execution import void_waiting_releases

POT, CAPITAL = f"{ledger.HOUSE}:default", f"{ledger.HOUSE}:capital"
AUCTIONS = f"{ledger.HOUSE}:auctions"  # what auctions have cost, until their default is closed out


class Pot:
    """`key` names the act in the ledger, and `path` is the page that explains its charges."""

    def __init__(self, key: str, path: str, prices: Prices, concept: str = Charge.Concept.DEFAULT) -> None:
        self.key, self.path, self.prices, self.concept = key, path, prices, concept
        self.lines = count(1)

    def post(self, asset: str, source: str, target: str, amount: int) -> None:
        if amount:
            ends = (source, target) if amount > 0 else (target, source)
            ledger.post([Transfer(f"{self.key}:{next(self.lines)}", asset, *ends, abs(amount))])

    def charge(
        self, member: Member, amount: int, arithmetic: dict[str, Any] | None = None, account: Account | None = None
    ) -> None:
        """Paid to the member, or if negative collected, in the next daily settlement."""
        if amount:
            facts = (arithmetic or working("{:$}", amount)) | {"path": self.path}
            place = {"computed_on": clock.today(), "member": member, "account": account}
            Charge.objects.create(concept=self.concept, amount=amount, facts=facts, **place)
            self.post(PESO, POT, HOUSE_DAILY, amount)

    def credit(self, account: Account, amount: int) -> None:
        """As cash collateral, which its owner can have released."""
        self._keep(account.member, account, Purpose.CLIENT if account.omnibus_id else Purpose.POSITION, amount)

    def _keep(self, member: Member, account: Account | None, purpose: str, amount: int) -> None:
        holding = Holding.objects.get_or_create(member=member, account=account, purpose=purpose, instrument=None)[0]
        self.post(PESO, POT, holding.ledger_account, amount)
        change_holding(holding, quantity=amount)

    def seize(self, holdings: Iterable[Holding], amount: int) -> None:
        """Securities are sold in whole units, and the change stays with their owner."""
        for holding in holdings:
            unit = unit_value(holding.instrument, self.prices)
            if amount <= 0 or not unit:
                continue
            void_waiting_releases(holding)
            quantity = min(holding.quantity - holding.leaving, ceil(amount / unit))
            proceeds = int(quantity * unit)
            change_holding(holding, quantity=-quantity)
            self.post(holding.asset, holding.ledger_account, MARKET if holding.instrument else POT, quantity)
            if holding.instrument:
                self.post(PESO, MARKET, POT, proceeds)
            amount -= proceeds
            if amount < 0:
                self._keep(holding.member, holding.account, holding.purpose, -amount)


def drop_top_ups(which: Q) -> None:
    """Guarantees that a close asked for, and that nothing needs any more, are not debited."""
    waiting = Charge.objects.filter(which, settlement=None, is_paid_apart=False, concept__endswith="_guarantee")
    waiting.update(is_paid_apart=True)
