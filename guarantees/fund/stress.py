"""Each close's stress risk, by account and clearing member (art. 1.6.2.9(1))."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from accounts.models import Account
from accounts.sas.models import HOUSE_KINDS
from core.database import copy_rows
from core.moved import forward
from guarantees.basis import Basis
from guarantees.fund import rules
from guarantees.fund.models import AccountStress, MemberStress, Segment
from guarantees.margin.book import Margined
from guarantees.margin.rules import Line
from guarantees.segments import SEGMENTS, book_kinds


class Stressed(NamedTuple):
    account: int
    cover: int
    is_clearers_own: bool
    losses: np.ndarray


class _AccountRisk(NamedTuple):
    account_id: int
    loss: int
    cover: int
    risk: int


def _worst_scenario(accounts: Sequence[Stressed]) -> int:
    risks = np.array([each.losses - each.cover for each in accounts])
    own = np.array([each.is_clearers_own for each in accounts])
    counted = np.where(own[:, None], risks, np.maximum(risks, 0))
    return int(counted.sum(axis=0).argmax())


def _risk_in(scenario: int, stressed: Stressed) -> _AccountRisk:
    loss = int(stressed.losses[scenario])
    risk = rules.account_risk(loss, stressed.cover, is_clearers_own=stressed.is_clearers_own)
    return _AccountRisk(stressed.account, loss, stressed.cover, risk)


class StressRun:
    """Is shown each account as the close margins it."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        houses = Account.objects.filter(member__clearing_member=None, kind__in=HOUSE_KINDS)
        self.kinds = dict(houses.values_list("id", "kind"))
        self.accounts: dict[tuple[int, str], list[Stressed]] = defaultdict(list)
        self.scenarios = {code: segment.stress_scenarios(basis) for code, segment in SEGMENTS.items()}
        self.segment_codes = {book: code for code, segment in SEGMENTS.items() for book in segment.books}
        self.book_kinds = book_kinds()

    def add(self, margined: Margined, lines: Sequence[Line], required: int, collateral: int) -> None:
        book = margined.book
        if not self.book_kinds[book.account_book].has_positions(book):
            return
        segment = self.segment_codes[book.account_book]
        collateral = self.book_kinds[book.account_book].collateral_under_stress(book, lines, collateral)
        house_kind = self.kinds.get(margined.account)
        stressed = Stressed(
            margined.account,
            cover=required if house_kind else max(required, collateral),
            is_clearers_own=house_kind == Account.Kind.OWN,
            losses=self.scenarios[segment].of(book),
        )
        self.accounts[margined.clearing_member, segment].append(stressed)

    def store(self) -> None:
        for (member, segment), accounts in self.accounts.items():
            worst = _worst_scenario(accounts)
            rows = [_risk_in(worst, each) for each in accounts]
            stress = MemberStress.objects.create(
                business_date=self.basis.day,
                member_id=member,
                segment=segment,
                scenario=self.scenarios[segment].names[worst],
                risk=sum(row.risk for row in rows),
            )
            copy_rows(AccountStress, ("stress_id", *_AccountRisk._fields), ((stress.pk, *row) for row in rows))

    # Released names of what the segments' scenarios hold.
    names = property(lambda self: {code: self.scenarios[code].names for code in Segment})
    moves = property(lambda self: self.scenarios[Segment.EQUITIES].moves)
    groups = property(lambda self: self.scenarios[Segment.EQUITIES].groups)
    contracts = property(lambda self: self.scenarios[Segment.DERIVATIVES])


forward(__name__, {"guarantees.fund.share_losses": "SIGNS EQUITY_NAMES"})
