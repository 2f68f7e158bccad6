"""All that shared code asks of a product. The defaults are those of a plain sale of shares."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import TYPE_CHECKING

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.positions.book import Deal
from accounts.sas.models import Account, AccountQuerySet
from accounts.segments import AccountSegment, segment_of
from clearing.trades.answers import (
    Articles,
    CashFlow,
    EarlyTerms,
    FeeDue,
    Party,
    PenaltyRates,
    PlannedLeg,
    Pledged,
    Roles,
    Sessions,
    Terms,
)
from clearing.trades.rules import Conditions, Listing, Report, trade_amount, value_at_price_of
from core import clock
from core.money import round_pesos
from core.refusals import Refusal, Text
from core.registry import Registry
from market import sessions
from market.sessions import Session, Window

if TYPE_CHECKING:
    from clearing.trades.legs import Leg
    from clearing.trades.models import Fraction, Trade
    from clearing.trades.reference import Reference
    from guarantees.basis import Basis
    from guarantees.limits.checker import LimitChecker
    from market.models import Instrument


class Product(ABC):
    code: str
    label: Text
    aliases: tuple[str, ...] = ()  # other names for it in a file
    book: str  # of the accounts that hold it, which decides its segment and its margin
    articles: Articles
    sessions: Sessions
    roles = Roles(buyer=gettext_lazy("Buy"), seller=gettext_lazy("Sell"))

    @property
    def segment(self) -> AccountSegment:
        return segment_of(self.book)

    # Its report
    needs_price = True
    end_terms: tuple[str, ...] = ()  # which of `end_date` and `end_amount` it has
    options: tuple[str, ...] = ()  # the optional columns that only some products have
    amount_is_quantity_by_price = True
    price_is_per = 1  # units of its quantity
    most_quantity = 10**11

    def facts_of(self, trade: Trade) -> Iterable[tuple[Text, str]]:
        """What its page shows besides the usual terms."""
        return ()

    # Acceptance. A product that `waits` is decided trade by trade, and settles gross.
    waits = False
    takes_unknown_foreign = False  # their account is in an omnibus of the cash book, whatever the product's own

    def usable_accounts(self, day: date) -> AccountQuerySet:
        return Account.objects.taking_trades(self.book, day, or_unknown_foreign=self.takes_unknown_foreign)

    examines_accounts = False  # whether `objection_to` needs the accounts that a report names

    def listing(self, conditions: Conditions) -> Listing:
        return Listing(known=conditions.shares, eligible=conditions.eligible)

    def terms_of(self, report: Report, reference: Reference) -> Terms:
        """Asked while the batch is being copied in, so it must not query."""
        return Terms(reference.settlement_date, trade_amount(report.quantity, report.price))

    def objection_to(self, report: Report, deal: Deal, reference: Reference, checker: LimitChecker) -> str:
        """Its own reason to reject a trade that does not wait, or nothing."""
        return ""

    def is_eligible(self, instrument: Instrument) -> bool:
        """Asked again for as long as a trade waits."""
        return instrument.is_eligible

    def has_valid_term(self, trade: Trade) -> bool:
        return bool(
            trade.end_date and trade.end_date > trade.date and sessions.calendar().is_business_day(trade.end_date)
        )

    def final_amount(self, trade: Trade) -> int | None:
        return trade.end_amount

    def objection_to_terms(self, trade: Trade) -> str:
        """Its own reason to reject at once a trade that would wait, or nothing."""
        return ""

    def lacks(self, trade: Trade, fractions: Sequence[Fraction], now: datetime) -> str:
        """The reason for which a trade still waits, or nothing."""
        return ""

    def owed_ahead(self, trade: Trade, fractions: Sequence[Fraction]) -> Mapping[str, int]:
        """What each ledger account gives beforehand, where acceptance depends on that."""
        return {}

    def has_waited_enough(self, trade: Trade, reason: str, now: datetime) -> bool:
        """Whether it is rejected before its session ends."""
        return False

    # Its position
    has_return_leg = False  # then the position is that leg, the other way round
    return_label: Text = ""  # what the return leg's amount is called
    seller_cash_sign = 1  # −1 where the position's seller also pays its amount
    settles_amount = True  # false where only gains and losses are paid
    ending_job = "netting"  # the job that ends the positions due on its day, unless they settle gross

    def not_ended(self) -> Q | None:
        """Which of its fractions are still a position, if their settlement date does not tell."""
        return None

    # Allocation, agents and annulment
    is_split = True
    is_fixed_once_accepted = False
    is_given_up = False
    leaves_daily_account_when_due = True  # otherwise, at the close of its own day

    @abstractmethod
    def check_allocatable(self, trade: Trade, now: datetime) -> None:
        """Refuses if the trade's accounts can no longer change, or not at this hour."""

    def check_annulment_time(self, trade: Trade, now: datetime) -> None:
        if now >= clock.at(trade.date, sessions.windows(trade.date)[Session.CLOSE].opens):
            message = _("A trade can be annulled only on its own day, before the close.")
            raise Refusal("too_late", message, self.articles.annulment)

    def open_to_agents(self, today: date) -> Q | None:
        """Which of its accepted and unsettled fractions can still change agent, if any can."""
        return None if self.is_fixed_once_accepted or not self.sessions.agents else Q()

    def standing_agent(self, account: Account) -> int | None:
        """The agent that settles for the account without admitting each trade, if the product has such."""
        return None

    def agents_session(self, *, is_due_today: bool) -> Session:
        session = self.sessions.agents_when_due if is_due_today else None
        session = session or self.sessions.agents
        if session is None:
            raise Refusal("not_available", _("Some or all of those trades cannot be packaged now."), "4.4.6.2")
        return session

    # Legs
    is_netted = False
    return_is_excludable = False

    def legs_of(self, trade: Trade) -> list[PlannedLeg]:
        """Those that a trade that waited has from its acceptance."""
        return []

    def prepare_legs(self, now: datetime) -> bool:
        """Whether it has ordered something that the depository must answer before any leg goes."""
        return False

    def leg_hour(self, leg: Leg, windows: Mapping[Session, Window], *, awaits_agent: bool) -> time:
        if awaits_agent and leg.kind != leg.Kind.RETURN:
            return windows[self.sessions.legs_wait_for_agents].closes
        return windows[self.sessions.legs_open].opens

    def flow_of(self, leg: Leg, fraction: Fraction) -> CashFlow:
        return CashFlow(fraction.shares_received, fraction.cash_received)

    def custody_of(self, fraction: Fraction) -> str | None:
        """The ledger account that keeps the shares it receives, if that is not its own."""
        return None

    def pledged_by(self, fraction: Fraction) -> Pledged | None:
        """What is released to its account so that it can deliver."""
        return None

    def after_leg(self, leg: Leg, fractions: Sequence[Fraction]) -> None:
        """The leg has settled."""
        return

    # Early settlement
    early: EarlyTerms | None = None

    def check_early(self, trade: Trade, today: date) -> None:
        """Its own refusals."""
        return

    def imposes_repricing(self, *, by_seller: bool, has_recall: bool) -> bool:
        return False

    def is_early_unilateral(self, *, by_seller: bool, reprices: bool, has_recall: bool) -> bool:
        return False

    def repriced(self, initial: int, final: int, old_days: int, new_days: int) -> int:
        return final

    # Delays and dividends
    delay_ends_in_cash = True  # with a daily penalty, and then a buy-in or a cash settlement
    delay_passes_dividends = True
    buyer_passes_dividends = False

    def refund(self, pending: int, seller: Party, buyer: Party) -> int:
        """Stage 6 of art. 4.4.3.20: at the lesser price of the pair's instructions."""
        return round_pesos(min(value_at_price_of(pending, each.quantity, each.cash) for each in (seller, buyer)))

    def penalty_rate(self, rates: PenaltyRates) -> Decimal:
        return rates.usury

    def cash_floors(self, pending: int, parties: Sequence[Party], close_on: Callable[[date], Decimal]) -> list[Decimal]:
        """The values below which `pending` shares are not settled in cash."""
        return [value_at_price_of(pending, each.quantity, each.cash) for each in parties]

    # Fees
    def fees(self, basis: Basis) -> Iterable[FeeDue]:
        """Those of the day that is closing."""
        return ()


PRODUCTS = Registry[Product]("CRCC_PRODUCTS")


def codes_where(answer: Callable[[Product], object]) -> list[str]:
    return [code for code, product in PRODUCTS.items() if answer(product)]


def netted_product() -> Product:
    """Positions that net are keyed without their product, so only one product can."""
    [code] = codes_where(lambda product: product.is_netted)
    return PRODUCTS[code]
