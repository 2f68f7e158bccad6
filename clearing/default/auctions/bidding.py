"""A member's sealed bid (art. 5.8.3.5(3)). Its figures go into no audit record, notice or message."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Member, User
from clearing.default.auctions.models import Lot, SealedBid
from clearing.default.auctions.opening import ARTICLE, able_to_take
from core import audit, bounds, clock, formats
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.money import share_out
from core.refusals import Conflict, Forbidden, Refusal, Text


def check_takes_bids(lot: Lot, member: Member) -> None:
    auction = lot.auction
    if lot.status != Lot.Status.OPEN or clock.now() >= auction.deadline:
        raise Conflict("bidding_closed", _("This lot takes no more bids."), ARTICLE)
    if member.code not in auction.invited or member not in able_to_take(auction.member, auction.segment):
        raise Refusal("not_invited", _("Only an active clearing member that was invited can bid."), "5.8.3.1")


def _check_bid(lot: Lot, member: Member, price: int, units: int) -> None:
    check_takes_bids(lot, member)
    least, most = lot.minimums.get(member.code, 1), lot.auction.units
    if not least <= units <= most:
        message = _("Your firm bids for at least %(least)s of this lot's %(most)s units, and for no more than all.")
        raise Refusal("invalid_units", message % {"least": least, "most": most}, ARTICLE, field="units")
    bounds.check(abs(price) * most, bounds.PESOS, "price", allow_zero=True)


def what_it_commits(lot: Lot, member: Member, price: int, units: int = 1) -> list[tuple[Text, str]]:
    _check_bid(lot, member, price, units)
    part = [units, lot.auction.units - units]
    value, risk = share_out(lot.value, part)[0], share_out(lot.risk, part)[0]
    way = _("If it wins them all, your firm pays") if price >= 0 else _("If it wins them all, your firm is paid")
    return [
        (way, formats.pesos(abs(price) * units)),
        (_("What those units are worth at the last closes"), formats.pesos(value)),
        (_("Your firm's gain (+) or loss (−) at those closes"), formats.pesos(value - price * units)),
        (_("The initial margin that they need on their own"), formats.pesos(risk)),
    ]


@four_eyes("auction.bid", gettext_lazy("Bid in an auction"), Right.SIGN, SealedBid, effect=what_it_commits)
@transaction.atomic
def place_bid(*, actor: User | None, lot: Lot, member: Member, price: int, units: int = 1) -> SealedBid:
    """One price for all its units. A later bid replaces it, and loses its place among equal prices."""
    require(actor, Right.SIGN)
    if actor and actor.member_id != member.pk:
        raise Forbidden
    lot = Lot.objects.select_for_update().get(pk=lot.pk)  # so that no bid slips in while the lot is being decided
    _check_bid(lot, member, price, units)
    standing = lot.bids.filter(member=member).order_by("id").last()
    if standing and (standing.price, standing.units) == (price, units):
        return standing
    bid = SealedBid.objects.create(lot=lot, member=member, price=price, units=units, at=clock.now())
    audit.record(actor, "auction.bid", lot.name, member.code)
    return bid


def standing_bids(lot: Lot) -> list[SealedBid]:
    """Each member's last, oldest first."""
    last = {bid.member_id: bid for bid in lot.bids.select_related("member", "award").order_by("id")}
    return sorted(last.values(), key=lambda bid: bid.pk)
