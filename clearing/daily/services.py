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
SET_OFF = f"{ledger.HOUSE}:set-off"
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
    """What closes debited while a call stood, and is unpaid, is taken back; what is needed without it is debited anew.

    A daily settlement that has been ordered keeps its amount, and the next one gives that part back.
    """
    unpaid = Charge.objects.filter(member=call.member_id, settlement__paid_at=None, is_paid_apart=False)
    since = call.issued_at.astimezone(clock.BOGOTA).date()
    debits = list(unpaid.filter(concept=Charge.Concept.EXTRAORDINARY, computed_on__gte=since, amount__lt=0))
    for debit in debits:
        Charge.objects.filter(pk=debit.pk).update(is_paid_apart=True, settlement=None)
        same = {"computed_on": debit.computed_on, "member": call.member}
        reversal = {"amount": -debit.amount, "facts": working("−({:$})", debit.amount)}
        Charge.objects.create(concept=debit.concept, is_paid_apart=True, **same, **reversal)
        if debit.settlement_id:
            stays = {"amount": debit.amount, "facts": debit.facts, "settlement_id": debit.settlement_id}
            for terms in (stays, reversal):
                Charge.objects.create(concept=Charge.Concept.CANCELLED_CALL, **same, **terms)
    if debits:
        last_close = call.member.closes.latest("business_date").business_date
        _charge(last_close, extraordinary_shortfalls(last_close, call.member_id))


def charge_margins(day: date) -> None:
    _charge(day, close_margins(day))


def charge_shortfalls(day: date) -> dict[str, int]:
    """The close's margin run: what is missing now is debited tomorrow morning."""
    charge_margins(day)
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
    """A credit is set off against the debits that its member has not paid (our reading of art. 1.7.1.3)."""
    unpaid = list(DailySettlement.objects.filter(member=settlement.member_id, paid_at=None).order_by("id"))
    awaiting_answer = [each for each in unpaid if each.attempts and each.next_try is None]
    if settlement not in unpaid or settlement in awaiting_answer:
        return  # it has just gone with another
    sets_off = min(each.amount for each in unpaid) < 0 < max(each.amount for each in unpaid)
    if sets_off and awaiting_answer:
        retries.try_later(settlement)
        return
    others = [each for each in unpaid if each != settlement] if sets_off else []
    net = settlement.amount + sum(each.amount for each in others)
    if not net:
        _book_together(settlement, others)
        return
    ends = (ledger.cash_account(settlement.member.code), HOUSE_DAILY)
    source, target = ends if net < 0 else ends[::-1]
    movement = Movement(SUBJECT, settlement.pk, PESO, source, target, abs(net))
    for each in (settlement, *others):
        retries.count_attempt(each)
    context = {"set_off": [each.pk for each in others]} if others else {}
    transfers.order(f"{SUBJECT}:{settlement.pk}:{settlement.attempts}", SUBJECT, [movement], whole=True, **context)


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
    others = list(DailySettlement.objects.filter(pk__in=outcome.context.get("set_off", ()), paid_at=None))
    if outcome.moved != [0]:
        _book_together(settlement, others)
        return
    for each in (settlement, *others):
        retries.try_later(each)
    if settlement.attempts > 1:
        return
    text = gettext_noop("The daily settlement of %(member)s was not paid.")
    readers = [*users_with(Right.READ_FIRM, settlement.member), *users_with(Right.OPERATE, None)]
    notify(readers, text, f"/daily-settlement/?settlement={settlement.pk}", member=str(settlement.member))


def _book_together(carrier: DailySettlement, others: list[DailySettlement]) -> None:
    """The net moved in the carrier's name. The ledger hands each of the others its part of it."""
    for other in filter(lambda each: each.amount, others):
        ends = (HOUSE_DAILY, SET_OFF) if other.amount > 0 else (SET_OFF, HOUSE_DAILY)
        ledger.post(
            Transfer(
                f"{transfers.ledger_prefix(SUBJECT, pk)}set-off-{other.pk}", PESO, source, target, abs(other.amount)
            )
            for pk, (source, target) in ((other.pk, ends), (carrier.pk, ends[::-1]))
        )
    for settlement in (*others, carrier):
        _book(settlement)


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


def _charge_late_interest(settlement: DailySettlement) -> None:
    today = clock.today()
    days = (today - settlement.business_date).days
    if not days:
        return
    never_owed = settlement.charges.filter(concept=Charge.Concept.CANCELLED_CALL, amount__lt=0)
    owed = never_owed.aggregate(total=Sum("amount", default=0))["total"] - settlement.amount
    if owed > 0:
        LATE_INTEREST.do(str(settlement), today, member=settlement.member_id, amount=owed, days=days)


def unpaid_debit(clearer: Member) -> str:
    unpaid = _unpaid_debits(clearer.pk).exists()
    return _("Nothing is released while a daily settlement is unpaid.") if unpaid else ""


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
