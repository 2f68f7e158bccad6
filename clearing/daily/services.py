"""The daily settlement: the charges of the last close, as one net payment per clearing member."""

import json
from datetime import date, datetime
from functools import partial

from django.db.models import Q, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts.models import Member
from accounts.positions.book import mark_changed
from clearing import retries
from clearing.arrears.debts import note_late_cash
from clearing.charges.models import Charge, DailySettlement
from core import audit, clock, ledger, locks, transfers
from core.access import Right
from core.database import copy_rows, query
from core.incidents.units import Units
from core.ledger import Transfer
from core.money import PESO
from core.notifications import notify, users_with
from core.transfers import Listener, Movement, Outcome
from guarantees.calls.services import follow_calls
from guarantees.close import Shortfall, close_margins, close_structure
from guarantees.collateral.models import collateral_account

SUBJECT = "daily"
# Apart from the account through which trades settle, so that each is seen to be flat on its own.
HOUSE_DAILY = f"{ledger.HOUSE}:daily"
GUARANTEE = "_guarantee"


def charge_structure(day: date, clearing_member: int) -> None:
    _charge(day, close_structure(day, clearing_member))


def _charge(day: date, shortfalls: list[Shortfall]) -> None:
    rows = [
        (day, member, account, purpose + GUARANTEE, held - required, json.dumps({"required": required, "held": held}))
        for member, account, purpose, required, held in shortfalls
    ]
    copy_rows(Charge, ("computed_on", "member_id", "account_id", "concept", "amount", "facts"), rows)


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


def _order(settlement: DailySettlement) -> None:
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


def unpaid_debit(clearer: Member) -> str:
    unpaid = DailySettlement.objects.filter(member=clearer, paid_at=None, amount__lt=0).exists()
    return _("Nothing is released while a daily settlement is unpaid.") if unpaid else ""


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
