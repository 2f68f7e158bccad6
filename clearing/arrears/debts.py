"""Late cash. The clearing house pays the others from its credit line and collects from the clearing member."""

from datetime import datetime
from typing import Any

from django.db.models import Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts.models import Member
from clearing import retries
from clearing.arrears.late_interest import LATE_INTEREST
from clearing.arrears.models import Debt
from clearing.arrears.occasions import count_occasion
from clearing.fees.events import Concept, charge_wages
from clearing.netting.models import Instruction, Payment
from clearing.netting.rows import Row
from core import audit, clock, ledger, locks, transfers
from core.access import Right
from core.ledger import Transfer
from core.money import PESO, share_out
from core.notifications import notify, users_with
from core.transfers import Listener, Movement, Outcome

PASSING, CREDIT_LINE, RETAINED = (f"{ledger.HOUSE}:{name}" for name in ("delays", "credit", "retained"))
DEBT, PAYOUT, RELEASE = "debt", "passing", "retained"


def about(party: Any) -> dict[str, Any]:
    """The account and share of an instruction or a fraction, which the cash report names."""
    if isinstance(party, Instruction):
        return {"account": party.client_id or party.account_id, "symbol": party.instrument.symbol}
    return {"account": party.account_id, "symbol": party.trade.symbol}


def settle_cash(reference: str, party: Any, amount: int) -> None:
    """Pay `amount` to whoever pays for an instruction or a fraction, or if negative collect it."""
    if amount:
        member = party.account.member
        ends = (PASSING, ledger.cash_account((party.agent or member).code))
        movement = Movement(PAYOUT, member.clearer.pk, PESO, *(ends if amount > 0 else ends[::-1]), abs(amount))
        transfers.order(reference, PAYOUT, [movement], whole=True, concept=198 if amount > 0 else 197, **about(party))


def pay_back(reference: str, buyer: Instruction, amount: int) -> None:
    """Cash in place of shares. While their net payment is still owed, it first lowers that debt (our reading)."""
    unpaid = Debt.objects.filter(payment=buyer.payment_id, member=buyer.member.clearer, paid_at=None)
    debt = unpaid.filter(next_try__isnull=False).first() if buyer.payment_id and amount > 0 else None
    set_off = min(amount, debt.amount) if debt else 0
    if debt:
        _set_off(reference, debt, set_off)
    settle_cash(reference, buyer, amount - set_off)


def _set_off(reference: str, debt: Debt, amount: int) -> None:
    ledger.post([Transfer(f"set-off:{reference}", PESO, PASSING, CREDIT_LINE, amount)])
    debt.amount, debt.set_off = debt.amount - amount, debt.set_off + amount
    debt.save(update_fields=["amount", "set_off"])
    audit.record(None, "cash.set_off", debt, debt.member.code, amount=amount)
    text = gettext_noop("%(amount)s for shares that did not come was taken off your late cash. You still owe %(owed)s.")
    notify(users_with(Right.READ_FIRM, debt.member), text, "/late-cash/", amount=amount, owed=debt.amount)
    _charge_interest(debt, amount, f" −{debt.set_off}")
    if not debt.amount:
        _end(debt)


def cover_payment(payment: Payment) -> None:
    """A net payment falls on the clearing members whose instructions made it negative."""
    own = payment.instructions.filter(client=None).values_list(Coalesce("member__clearing_member", "member"))
    owing = {pk: -cash for pk, cash in own.annotate(total=Sum("cash")) if cash < 0}
    for pk, amount in zip(owing, share_out(-payment.amount, list(owing.values())), strict=True):
        if amount:
            _advance(Member.objects.get(pk=pk), amount, ledger.HOUSE, payment)
    payment.paid_at = clock.now()
    payment.save(update_fields=["paid_at"])


