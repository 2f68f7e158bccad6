"""The daily settlement: the charges of the last close, as one net payment per clearing member."""

import json
from datetime import date, datetime
from functools import partial

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts.models import Member
from accounts.positions.book import mark_changed
from clearing import retries
from clearing.arrears.debts import note_late_cash
from clearing.arrears.late_interest import LATE_INTEREST
from clearing.charges.models import Charge, DailySettlement
from core import audit, clock, ledger, locks, transfers
from core.access import Right
from core.database import copy_rows, query
from core.incidents.units import Units
from core.ledger import Transfer
from core.money import PESO
from core.notifications import notify, users_with
from core.transfers import Listener, Movement, Outcome
from core.workings import working
from guarantees.calls.models import MarginCall
from guarantees.calls.services import follow_calls
from guarantees.close import Shortfall, close_margins, close_structure, extraordinary_shortfalls
from guarantees.collateral.models import collateral_account

SUBJECT = "daily"
# Apart from the account through which trades settle, so that each is seen to be flat on its own.
HOUSE_DAILY = f"{ledger.HOUSE}:daily"
GUARANTEE = "_guarantee"


def charge_structure(day: date, clearing_member: int) -> None:
    _charge(day, close_structure(day, clearing_member))


def _charge(day: date, shortfalls: list[Shortfall]) -> None:
    """What an earlier close debited, and is still unpaid, will become collateral: only the rest is debited."""
    unpaid = Charge.objects.filter(concept__endswith=GUARANTEE, settlement__paid_at=None, is_paid_apart=False)
    earlier = unpaid.filter(computed_on__lt=day, member__in={each.member for each in shortfalls})
    sums = earlier.values_list("member", "account", "concept").annotate(Sum("amount"))
    debited = {(member, account, concept): -amount for member, account, concept, amount in sums}
    rows = []
    for member, account, purpose, required, held in shortfalls:
        concept, facts = purpose + GUARANTEE, {"required": required, "held": held}
        if coming := debited.get((member, account, concept), 0):
            facts["debited"] = coming
        if (amount := held + coming - required) < 0:
            rows.append((day, member, account, concept, amount, json.dumps(facts)))
    copy_rows(Charge, ("computed_on", "member_id", "account_id", "concept", "amount", "facts"), rows)


def charge_without_call(call: MarginCall) -> None:
    """If the last close debited a call that is now cancelled, and the morning has not come, it is debited anew."""
    waiting = Charge.objects.filter(concept=Charge.Concept.EXTRAORDINARY, settlement=None, is_paid_apart=False)
    for charge in waiting.filter(member=call.member_id, amount__lt=0):
        Charge.objects.filter(pk=charge.pk).update(is_paid_apart=True)
        Charge.objects.create(
            computed_on=charge.computed_on,
            member=call.member,
            concept=charge.concept,
            amount=-charge.amount,
            facts=working("−({:$})", charge.amount),
            is_paid_apart=True,
        )
        _charge(charge.computed_on, extraordinary_shortfalls(charge.computed_on, call.member_id))


def charge_shortfalls(day: date) -> dict[str, int]:
    """The close's margin run: what is missing now is debited tomorrow morning."""
    _charge(day, close_margins(day))
    for clearer, amount in _unsettled_by_clearer(Q()).items():
        if amount < 0:
            text = gettext_noop("The next daily settlement will debit %(amount)s.")
            notify(users_with(Right.SIGN, Member.objects.get(pk=clearer)), text, "/daily-settlement/", amount=-amount)
    return {"shortfalls": Charge.objects.filter(computed_on=day, concept__endswith=GUARANTEE).count()}


def _unsettled_by_clearer(which: Q) -> dict[int, int]:
    charges = Charge.objects.filter(which, settlement=None, is_paid_apart=False).annotate(
        clearer=Coalesce("member__clearing_member", "member")
    )
    return dict(charges.values_list("clearer").annotate(Sum("amount")).order_by("clearer"))


