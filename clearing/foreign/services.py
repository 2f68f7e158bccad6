"""A member names a foreign client after its trade has settled, and the depository moves the shares (art. 4.3.1.4)."""

from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Holder, User
from accounts.sas.opening import require_cleared
from accounts.users.models import require_for
from clearing.arrears.models import Debt
from clearing.corporate.rules import shares_after
from clearing.financing.escrow import shares_source
from clearing.foreign.models import Identification
from clearing.netting.models import Instruction
from clearing.trades.models import Fraction, Side, Trade
from clearing.trades.product import netted_product
from core import audit, clock, formats, ledger, locks, transfers
from core.access import Right
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Refusal
from core.transfers import Listener, Movement, Outcome
from market.splits import ratio_between

ARTICLE = "4.3.1.4"
SUBJECT = "identification"
Status = Identification.Status


def awaiting_identification() -> Any:
    """Settled cash trades of unknown foreign clients, each with the shares that are `unidentified`."""
    settled = Instruction.objects.filter(client=OuterRef("account"), status=Instruction.Status.SETTLED)
    netted = settled.filter(
        leg=None,
        settlement_date=OuterRef("settlement_date"),
        trade_date=OuterRef("trade__date"),
        instrument=OuterRef("trade__instrument"),
    )
    has_settled = Q(Exists(netted), is_gross=False) | Exists(settled.filter(leg__trade=OuterRef("trade")))
    fractions = Fraction.objects.open().filter(
        has_settled,
        account__is_unknown_foreign=True,
        trade__product=netted_product().code,
        trade__status=Trade.Status.ACCEPTED,
    )
    stands = Q(identifications__status__in=[Status.SENT, Status.CONFIRMED])
    identified = Sum("identifications__quantity", filter=stands, default=0)
    return fractions.annotate(unidentified=F("quantity") - identified).filter(unidentified__gt=0)


@four_eyes("foreign.identify", gettext_lazy("Identify a foreign client"), Right.ALLOCATE, Identification)
@transaction.atomic
def identify(*, actor: User | None, fraction: Fraction, account: Account, quantity: int) -> Identification:
    """No position changes and no cash moves: that is between the member and its client."""
    unknown = fraction.account
    require_for(actor, Right.ALLOCATE, unknown.member_id)
    locks.take(locks.Lock.BOOKS)
    check_identification(fraction, account, quantity)
    assert fraction.trade.instrument_id
    ratio = ratio_between(fraction.trade.instrument_id, fraction.settlement_date, clock.today())
    identification = Identification.objects.create(
        fraction=fraction,
        account=account,
        quantity=quantity,
        shares=shares_after(quantity, ratio, at_least=1),
        requested_by=audit.name_of(actor),
        requested_at=clock.now(),
    )
    ends = (shares_source(fraction), ledger.securities_account(account.member.code, account.code))
    source, target = ends if fraction.side == Side.BUY else ends[::-1]
    movement = Movement(SUBJECT, identification.pk, fraction.trade.symbol, source, target, identification.shares)
    transfers.order(f"{SUBJECT}:{identification.pk}", SUBJECT, [movement], whole=True)
    audit.record(actor, "foreign_client.identified", identification, unknown.member.code, quantity=quantity)
    return identification


def check_identification(fraction: Fraction, account: Account, quantity: int) -> None:
    _check_trade(fraction, quantity)
    _check_client(account, fraction.account)


def _check_trade(fraction: Fraction, quantity: int) -> None:
    left = awaiting_identification().filter(pk=fraction.pk).values_list("unidentified", flat=True).first()
    if left is None:
        message = _("This is not a settled cash trade whose foreign client is still unknown.")
        raise Refusal("nothing_to_identify", message, ARTICLE)
    if not 0 < quantity <= left:
        message = _("%(quantity)s shares are left to identify.") % {"quantity": formats.number(left)}
        raise Refusal("too_many_shares", message, ARTICLE, field="quantity")
    if Debt.objects.filter(member=fraction.account.member.clearer, paid_at=None).exclude(retained=[]).exists():
        raise Refusal("shares_held", _("Nothing is released while late cash is owed."), ARTICLE)


def _check_client(account: Account, unknown: Account) -> None:
    usable = Account.objects.taking_trades(unknown.book, clock.today()).filter(pk=account.pk, member=unknown.member_id)
    if not (usable.exists() and account.holder and account.holder.residence == Holder.Residence.NON_RESIDENT):
        message = _("Choose one of the member's active cash accounts whose holder is a non-resident foreigner.")
        raise Refusal("not_a_foreign_client", message, ARTICLE, field="account")
    require_cleared(account.holder)


def _note_outcome(outcome: Outcome) -> None:
    locks.take(locks.Lock.BOOKS)
    identification = Identification.objects.get(pk=outcome.ordered[0].item)
    identification.status = Status.CONFIRMED if any(outcome.moved) else Status.REFUSED
    identification.save(update_fields=["status"])
    if identification.status == Status.REFUSED:
        text = gettext_noop("The depository did not move the shares of trade %(trade)s. Identify its client again.")
        readers = users_with(Right.ALLOCATE, identification.account.member)
        notify(readers, text, "/foreign-clients/?show=all", trade=identification.fraction.trade.trade)


LISTENERS: dict[str, Listener] = {SUBJECT: _note_outcome}
