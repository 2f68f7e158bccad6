"""What the funding schedule says of a day is what the ledger moves on it, new business aside.

It is read after each close, and again after each act that may change that day's cash. From one reading to the next act,
and to the day's end, time alone must not change any payer's net.
"""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime

from accounts.models import Agent, Member
from benchmarks.simulator.history import Violation
from clearing.daily import services as daily
from clearing.depository.models import Shortage
from clearing.position_transfers.models import PositionTransfer
from clearing.trades.models import Fraction, Trade
from core import clock, ledger
from core.models import Entry
from core.money import PESO
from guarantees.calls.services import variation_calls
from guarantees.models import CollateralRequest
from market import sessions
from portal.funding.lines import Concept, Line
from portal.funding.schedule import schedule_of

# These move no cash on the day that was forecast, so the last reading must outlive them.
LEAVE_THE_DAY_ALONE = frozenset(
    {
        *("cash_trade", "derivative", "give_up", "answer_give_up", "package", "ask_transfer"),
        *("ask_hours", "bid", "letter", "end_letter", "price_jump"),
    }
)


def _lines_on(day: date) -> list[Line]:
    """A call is left out: nothing moves for it unless its member deposits, which is an act."""
    schedule = schedule_of([*Member.objects.all(), *Agent.objects.all()], [day])
    return [line for [each] in schedule.values() for line in each.lines if line.concept != Concept.MARGIN_CALL]


class Forecast:
    def __init__(self, day: date) -> None:
        self.made_at, self.day = clock.now(), day
        self.lines = _lines_on(day)
        self.waiting = list(Trade.objects.filter(status=Trade.Status.WAITING).values_list("pk", flat=True))

    def check_so_far(self, workers_back_at: datetime) -> None:
        """Before an act overtakes it: what has moved and what is still to come add up as they did."""
        if workers_back_at <= self.made_at and not Shortage.objects.filter(day=self.day).exists():
            self._compare(self._net_of(self.lines), self._net_of(_lines_on(self.day)), "is now the net of")

    def check(self, workers_back_at: datetime) -> bool:
        """At that day's end. Returns whether every kind of payment could be checked."""
        if workers_back_at > self.made_at:
            return False
        shortages = list(Shortage.objects.filter(day=self.day))
        if not shortages:
            self._compare(self._net_of(self.lines), _moved_on(self.day), "moved on")
            return True
        # What one firm lacks reaches its counterparties' cash, but not the daily settlement of those who can pay.
        said = self._net_of(line for line in self.lines if line.concept == Concept.DAILY_SETTLEMENT)
        moved = _moved_on(self.day, f"{daily.SUBJECT}:")
        for shortage in shortages:
            if shortage.instrument_id is None:
                said[shortage.firm] = moved[shortage.firm]
        self._compare(said, moved, "was the daily settlement of")
        return False

    def _compare(self, said: Counter[str], found: Counter[str], words: str) -> None:
        for payer in sorted(said.keys() | found.keys()):
            if said[payer] != found[payer] and payer not in self._only_estimated():
                lines = ", ".join(f"{each.concept.value} {each.amount:,}" for each in self.lines if each.payer == payer)
                told = f"{payer} was told {said[payer]:,} ({lines}) on {self.made_at:%d at %H:%M}"
                raise Violation(
                    "The funding schedule equals the ledger", f"{told}, and {found[payer]:,} {words} {self.day}"
                )

    def _only_estimated(self) -> set[str]:
        return self._payers_of_rejected() | self._payers_of_transferred() | self._called_yesterday()

    def _called_yesterday(self) -> set[str]:
        """What goes back of an intraday call on swaps is only an estimate."""
        return set(variation_calls(sessions.calendar().add(self.day, -1)).values_list("member__code", flat=True))

    def _payers_of_rejected(self) -> set[str]:
        """A trade that waited was only an estimate, and its cash may have been collected and given back."""
        rejected = Trade.objects.filter(pk__in=self.waiting, status=Trade.Status.REJECTED)
        firms = Fraction.objects.filter(trade__in=rejected).values_list("account__member__code", "agent__code")
        return {code for pair in firms for code in pair}

    def _payers_of_transferred(self) -> set[str]:
        """A scheduled transfer of positions can still fail, so it counts only from when it is recorded."""
        recorded = PositionTransfer.objects.filter(done_at__gt=self.made_at)
        payers = (f"{end}__{firm}__code" for end in ("source", "target") for firm in ("member", "custodian"))
        return {code for firms in recorded.values_list(*payers) for code in firms}

    def _net_of(self, lines: Iterable[Line]) -> Counter[str]:
        """A release is only an estimate: it is voided if its excess has gone."""
        voided = {each.path for each in CollateralRequest.objects.filter(kind="release", status="voided")}
        net: Counter[str] = Counter()
        for line in lines:
            net[line.payer] += 0 if line.url in voided else line.amount
        return net


def _moved_on(day: date, keys: str = "") -> Counter[str]:
    prefix, moved = ledger.cash_account(""), Counter[str]()
    for entry in Entry.objects.filter(business_date=day, asset=PESO, key__startswith=keys):
        for account, amount in ((entry.source, -entry.amount), (entry.target, entry.amount)):
            if account.startswith(prefix):
                moved[account.removeprefix(prefix)] += amount
    return moved
