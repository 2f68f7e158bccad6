"""What is recovered from a defaulter goes back to those who bore its loss (art. 1.7.2.10, first paragraph)."""

from collections import Counter
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Member, User
from clearing.charges.models import Charge
from clearing.default import rules
from clearing.default.models import Default, Recovery
from clearing.default.pot import CAPITAL, POT, Pot
from clearing.default.report import payer_in_words
from core import audit, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.money import PESO
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal, Text

ARTICLE = "1.7.2.10"


def still_owed(default: Default) -> list[rules.Owed]:
    repayable = {layer for layers in rules.REPAID for layer in layers}
    owed: Counter[tuple[str, int, str]] = Counter()
    for row in (rules.Borne(**each) for each in (default.report or {}).get("borne", ())):
        if row.layer in repayable:
            owed[row.segment, row.layer, row.who] += row.amount
    for recovery in default.recoveries.all():
        for segment, layer, who, amount in recovery.repaid:
            owed[segment, layer, who] -= amount
    return [rules.Owed(*key, amount) for key, amount in owed.items() if amount]


def _repayments(default: Default, amount: int) -> list[rules.Owed]:
    if default.report is None:
        raise Refusal("not_closed_out", _("Only a default that has been closed out has a loss to recover."), ARTICLE)
    owed = still_owed(default)
    if not 0 < amount <= (most := sum(each.amount for each in owed)):
        message = _("A recovery is above zero, and at most the %(amount)s still to be repaid.")
        raise Refusal("exceeds_loss", message % {"amount": formats.pesos(most)}, ARTICLE, field="amount")
    return rules.repayments(amount, owed)


def who_is_repaid(default: Default, amount: int, **_rest: Any) -> list[tuple[Text, str]]:
    repaid = _repayments(default, amount)
    return [(payer_in_words(each.segment, each.layer, each.who), formats.pesos(each.amount)) for each in repaid]


@four_eyes("default.recover", gettext_lazy("Record a recovery"), Right.OPERATE, Recovery, effect=who_is_repaid)
@transaction.atomic
def record_recovery(
    *, actor: User | None, default: Default, amount: int, reference: str, recovered_by: Member | None = None
) -> Recovery:
    """The clearing house has the cash; or the member that recovered it hands it over in the next daily settlement."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    default.refresh_from_db()
    if default.recoveries.filter(reference=reference).exists():
        raise Conflict("already_recorded", _("This recovery is already recorded."), ARTICLE, field="reference")
    if recovered_by and recovered_by.clearing_member_id:
        raise Refusal("clearing_members_only", _("Choose a clearing member."), ARTICLE, field="recovered_by")
    repaid = _repayments(default, amount)
    recovery = Recovery(
        default=default, at=clock.now(), amount=amount, reference=reference, recovered_by=recovered_by, repaid=repaid
    )
    save_valid(recovery)
    pot = Pot(f"default:recovery{recovery.pk}", default.path, {}, Charge.Concept.RECOVERY)
    if recovered_by:
        pot.charge(recovered_by, -amount)
    else:
        pot.post(PESO, f"estate:{default.member.code}", POT, amount)
    totals: Counter[str] = Counter()
    for each in repaid:
        totals[each.who] += each.amount
    pot.post(PESO, POT, CAPITAL, totals.pop(rules.HOUSE, 0))
    for member in Member.objects.filter(code__in=totals):
        pot.charge(member, totals[member.code])
        text = gettext_noop("The next daily settlement repays you %(amount)s, recovered from %(member)s.")
        notify(
            users_with(Right.SIGN, member), text, default.path, amount=totals[member.code], member=default.member.code
        )
    audit.record(actor, "default.recovered", default, default.member.code, amount=amount, reference=reference)
    return recovery
