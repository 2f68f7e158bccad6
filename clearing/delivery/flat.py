"""The clearing house's own account in a session: what it lends it, and that it ends flat."""

from collections import Counter
from datetime import date, time

from django.db.models import Q, Sum
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from clearing.arrears.debts import CREDIT_LINE
from clearing.delivery.answers import SettlementIncomplete
from clearing.delivery.confirmations import LATE
from clearing.delivery.withholding import LATE_PAYMENT
from clearing.netting import holds
from clearing.netting.models import Instruction, Payment
from clearing.netting.part import Part
from clearing.netting.rows import rows_of
from clearing.trades.pools import FIELDS, SCOPE, Pool, in_pools
from core import clock, ledger, transfers
from core.incidents.models import Incident
from core.incidents.setbacks import Remedy, words
from core.ledger import Entry, Transfer
from core.money import PESO

Status = Instruction.Status
BRIDGE = "bridge:"


def bridge_held_payers(part: Part) -> None:
    """The credit line stands in for a payer that the house could not ask, so that the others are paid on time.

    That is no debt of the payer's, and it is repaid once the payer has caught up.
    """
    payers = part.held_payers if part.payers is None else part.payers
    if not payers or part.pools is not None:
        return
    posted = set(Entry.objects.filter(key__startswith=BRIDGE).values_list("key", flat=True))
    for payment in Payment.objects.filter(pk__in=payers, business_date=part.day, amount__lt=0):
        lent, repaid = f"{BRIDGE}{payment.pk}", f"{BRIDGE}{payment.pk}:repaid"
        if not payment.paid_at and lent not in posted:
            ledger.post([Transfer(lent, PESO, CREDIT_LINE, ledger.HOUSE, -payment.amount)])
        elif payment.paid_at and lent in posted and repaid not in posted:
            ledger.post([Transfer(repaid, PESO, ledger.HOUSE, CREDIT_LINE, -payment.amount)])


def check_cash_adds_up(day: date) -> None:
    """If what is paid in is not what is paid out, no payer's figure can be trusted."""
    if gap := Payment.objects.filter(business_date=day).aggregate(total=Sum("amount", default=0))["total"]:
        text = gettext_noop("The day's net payments are out by %(amount)s, so nothing is paid out. Run crcc verify.")
        raise SettlementIncomplete(words(text, amount=abs(gap)), Remedy(_("See the instructions"), "/instructions/"))


def check_settled(day: date) -> dict[str, int]:
    """At the session's end all is settled, in delay or held, and the house keeps only what the held ones explain."""
    todays = holds.part_not_held(day).todays()
    unsettled = todays.exclude(status__in=[Status.SETTLED, Status.DELAYED]).count()
    stray = _stray_holdings(day)
    if unsettled or stray:
        text = gettext_noop("Instructions still unsettled: %(count)s. The clearing house still holds: %(held)s.")
        assets = ", ".join(f"{amount} {asset}" for asset, amount in stray.items()) or "0"
        cause = words(text, count=str(unsettled), held=assets)
        raise SettlementIncomplete(cause, Remedy(_("See the instructions"), "/instructions/"))
    return {"settled": todays.filter(status=Status.SETTLED).count()}


def _stray_holdings(day: date) -> dict[str, int]:
    """What was held may have come in on an earlier day, so then the whole ledger is read."""
    was_open = Q(closed_at=None) | Q(closed_at__gte=clock.at(day, time.min))
    days = set(Incident.objects.filter(was_open, scope=SCOPE).values_list("business_date", flat=True))
    if not days:
        return ledger.balances(ledger.HOUSE, since=day)
    holdings = Counter(ledger.balances(ledger.HOUSE))
    holdings.subtract(_shares_of_unfinished_pools(days))
    holdings.subtract(_late_shares_on_their_way())
    holdings[PESO] -= _cash_of_unfinished_payments()
    return {asset: amount for asset, amount in holdings.items() if amount}


def _shares_of_unfinished_pools(days: set[date]) -> Counter[str]:
    own = Instruction.objects.filter(payment__business_date__in=days, client=None)
    unfinished = own.filter(status=Status.SENT, pending__gt=0).values_list(*FIELDS).distinct()
    shares: Counter[str] = Counter()
    for row in rows_of(own.filter(in_pools(Pool(*each) for each in unfinished))):
        shares[row.symbol] -= row.received
    return shares


def _late_shares_on_their_way() -> Counter[str]:
    """Those whose order to their buyer is stuck."""
    shares: Counter[str] = Counter()
    for order in transfers.unanswered_orders([LATE, LATE_PAYMENT]):
        context = order.body["context"]
        if order.body["purpose"] == LATE_PAYMENT:
            shares[context["symbol"]] += context["quantity"]
        for each in transfers.movements_of(order):
            if each.source == ledger.HOUSE:
                shares[each.asset] += each.amount
    return shares


def _cash_of_unfinished_payments() -> int:
    """A session's payments add up to nothing, so the house has what it has yet to pay, less what it has yet to get."""
    unpaid = Payment.objects.filter(paid_at=None).aggregate(total=Sum("amount", default=0))["total"]
    bridges = Entry.objects.filter(key__startswith=BRIDGE).values_list("target", "amount")
    return unpaid + sum(amount if target == ledger.HOUSE else -amount for target, amount in bridges)
