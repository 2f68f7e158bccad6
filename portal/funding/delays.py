"""The cash of delays, dividends and late payments (arts. 4.6.1.3, 4.6.1.4, 4.4.3.24, 1.7.1.3)."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cache

from django.db.models import Q, prefetch_related_objects
from django.urls import reverse
from django.utils.translation import gettext as _

from clearing.arrears import debts
from clearing.corporate import dividends, entitlements
from clearing.corporate.entitlements import Party
from clearing.delays.costs import Costs
from clearing.delivery.withholding import LATE_PAYMENT
from clearing.financing import escrow
from clearing.models import CorporateAction, Debt, Delay, Entitlement
from core import ledger, transfers
from core.messages import Message
from core.refusals import Refusal
from market.sessions import Session
from portal.funding.gross import next_attempt
from portal.funding.lines import Concept, Line, State
from portal.funding.outlook import CASH_SETTLEMENTS, DIVIDENDS, LATE_DELIVERIES, MARGIN, Outlook

PARTIES = ("delay__seller", "delay__buyer", "payer", "receiver")


def _payer_of(party: Party) -> str:
    return (party.agent or party.account.member).code


def late_cash(outlook: Outlook) -> Iterator[Line]:
    for debt in Debt.objects.filter(member__in=outlook.members, paid_at=None).order_by("id"):
        payer, due_at = outlook.members[debt.member_id], outlook.when_open(Session.DEPOSITS, debt.next_try)
        yield Line(payer, due_at, Concept.LATE_CASH, -debt.amount, State.OVERDUE, reverse("late-cash"))


def open_delays(outlook: Outlook) -> Iterator[Line]:
    """The shares are taken to come when they are next asked for. Once they no longer are, the delay ends in cash."""
    theirs = outlook.paid_by_them("seller__") | outlook.paid_by_them("buyer__")
    costs_on = cache(Costs)
    for delay in Delay.objects.open().filter(theirs).ending_in_cash().with_parties().order_by("id"):
        leg, symbol = delay.seller.leg, delay.seller.instrument.symbol
        if leg and next_attempt(outlook, leg):
            continue  # its cash is the leg's
        due_at = min(outlook.next(run) for run in LATE_DELIVERIES)
        last_chance = outlook.calendar.add(delay.began_on, int(outlook.parameters["delay_days"]))
        to_seller, detail = delay.refund, _("If the late shares of %(symbol)s come")
        if leg or due_at.date() > last_chance:
            due_at = outlook.next(CASH_SETTLEMENTS, outlook.calendar.add(last_chance, 1))
            to_seller, detail = 0, _("Cash settlement of %(symbol)s, unless it is bought in")
            with suppress(Refusal):  # with no price it cannot be settled either
                to_seller = -costs_on(due_at.date()).cash_settlement(delay).amount
        for party, amount in ((delay.seller, to_seller), (delay.buyer, -to_seller)):
            words = detail % {"symbol": symbol}
            yield Line(_payer_of(party), due_at, Concept.DELAY, amount, State.ESTIMATED, delay.path, words)


def coming_dividends(outlook: Outlook) -> Iterator[Line]:
    """Known once it has been claimed, on its ex-date."""
    pending = Entitlement.objects.filter(status=Entitlement.Status.PENDING)
    unpaid = Q(is_applied=False) | Q(pk__in=pending.values("action"))
    actions = CorporateAction.objects.in_force().filter(unpaid, due_on__lte=outlook.last_day)
    for action in actions.exclude(kind=CorporateAction.Kind.SPLIT).select_related("instrument").order_by("id"):
        claimed = action.entitlements.filter(status=Entitlement.Status.PENDING).order_by("id")
        owed = [*claimed, *([] if action.is_applied else entitlements.missing_entitlements(action))]
        prefetch_related_objects(
            owed, *(f"{each}__{name}" for each in PARTIES for name in ("account__member", "agent"))
        )
        prefetch_related_objects(owed, "payer__trade")
        due_at, detail = outlook.next(DIVIDENDS, action.due_on), action.instrument.symbol
        for entitlement in owed:
            if not entitlement.pk and _expected_end(outlook, entitlement) < action.ex_date:
                continue
            state, cash = State.KNOWN if entitlement.pk else State.ESTIMATED, 0
            with suppress(Refusal):  # with no price it cannot be paid either
                cash = dividends.expected_cash(entitlement)
            payer, receiver = entitlements.parties_of(entitlement)
            for party, amount in ((payer, -cash), (receiver, cash)):
                yield Line(_payer_of(party), due_at, Concept.DIVIDEND, amount, state, action.path, detail)


def _expected_end(outlook: Outlook, entitlement: Entitlement) -> date:
    """The day on which its shares should come, or come back."""
    return outlook.day_of_next(MARGIN, entitlement.payer.settlement_date if entitlement.payer else date.min)


def awaiting_answer(outlook: Outlook) -> Iterator[Line]:
    """Cash that has been ordered, and that only its order still tells of."""
    concepts = {debts.PAYOUT: Concept.DELAY, LATE_PAYMENT: Concept.DELAY, escrow.SUBJECT: Concept.HELD_CASH}
    accounts = {ledger.cash_account(code): code for code in (*outlook.members.values(), *outlook.agents.values())}
    # Ids first, so that no order's body is read while all are answered.
    unanswered = list(transfers.unanswered_orders().values_list("id", flat=True))
    for order in Message.objects.filter(pk__in=unanswered, body__purpose__in=list(concepts)):
        is_dividend = order.reference.startswith(f"{dividends.SUBJECT}:")
        concept = Concept.DIVIDEND if is_dividend else concepts[order.body["purpose"]]
        for movement in transfers.movements_of(order):
            if movement.target in accounts:
                yield Line(accounts[movement.target], outlook.now, concept, movement.amount, State.KNOWN)
            if movement.source in accounts and concept != Concept.HELD_CASH:  # that one is still its leg's
                yield Line(accounts[movement.source], outlook.now, concept, -movement.amount, State.KNOWN)
