"""Each close's stress risk, by account and clearing member (art. 1.6.2.9(1))."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from accounts.models import Account
from accounts.sas.models import HOUSE_KINDS
from core.database import copy_rows
from core.money import round_pesos
from guarantees.basis import Basis
from guarantees.derivatives import risk
from guarantees.fund import rules
from guarantees.fund.models import AccountStress, MemberStress, Segment
from guarantees.margin.books import Margined
from guarantees.margin.rules import ZERO, Line

SIGNS = np.array(rules.EQUITY_SCENARIOS, dtype=np.int64)
EQUITY_NAMES = [" ".join(f"G{n}{'↑' if sign > 0 else '↓'}" for n, sign in enumerate(each, 1)) for each in SIGNS]


class Stressed(NamedTuple):
    account: int
    cover: int
    is_clearers_own: bool
    losses: np.ndarray


class StressRun:
    """Is shown each account as the close margins it."""

    def __init__(self, basis: Basis) -> None:
        self.basis, parameters = basis, basis.parameters
        usual = {pk: quote.fluctuation * parameters["stress_share"] for pk, quote in basis.terms.quotes.items()}
        self.moves = usual | parameters.by_instrument("stress_fluctuation")
        self.groups = parameters.by_instrument("stress_group")
        houses = Account.objects.filter(member__clearing_member=None, kind__in=HOUSE_KINDS)
        self.kinds = dict(houses.values_list("id", "kind"))
        self.accounts: dict[tuple[int, str], list[Stressed]] = defaultdict(list)
        self.names: dict[str, Sequence[str]] = {Segment.EQUITIES: EQUITY_NAMES, Segment.DERIVATIVES: risk.NAMES}
        self.contracts = risk.StressLosses(basis)

    def add(self, margined: Margined, lines: Sequence[Line], required: int, collateral: int) -> None:
        book, net = margined.book, margined.book.net_quantities()
        if not net:
            return
        if book.method == "financing" and sum(net.values()) > 0:  # art. 4.5.2.13(ii)
            collateral = -round_pesos(sum((line.amount for line in lines if line.kind == "repo_value"), ZERO))
        cover = required if margined.account in self.kinds else max(required, collateral)
        is_derivatives = book.method == "derivatives"
        losses = self.contracts.of(book) if is_derivatives else self._losses(margined)
        stressed = Stressed(margined.account, cover, self.kinds.get(margined.account) == "own", losses)
        self.accounts[margined.clearing_member, Segment.DERIVATIVES if is_derivatives else Segment.EQUITIES].append(
            stressed
        )

    def _losses(self, margined: Margined) -> np.ndarray:
        gains = [ZERO] * SIGNS.shape[1]
        for share, net in margined.book.net_quantities().items():
            move = self.moves[share] * (1 + margined.book.rises.get(share, ZERO))
            gains[int(self.groups.get(share, 1)) - 1] += net * self.basis.prices.get(share, Decimal(0)) * move
        return -(SIGNS @ np.array([round_pesos(gain) for gain in gains], dtype=np.int64))

    def store(self) -> None:
        for (member, segment), accounts in self.accounts.items():
            risks = np.array([each.losses - each.cover for each in accounts])
            own = np.array([each.is_clearers_own for each in accounts])
            worst = int(np.where(own[:, None], risks, np.maximum(risks, 0)).sum(axis=0).argmax())
            rows = [
                (each.account, loss := int(each.losses[worst]), each.cover, rules.account_risk(loss, *each[1:3]))
                for each in accounts
            ]
            stress = MemberStress.objects.create(
                business_date=self.basis.day,
                member_id=member,
                segment=segment,
                scenario=self.names[segment][worst],
                risk=sum(row[-1] for row in rows),
            )
            copy_rows(
                AccountStress, ("stress_id", "account_id", "loss", "cover", "risk"), ((stress.pk, *row) for row in rows)
            )
