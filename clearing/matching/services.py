"""An agent admits, in one act, every trade that matches its client's instruction."""

from collections import defaultdict
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Agent, User
from clearing.matching.comparison import Comparison, Line, compare
from clearing.matching.files import agent_of
from clearing.packages.models import Package
from clearing.packages.services import act_on_package
from clearing.trades.flows import in_words
from core import formats, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.refusals import Conflict, Forbidden, Refusal

ARTICLE = "4.4.6.5"


class Admission(NamedTuple):
    admitted: int
    excluded: int


def _as_seen(agent: Agent, version: str, package: Package | None) -> Comparison:
    comparison = compare(agent, package)
    if comparison.version != version:
        message = _("The packages or the instructions have changed since you saw them. Nothing was done: look again.")
        raise Conflict("already_changed", message, ARTICLE)
    return comparison


def _effect(*, agent: Agent, version: str, package: Package | None = None) -> list[tuple[str, Any]]:
    comparison = _as_seen(agent, version, package)
    return [
        (_("Trades to admit"), formats.number(len(comparison.to_admit))),
        (_("Trades to exclude"), formats.number(len(comparison.to_exclude))),
        *in_words(comparison.takes_on),
    ]


@four_eyes("matching.admit", gettext_lazy("Admit the trades that match"), Right.PACKAGE, effect=_effect)
@transaction.atomic
def admit_matched(*, actor: User, agent: Agent, version: str, package: Package | None = None) -> Admission:
    """All or nothing, and only what the comparison with that `version` showed.

    A package is admitted whole, so its other trades are excluded first (arts. 4.4.6.12 to 4.4.6.14). One in which
    nothing matches goes on waiting.
    """
    if agent_of(actor) != agent:
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    comparison = _as_seen(agent, version, package)
    if not comparison.admissible:
        closed = next((each.closed for each in comparison.packages if each.matched), None)
        raise closed or Refusal("nothing_matches", _("No waiting trade matches an instruction."), ARTICLE)
    for compared in comparison.admissible:
        by_cause = defaultdict(list)
        for line in compared.unmatched:
            by_cause[_cause_of(line)].append(line)
        for cause, lines in by_cause.items():
            trades = ", ".join(line.fraction.trade.trade for line in lines)
            terms: dict[str, Any] = {"cause": f"{cause} ({trades})", "item_ids": [line.item.pk for line in lines]}
            act_on_package(actor=actor, package=compared.package, action="exclude", **terms)
        act_on_package(actor=actor, package=compared.package, action="admit")
    return Admission(admitted=len(comparison.to_admit), excluded=len(comparison.to_exclude))


def _cause_of(line: Line) -> str:
    """It names what differs, and keeps the client's own figures from the member."""
    if line.instruction is None:
        return _("The client has given no instruction")
    fields = ", ".join(each.label.lower() for each in line.differences_in_words)
    return _("The client's instruction differs in: %(fields)s") % {"fields": fields}
