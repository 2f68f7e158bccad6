"""The shapes in which a product answers."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, Protocol

from core.refusals import Text
from market.sessions import Session


class Roles(NamedTuple):
    buyer: Text
    seller: Text


@dataclass(frozen=True, kw_only=True)
class Articles:
    acceptance: str
    allocation: str
    annulment: str = "4.2.3.4"
    retake: str = "4.4.6.17"
    agents_return: str = "4.4.6.11"
    agents_exclusion: str = "4.4.6.14"


@dataclass(frozen=True, kw_only=True)
class Sessions:
    acceptance: Session
    allocation: Session
    allocation_when_due: Session | None = None
    agents: Session | None = None
    agents_when_due: Session | None = None
    legs_open: Session = Session.CASH_EARLY  # a gross leg goes when this one opens,
    legs_wait_for_agents: Session = Session.CASH_AGENTS_DUE  # or when this one closes,
    legs_end: Session = Session.CASH_SETTLEMENT  # and is late when this one does


@dataclass(frozen=True, kw_only=True)
class EarlyTerms:
    article: str
    session: Session
    formula: str = ""  # of the re-pricing, over {initial}, {final} and {days}; empty if there is none


class Terms(NamedTuple):
    due: date  # its settlement date or expiry
    amount: int


class PlannedLeg(NamedTuple):
    kind: str
    due_on: date


class CashFlow(NamedTuple):
    """What an account receives in a leg."""

    shares: int
    cash: int


class Pledged(NamedTuple):
    ledger_account: str
    quantity: int


class Party(Protocol):
    """One instruction of a delay."""

    @property
    def quantity(self) -> int: ...

    @property
    def cash(self) -> int: ...

    @property
    def settlement_date(self) -> date: ...


class PenaltyRates(NamedTuple):
    ibr: Decimal
    spread: Decimal
    usury: Decimal


class FeeDue(NamedTuple):
    member_id: int
    concept: str
    amount: int
    working: dict[str, Any]
