"""When an account's positions may be transferred, and to which account (arts. 1.4.2.4–5, 2.3.1.4, 4.3.1.9)."""

from datetime import date
from typing import Any

from django.db.models import F, Q, Sum
from django.utils.translation import gettext as _

from accounts.models import Account, Holder, Position
from accounts.sas.checks import CLIENT_KINDS
from accounts.sas.suitability import check_suitable, contracts_held, person_of
from accounts.segments import other_positions, segment_of
from clearing.allocation.holding import check_not_in_default
from clearing.arrears.occasions import barred_on
from clearing.charges.models import Charge
from clearing.netting.models import Instruction
from clearing.position_transfers.models import PositionTransfer
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Trade
from core.refusals import Refusal
from core.tables.values import folded
from guarantees.models import CollateralRequest
from market import sessions
from market.models import Instrument
from market.splits import previous_closes

ARTICLE = "1.4.2.4"
Cause, Obstacle = PositionTransfer.Cause, PositionTransfer.Obstacle


def contracts_moved(transfer: PositionTransfer, today: date) -> list[Instrument]:
    held = contracts_held(transfer.source)
    if transfer.cause != Cause.DELIVERY:
        return held
    calendar = sessions.calendar()
    return [each for each in held if each.is_deliverable and each.last_day(calendar) == today]


def positions_moved(transfer: PositionTransfer, today: date) -> list[dict[str, Any]]:
    """As they stand now, by instrument, product and date."""
    positions = Position.objects.filter(account=transfer.source)
    if transfer.cause == Cause.DELIVERY:
        positions = positions.filter(instrument__in=contracts_moved(transfer, today))
    closes = previous_closes(today)
    rows = positions.values("instrument", "product", "settlement_date", symbol=F("instrument__symbol"))
    sums = rows.annotate(long=Sum("bought"), short=Sum("sold")).order_by("symbol", "settlement_date", "product")
    return [
        {**row, "previous_close": closes[row["instrument"]].price if row["instrument"] in closes else None}
        for row in sums
    ]


def check_source(transfer: PositionTransfer, today: date) -> None:
    source, member, cause = transfer.source, transfer.member, transfer.cause
    check_not_in_default(source.member, ARTICLE, [source])
    if not member.can_trade or member.clearer.pk in barred_on(today):
        raise Refusal("inactive_member", _("The receiving member is not active."), ARTICLE, field="member")
    is_a_clients = source.kind in CLIENT_KINDS and source.holder is not None
    is_reorganised = source.kind == Account.Kind.OWN and cause == Cause.REORGANISATION
    if source.status == Account.Status.CLOSED or not (is_a_clients or is_reorganised):
        message = _("Choose an identified client's open account, or in a reorganisation an own account.")
        raise Refusal("invalid_account", message, ARTICLE, field="source")
    if source.is_held:
        message = _("The clearing house has suspended this account, and only it can lift that.")
        raise Refusal("account_held", message, field="source")
    if source.holder and source.holder.screening == Holder.Screening.BLOCKED:
        raise Refusal("holder_blocked", _("The holder's screening does not allow it."), "1.11.1.2", field="source")
    if cause == Cause.SUCCESSION and not segment_of(source.book).positions_pass_to_successors:
        message = _("In this segment, positions move only between accounts of the same holder.")
        raise Refusal("other_holder", message, "4.3.1.9", field="cause")
    if bool(transfer.successor) != (cause == Cause.SUCCESSION):
        message = _("Name the successor in an inheritance, a donation or a subrogation, and only then.")
        raise Refusal("successor_mismatch", message, "1.4.2.5", field="successor")
    if cause == Cause.DELIVERY and (member == source.member or not contracts_moved(transfer, today)):
        message = _("This is for a deliverable future on its last trading day, and an account at another member.")
        raise Refusal("nothing_to_deliver", message, "2.3.1.4", field="cause")


def check_has_positions(source: Account) -> None:
    if any(rows.filter(account=source).exists() for rows in other_positions()):
        message = _("What this account holds is transferred one by one, from each one's page.")
        raise Refusal("one_by_one", message, ARTICLE, field="source")
    if not Position.objects.filter(account=source).exists():
        raise Refusal("no_positions", _("The account has no open position."), ARTICLE, field="source")


def usable_target(transfer: PositionTransfer, code: str, today: date) -> Account:
    source = transfer.source
    usable = Account.objects.taking_trades(source.book, today).filter(member=transfer.member).exclude(pk=source.pk)
    target = usable.filter(code=code.strip().upper()).first()
    if target is None:
        message = _("%(account)s is not an active final account of the member for this product.")
        raise Refusal("invalid_account", message % {"account": code}, "1.4.2.5", field="account")
    _check_holder(transfer, target)
    check_suitable(target, contracts_moved(transfer, today))
    return target


def _check_holder(transfer: PositionTransfer, target: Account) -> None:
    giver, taker = transfer.source.holder, target.holder
    if transfer.cause == Cause.SUCCESSION:
        fits = taker is not None and folded(taker.document_number) == folded(transfer.successor)
        message = _("The account's holder is not the successor that the request names.")
    elif giver is None:
        fits = target.kind == Account.Kind.OWN
        message = _("An own account's positions go to an own account.")
    else:
        fits = person_of(giver) == person_of(taker)
        message = _("The two holders must have the same document, name and fund.")
    if not fits:
        raise Refusal("other_holder", message, "1.4.2.5", field="account")


def obstacle_to(transfer: PositionTransfer, today: date) -> str:
    """What must end first, because it would end in the account of origin."""
    if transfer.cause == Cause.DELIVERY:
        return ""
    source = transfer.source
    held = Fraction.objects.open().filter(account=source)
    ended = [Instruction.Status.SETTLED, Instruction.Status.CLOSED]
    if (
        held.filter(trade__status=Trade.Status.WAITING).exists()
        or Leg.objects.unfinished().filter(trade__in=held.values("trade"), due_on__lte=today).exists()
        or Instruction.objects.filter(Q(account=source) | Q(client=source)).exclude(status__in=ended).exists()
    ):
        return Obstacle.SETTLEMENT
    on_its_way = Q(status="sent") | Q(kind="deposit", status__in=["pending", "scheduled"])
    shortfalls = Charge.objects.filter(account=source, concept=Charge.Concept.POSITION, is_paid_apart=False)
    if (
        CollateralRequest.objects.filter(on_its_way, holding__account=source).exists()
        or shortfalls.filter(settlement__paid_at=None).exists()
    ):
        return Obstacle.COLLATERAL
    return ""
