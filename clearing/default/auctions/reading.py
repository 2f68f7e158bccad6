"""An auction as far as one user may read it. Its page, its PDF and the API show nothing that does not come from here.

A firm sees its own bid and no other, ever. Operators see who has bid, and what only from the deadline.
"""

from typing import Any

from accounts.models import User
from accounts.users.models import Role
from clearing.default.auctions.bidding import standing_bids
from clearing.default.auctions.models import Auction, Lot, SealedBid
from clearing.default.auctions.sharing import CONTRIBUTIONS, levels_for
from clearing.default.report import report_for
from core import clock
from core.access import Right


def _is_operator(user: User) -> bool:
    return user.role == Role.OPERATOR


def auction_for(user: User, auction: Auction) -> dict[str, Any]:
    """A drill's bidders are told neither whose portfolio it is nor what guarantees stand behind it."""
    is_operator = _is_operator(user)
    return {
        "id": auction.pk,
        "is_drill": auction.is_drill,
        "default": auction.default_id,
        "member": auction.member.code if is_operator or not auction.is_drill else None,
        "segment": auction.segment,
        "units": auction.units,
        "coefficient": auction.coefficient,
        "committee": auction.committee if is_operator else "",
        "opened_at": auction.opened_at,
        "deadline": auction.deadline,
        "lapses_at": auction.lapses_at,
        "lots": [lot_for(user, lot) for lot in auction.lots.order_by("number")],
        "report": report_for(user, auction.report) if is_operator else None,
        "would_bear": None if is_operator else _would_bear(user, auction.report),
    }


def _would_bear(user: User, report: dict[str, Any] | None) -> int | None:
    if report is None:
        return None
    own = (row for row in report["borne"] if row["who"] == user.firm_code and row["layer"] >= CONTRIBUTIONS)
    return sum(row["amount"] for row in own)


def lot_for(user: User, lot: Lot) -> dict[str, Any]:
    auction, now, is_operator = lot.auction, clock.now(), _is_operator(user)
    codes = auction.invited if is_operator else [user.firm_code]
    stage, label = lot.stage(now)
    levels = levels_for(codes, lot.levels)
    if auction.is_drill and not is_operator:
        levels["first"] = None
    bids = {bid.member.code: bid for bid in standing_bids(lot)}
    sees_figures = lot.is_unsealed(now) or not is_operator
    return {
        "id": lot.pk,
        "number": lot.number,
        "status": stage,
        "status_label": str(label),
        "families": [str(auction.portfolio.name_of_family(each)) for each in lot.families],
        "value": lot.value,
        "risk": lot.risk,
        "levels": {name: levels[name] for name in ("first", "second", "third")},
        "price": lot.price,
        "reason": lot.reason if is_operator or user.firm_code in lot.rejected or stage == lot.Status.CANCELLED else "",
        "bidders": [
            {
                "member": code,
                "minimum_units": lot.minimums.get(code, 0),
                "contribution": levels["members"].get(code, 0),
                "has_bid": code in bids,
                "is_rejected": code in lot.rejected,
                "bid": _figures_of(bids[code]) if code in bids and sees_figures else None,
            }
            for code in codes
        ],
    }


def _figures_of(bid: SealedBid) -> dict[str, Any]:
    award = getattr(bid, "award", None)
    return {
        "at": bid.at,
        "price": bid.price,
        "units": bid.units,
        "units_won": award.units if award else 0,
        "rounding": award.rounding if award else 0,
        "received": award.received if award else 0,
    }


def lots_awaiting(user: User) -> list[Lot]:
    """Those that an operator can award, or that a signer's firm must still bid for."""
    lots = Lot.objects.visible_to(user).undecided().select_related("auction").order_by("id")
    if user.may(Right.OPERATE):
        return list(lots.filter(auction__deadline__lte=clock.now()))
    if not user.may(Right.SIGN):
        return []
    compulsory = lots.filter(auction__deadline__gt=clock.now(), minimums__has_key=user.firm_code)
    return list(compulsory.exclude(bids__member=user.member_id))


def positions_in(lot: Lot) -> list[dict[str, Any]]:
    """In the order of their terms, which tells nothing of the accounts that hold them."""
    describe = lot.auction.portfolio.describe
    pieces = sorted(lot.pieces, key=lambda piece: (piece.terms, piece.quantity))
    return [
        {"terms": list(each.terms), "description": describe(each.terms), "quantity": each.quantity, "value": each.value}
        for each in pieces
    ]
