"""What the funding schedule says after a close is what the ledger moves the next day, if nothing intervenes."""

from collections import Counter
from datetime import date, datetime

from accounts.models import Agent, Member
from benchmarks.simulator.history import Violation
from clearing.depository.models import Shortage
from core import clock, ledger
from core.models import Entry
from core.money import PESO
from guarantees.models import CollateralRequest
from market import sessions
from portal.funding.lines import Line
from portal.funding.schedule import schedule_of


class Forecast:
    def __init__(self) -> None:
        self.made_at = clock.now()
        self.day = sessions.calendar().add(self.made_at.date(), 1)
        schedule = schedule_of([*Member.objects.all(), *Agent.objects.all()], [self.day])
        self.lines = [line for [day] in schedule.values() for line in day.lines]

    def check(self, workers_back_at: datetime) -> None:
        """At that day's end. The caller drops a forecast that an act has overtaken."""
        if workers_back_at > self.made_at or Shortage.objects.filter(day=self.day).exists():
            return
        said, moved = self._said(), _moved_on(self.day)
        for payer in sorted(said.keys() | moved.keys()):
            if said[payer] != moved[payer]:
                lines = ", ".join(f"{each.concept.value} {each.amount:,}" for each in self._lines_of(payer))
                detail = f"{payer} was told {said[payer]:,} ({lines}), and {moved[payer]:,} moved on {self.day}"
                raise Violation("The funding schedule equals the next day's ledger", detail)

    def _lines_of(self, payer: str) -> list[Line]:
        return [line for line in self.lines if line.payer == payer]

    def _said(self) -> Counter[str]:
        """A release is only an estimate: it is voided if its excess has gone."""
        voided = {each.path for each in CollateralRequest.objects.filter(kind="release", status="voided")}
        said: Counter[str] = Counter()
        for line in self.lines:
            said[line.payer] += 0 if line.url in voided else line.amount
        return said


def _moved_on(day: date) -> Counter[str]:
    prefix, moved = ledger.cash_account(""), Counter[str]()
    for entry in Entry.objects.filter(business_date=day, asset=PESO):
        for account, amount in ((entry.source, -entry.amount), (entry.target, entry.amount)):
            if account.startswith(prefix):
                moved[account.removeprefix(prefix)] += amount
    return moved