def _advance(member: Member, amount: int, to: str, payment: Payment | None = None) -> Debt:
    now = clock.now()
    debt = Debt.objects.create(member=member, payment=payment, amount=amount, since=now)
    ledger.post([Transfer(f"advance:{debt.pk}", PESO, CREDIT_LINE, to, amount)])
    note_late_cash(member, amount)
    _ask(debt)
    return debt


def advance_unpaid(movement: Movement) -> Debt:
    """Cash that only passes through the clearing house, and that its payer did not have."""
    return _advance(Member.objects.get(pk=movement.item), movement.amount, PASSING)


def note_late_cash(member: Member, amount: int) -> None:
    if count_occasion(member, clock.today()):
        charge_wages(member, Concept.DELAY, "delay_wages")
    audit.record(None, "cash.late", member, member.code, amount=amount)
    text = gettext_noop("%(amount)s was not paid in time. It is now collected from %(member)s.")
    readers = [*users_with(Right.READ_FIRM, member), *users_with(Right.OPERATE, None)]
    notify(readers, text, "/late-cash/", member=member.code, amount=amount)


def _ask(debt: Debt) -> None:
    retries.count_attempt(debt)
    movement = Movement(DEBT, debt.pk, PESO, ledger.cash_account(debt.member.code), CREDIT_LINE, debt.amount)
    transfers.order(f"{DEBT}:{debt.pk}:{debt.attempts}", DEBT, [movement], whole=True)


def chase_debts(now: datetime) -> int:
    return retries.chase(Debt.objects, _ask, now)


def _note_passing(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    [movement] = outcome.ordered
    if not any(outcome.moved):
        if movement.source == PASSING:
            raise ValueError("The payment system refused a payment of the clearing house")
        advance_unpaid(movement)


def _note_collection(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    debt = Debt.objects.get(pk=outcome.ordered[0].item)
    if not any(outcome.moved):
        retries.try_later(debt)
        return
    _charge_interest(debt, debt.amount)
    _end(debt)


def _charge_interest(debt: Debt, amount: int, part: str = "") -> None:
    today = clock.today()
    if days := (today - debt.since.astimezone(clock.BOGOTA).date()).days:
        unit = f"{debt.member.code} #{debt.pk}{part}"
        LATE_INTEREST.do(unit, today, member=debt.member_id, amount=amount, days=days)


def _end(debt: Debt) -> None:
    debt.paid_at = clock.now()
    debt.save(update_fields=["paid_at"])
    older = Debt.objects.filter(member=debt.member_id, paid_at=None, pk__lt=debt.pk).order_by("id").last()
    if older and debt.retained:  # shares also wait for their member's older debts
        older.retained += debt.retained
        older.save(update_fields=["retained"])
    elif held := [Movement(RELEASE, debt.pk, symbol, RETAINED, *rest) for symbol, *rest in debt.retained]:
        transfers.order(f"{RELEASE}:{debt.pk}", RELEASE, held)


class Retainer:
    """Delivery versus payment: the shares of a payer who still owes stay with the clearing house."""

    def __init__(self) -> None:
        unpaid = Debt.objects.filter(paid_at=None, payment__isnull=False)
        self.debts = {(debt.payment_id, debt.member_id): debt for debt in unpaid}

    def movement(self, row: Row, quantity: int) -> Movement:
        movement, debt = row.movement(quantity), self.debts.get((row.payment, row.clearer))
        if not debt or row.quantity < 0 or (row.kind == "osa" and not row.client):
            return movement
        debt.retained.append([row.symbol, movement.target, quantity])
        debt.save(update_fields=["retained"])
        return movement._replace(target=RETAINED)


def unpaid_debt(clearer: Member) -> str:
    unpaid = Debt.objects.filter(member=clearer, paid_at=None).exists()
    return _("Nothing is released while late cash is owed.") if unpaid else ""


LISTENERS: dict[str, Listener] = {PAYOUT: _note_passing, DEBT: _note_collection, RELEASE: transfers.expect_all}
