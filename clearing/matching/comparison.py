"""An agent's waiting packages against its clients' instructions. Nothing is stored: it is worked out when asked."""

from collections import defaultdict
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, NamedTuple

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, AccountGrant, Agent
from clearing.matching import rules
from clearing.matching.files import standing
from clearing.matching.models import ClientInstruction
from clearing.packages import contents
from clearing.packages.models import Package, PackageItem
from clearing.packages.rules import STEPS
from clearing.trades.flows import Flow, flows_of
from clearing.trades.models import Fraction
from core import clock, formats
from core.refusals import Refusal
from market import sessions


class Outcome(models.TextChoices):
    MATCHED = "matched", _("Matched")
    DIFFERENT = "different", _("Differs")
    UNKNOWN = "unknown", _("No instruction")


class Difference(NamedTuple):
    label: str
    traded: str
    instructed: str


class Line(NamedTuple):
    item: PackageItem
    fraction: Fraction
    instruction: ClientInstruction | None
    differences: tuple[rules.Difference, ...]
    parts: int  # how many trades were compared, together, with that instruction

    @property
    def outcome(self) -> Outcome:
        if self.instruction is None:
            return Outcome.UNKNOWN
        return Outcome.DIFFERENT if self.differences else Outcome.MATCHED

    @property
    def differences_in_words(self) -> list[Difference]:
        return [_in_words(each) for each in self.differences]


class Compared(NamedTuple):
    package: Package
    lines: list[Line]
    closed: Refusal | None  # why it cannot be admitted at this hour

    @property
    def matched(self) -> list[Line]:
        return [line for line in self.lines if line.outcome == Outcome.MATCHED]

    @property
    def unmatched(self) -> list[Line]:
        return [line for line in self.lines if line.outcome != Outcome.MATCHED]


@dataclass(frozen=True)
class Comparison:
    packages: list[Compared]
    unanswered: list[ClientInstruction]  # those that no trade answers yet

    @property
    def admissible(self) -> list[Compared]:
        return [each for each in self.packages if each.matched and not each.closed]

    @property
    def to_admit(self) -> list[Line]:
        return [line for each in self.admissible for line in each.matched]

    @property
    def to_exclude(self) -> list[Line]:
        return [line for each in self.admissible for line in each.unmatched]

    @property
    def takes_on(self) -> list[Flow]:
        return flows_of([line.fraction for line in self.to_admit])

    @property
    def version(self) -> str:
        """Changes whenever admitting would do something else. A fraction's terms never change."""
        acts = [[line.fraction.pk for line in lines] for lines in (self.to_admit, self.to_exclude)]
        return sha256(repr(acts).encode()).hexdigest()[:16]


def compare(agent: Agent, package: Package | None = None) -> Comparison:
    """Asking for one `package` gives it the same outcomes as asking for all."""
    now, calendar = clock.now(), sessions.calendar()
    current = standing(agent).filter(settlement_date__gt=calendar.add(now.date(), -1))
    instructions = {each.pk: each for each in current.order_by("id")}
    granted = Account.objects.filter(pk__in=AccountGrant.objects.filter(group=agent.group_id).values("content_object"))
    items = PackageItem.objects.filter(package__agent=agent, is_active=True, account__in=granted)
    offered = items.filter(package__state__in=list(STEPS["admit"].states))
    waiting = contents.changeable(offered, now)
    admitted = Fraction.objects.open().filter(
        agent=agent, account__in=granted, settlement_date__gt=calendar.add(now.date(), -1)
    )
    fractions = [*admitted.select_related("trade", "account__member").order_by("id"), *waiting]  # the admitted go first
    found = rules.match(
        {each.pk: _terms_of(each) for each in fractions}, {pk: each.terms for pk, each in instructions.items()}
    )
    match_of = {trade: each for each in found for trade in each.trades}
    item_of = {contents.place_of(each): each for each in offered.select_related("package__member")}
    lines = defaultdict(list)
    for fraction in waiting:
        item, match = item_of[contents.place_of(fraction)], match_of.get(fraction.pk)
        if match is None:
            lines[item.package].append(Line(item, fraction, None, (), 1))
        else:
            instruction = instructions[match.instruction]
            lines[item.package].append(Line(item, fraction, instruction, match.differences, len(match.trades)))
    shown = sorted((each for each in lines if package in (None, each)), key=lambda each: each.pk)
    used = {each.instruction for each in found}
    return Comparison(
        packages=[Compared(each, lines[each], _why_closed(lines[each])) for each in shown],
        unanswered=[each for pk, each in instructions.items() if pk not in used],
    )


def _terms_of(fraction: Fraction) -> rules.Terms:
    return rules.Terms(
        member=fraction.account.member.code,
        account=fraction.account.code,
        product=fraction.trade.product,
        side=fraction.side,
        symbol=fraction.trade.symbol,
        trade_date=fraction.trade.date,
        settlement_date=fraction.settlement_date,
        quantity=fraction.quantity,
        amount=fraction.amount,
        final_amount=fraction.return_amount or 0,
    )


def _why_closed(lines: list[Line]) -> Refusal | None:
    try:
        contents.require_sessions([line.fraction for line in lines], clock.now(), STEPS["admit"].articles[0])
    except Refusal as refusal:
        return refusal
    return None


def _in_words(difference: rules.Difference) -> Difference:
    field: Any = ClientInstruction._meta.get_field(difference.field)

    def shown(value: Any) -> str:
        if isinstance(value, int):
            return formats.number(value) if difference.field == "quantity" else formats.pesos(value)
        return str(dict(field.flatchoices).get(value, value))

    return Difference(str(capfirst(field.verbose_name)), shown(difference.traded), shown(difference.instructed))