def settle_charges(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    earlier = Q(computed_on__lt=day, is_paid_apart=False)
    amounts = _unsettled_by_clearer(earlier)
    with Units("daily_settlement", day) as units:
        for member in Member.objects.filter(pk__in=amounts):
            amount = amounts[member.pk]
            units.do(member.code, partial(_settle, day, member, amount, earlier), amount=amount)
    return {"settlements": units.done}


def _settle(day: date, member: Member, amount: int, earlier: Q) -> None:
    settlement = DailySettlement.objects.create(business_date=day, member=member, amount=amount)
    structure = Member.objects.under(member.pk)
    Charge.objects.filter(earlier, settlement=None, member__in=structure).update(settlement=settlement)
    if settlement.amount:
        _order(settlement)
    else:
        _book(settlement)


def _unpaid_debits(clearer: int) -> QuerySet[DailySettlement]:
    return DailySettlement.objects.filter(member=clearer, paid_at=None, amount__lt=0)


def _order(settlement: DailySettlement) -> None:
    if settlement.amount > 0 and _unpaid_debits(settlement.member_id).exists():
        return  # a credit is sent once its member has paid what it owes (our reading of art. 1.7.1.3)
    ends = (ledger.cash_account(settlement.member.code), HOUSE_DAILY)
    source, target = ends if settlement.amount < 0 else ends[::-1]
    movement = Movement(SUBJECT, settlement.pk, PESO, source, target, abs(settlement.amount))
    retries.count_attempt(settlement)
    transfers.order(f"{SUBJECT}:{settlement.pk}:{settlement.attempts}", SUBJECT, [movement], whole=True)


def chase_unpaid(now: datetime) -> int:
    return retries.chase(DailySettlement.objects, _order, now)


def declare_late(day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    late = list(DailySettlement.objects.filter(business_date=day, paid_at=None, amount__lt=0))
    for settlement in late:
        note_late_cash(settlement.member, -settlement.amount)
    return {"late": len(late)}


def _note_outcome(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    settlement = DailySettlement.objects.get(pk=outcome.ordered[0].item, paid_at=None)
    if outcome.moved != [0]:
        _book(settlement)
        return
    retries.try_later(settlement)
    if settlement.attempts > 1:
        return
    text = gettext_noop("The daily settlement of %(member)s was not paid.")
    readers = [*users_with(Right.READ_FIRM, settlement.member), *users_with(Right.OPERATE, None)]
    notify(readers, text, f"/daily-settlement/?settlement={settlement.pk}", member=str(settlement.member))


def _book(settlement: DailySettlement) -> None:
    """Once it is paid, what was debited for a guarantee becomes cash collateral."""
    guarantees = settlement.charges.filter(concept__endswith=GUARANTEE)
    rows = list(guarantees.values_list("id", "concept", "member__code", "account", "account__code", "amount"))
    ledger.post(
        Transfer(
            f"charge:{pk}",
            PESO,
            HOUSE_DAILY,
            collateral_account(member, concept.removesuffix(GUARANTEE), code),
            -amount,
        )
        for pk, concept, member, _account, code, amount in rows
    )
    query(
        """INSERT INTO guarantees_holding AS h (member_id, purpose, account_id, quantity, reserved, leaving)
           SELECT member_id, left(concept, -%(suffix)s), account_id, -sum(amount), 0, 0 FROM clearing_charge
           WHERE settlement_id = %(settlement)s AND right(concept, %(suffix)s) = %(guarantee)s GROUP BY 1, 2, 3
           ON CONFLICT ON CONSTRAINT one_holding_per_key DO UPDATE SET quantity = h.quantity + excluded.quantity""",
        {"settlement": settlement.pk, "guarantee": GUARANTEE, "suffix": len(GUARANTEE)},
    )
    mark_changed({row[3] for row in rows if row[3]})
    settlement.paid_at = clock.now()
    settlement.save(update_fields=["paid_at"])
    audit.record(None, "daily_settlement.paid", settlement, settlement.member.code, amount=settlement.amount)
    follow_calls()
    if settlement.amount < 0:
        _charge_late_interest(settlement)
        for credit in DailySettlement.objects.filter(member=settlement.member, paid_at=None, amount__gt=0, attempts=0):
            _order(credit)


def _charge_late_interest(settlement: DailySettlement) -> None:
    today = clock.today()
    if days := (today - settlement.business_date).days:
        LATE_INTEREST.do(str(settlement), today, member=settlement.member_id, amount=-settlement.amount, days=days)


def unpaid_debit(clearer: Member) -> str:
    unpaid = _unpaid_debits(clearer.pk).exists()
    return _("Nothing is released while a daily settlement is unpaid.") if unpaid else ""


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
