"""How a lot ends, and what the end of its default does with it."""

from collections import Counter
from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from clearing.charges.models import Charge
from clearing.default.auctions.models import Auction, Lot
from clearing.default.models import Default
from clearing.default.pot import AUCTIONS, POT, Pot
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.money import PESO
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal


def end_lot(actor: User | None, lot: Lot, status: str, reason: str = "") -> None:
    lot.status, lot.reason, lot.ended_at = status, reason, clock.now()
    lot.save(update_fields=["status", "reason", "ended_at", "rejected", "price", "losses"])
    audit.record(actor, f"lot.{status}", lot.name, reason=reason)


def cancel_lots(actor: User | None, lots: QuerySet[Lot], reason: str = "") -> int:
    """Those that are still open. The caller holds `Lock.BOOKS`."""
    still_open = list(lots.filter(status=Lot.Status.OPEN).select_for_update().order_by("id"))
    for lot in still_open:
        end_lot(actor, lot, Lot.Status.CANCELLED, reason)
        for member in Member.objects.filter(code__in=lot.auction.invited):
            text = gettext_noop("Lot %(lot)s has been cancelled, and its bids bind nobody.")
            notify(users_with(Right.SIGN, member), text, lot.auction.path, lot=lot.name)
    return len(still_open)


@four_eyes("default.auction_cancel", gettext_lazy("Cancel an auction"), Right.OPERATE, Lot)
@transaction.atomic
def cancel_auction(*, actor: User | None, auction: Auction, reason: str) -> None:
    """Its lots that have been awarded stay so."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    if not reason.strip():
        raise Refusal("invalid", _("A value is required."), field="reason")
    if not cancel_lots(actor, auction.lots.all(), reason):
        raise Conflict("already_decided", _("This has already been decided."))


def losses_in(lots: Iterable[Lot]) -> Counter[int]:
    """By account. What a drill's lots hold is still there, at its value, so only their discount is a further loss."""
    losses: Counter[int] = Counter()
    for lot in lots:
        for account, loss, value in lot.losses:
            losses[account] += loss + value if lot.auction.is_drill else loss
    return losses


def check_not_auctioned(clearer: Member, accounts: QuerySet[Account]) -> None:
    """Their collateral must stay to answer for what their positions were sold for."""
    if accounts.filter(pk__in=list(losses_in(Lot.objects.sold_in_default_of(clearer)))).exists():
        message = _("Positions of these accounts have been auctioned, so they stay until the close-out.")
        raise Refusal("auctioned", message, "5.8.3.5")


def settle_on_withdrawal(actor: User | None, default: Default) -> None:
    """What was sold stays sold, and each account's member pays its loss, or is paid its gain."""
    cancel_lots(actor, Lot.objects.filter(auction__default=default))
    losses = losses_in(Lot.objects.sold_in_default_of(default.member))
    pot = Pot(f"default:{default.pk}", default.path, {}, Charge.Concept.AUCTION)
    for account in Account.objects.filter(pk__in=list(losses)).order_by("id"):
        pot.charge(account.member, -losses[account.pk], account=account)
    pot.post(PESO, POT, AUCTIONS, losses.total())
