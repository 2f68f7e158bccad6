"""Each member's figures before and after a repair, for its approver and for the member."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Sum
from django.utils.translation import gettext as _

from accounts.models import Member
from clearing.models import Charge
from core.formats import pesos
from guarantees.models import MemberClose


class Figures(NamedTuple):
    cash: int = 0  # of its items in the daily settlement, with those of the members that it clears for
    margin: int = 0
    call_risk: int = 0


class Change(NamedTuple):
    member: Member
    before: Figures
    after: Figures

    def stored(self) -> dict[str, object]:
        return {"member": self.member.code, "before": self.before._asdict(), "after": self.after._asdict()}


def read_changes(stored: Sequence[Mapping[str, Any]]) -> list[Change]:
    members = Member.objects.select_related("clearing_member").in_bulk(field_name="code")
    return [Change(members[each["member"]], Figures(**each["before"]), Figures(**each["after"])) for each in stored]


def figures_of(day: date) -> dict[int, Figures]:
    charges = Charge.objects.filter(computed_on=day, is_paid_apart=False)
    cash: Counter[int] = Counter()
    for member, clearer, amount in charges.values_list("member", "member__clearing_member").annotate(Sum("amount")):
        cash[member] += amount
        if clearer:
            cash[clearer] += amount
    figures = {member: Figures(amount) for member, amount in cash.items()}
    for close in MemberClose.objects.filter(business_date=day).defer("sources"):
        call_risk = (close.limits or {}).get("call_risk", 0)
        figures[close.member_id] = Figures(cash[close.member_id], close.required, call_risk)
    return figures


def changes_between(before: Mapping[int, Figures], after: Mapping[int, Figures]) -> list[Change]:
    members = Member.objects.filter(pk__in={*before, *after}).select_related("clearing_member").order_by("code")
    changes = (Change(each, before.get(each.pk, Figures()), after.get(each.pk, Figures())) for each in members)
    return [change for change in changes if change.before != change.after]


def in_words(changes: Sequence[Change]) -> Iterator[tuple[str, str]]:
    if not changes:
        yield _("Result"), _("No member's cash or margin changes.")
    for member, before, after in changes:
        if before.cash != after.cash:
            label = _("%(member)s in the daily settlement") % {"member": member.code}
            yield label, f"{_side(before.cash)} → {_side(after.cash)}. {_difference(member, after.cash - before.cash)}"
        if before.margin != after.margin:
            label = _("Margin of %(member)s") % {"member": member.code}
            yield label, f"{pesos(before.margin)} → {pesos(after.margin)}"
        if before.call_risk != after.call_risk:
            label = _("Use of the LMC of %(member)s") % {"member": member.code}
            yield label, f"{pesos(before.call_risk)} → {pesos(after.call_risk)}"


def _side(cash: int) -> str:
    if not cash:
        return pesos(0)
    return (_("Receives %(amount)s") if cash > 0 else _("Pays %(amount)s")) % {"amount": pesos(abs(cash))}


def _difference(member: Member, difference: int) -> str:
    facts = {"member": member.clearer.code, "amount": pesos(abs(difference))}
    if difference < 0:
        return _("The change costs %(member)s %(amount)s.") % facts
    return _("The change gives %(member)s %(amount)s.") % facts
