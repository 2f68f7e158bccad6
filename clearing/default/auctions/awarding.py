"""After the deadline: who wins a lot, and its transfer to them (art. 5.8.3.5(4–5))."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from clearing.charges.models import Charge
from clearing.default import dividends, plan, resources
from clearing.default.auctions import rules
from clearing.default.auctions.bidding import standing_bids
from clearing.default.auctions.endings import end_lot
from clearing.default.auctions.models import Auction, Award, Lot, SealedBid
from clearing.default.auctions.opening import ARTICLE, Holdings, able_to_take, tell_invited
from clearing.default.losses import own_account
from clearing.default.pot import AUCTIONS, POT, Pot
from clearing.trades.portfolios import Piece, Taker
from core import audit, clock, formats, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.money import PESO, share_out
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal, Text
from core.workings import working
from guarantees.basis import Basis
from guarantees.limits.guard import within_limits

Won = Mapping[SealedBid, int]  # units


def check_can_award(lot: Lot) -> None:
    stage, _label = lot.stage(clock.now())
    if stage == Lot.Status.OPEN:
        message = _("The bids stay sealed until %(deadline)s.") % {"deadline": formats.moment(lot.auction.deadline)}
        raise Conflict("still_sealed", message, ARTICLE)
    if stage == "lapsed":
        raise Conflict("lapsed", _("A close has come since these bids were made. Auction the lot again."), ARTICLE)
    if lot.status != Lot.Status.OPEN:
        raise Conflict("already_decided", _("This has already been decided."))


def _winners(lot: Lot, rejected: Sequence[Member], reason: str) -> Won:
    """A bid is void if its member has since been suspended, defaulted or begun to leave."""
    check_can_award(lot)
    bids = {bid.member.code: bid for bid in standing_bids(lot)}
    if absent := sorted({each.code for each in rejected} - bids.keys()):
        message = _("%(member)s has made no bid for this lot.") % {"member": ", ".join(absent)}
        raise Refusal("no_bid", message, ARTICLE, field="rejected")
    if rejected and not reason.strip():
        raise Refusal("invalid", _("Say why the bids are rejected."), ARTICLE, field="reason")
    able = set(able_to_take(lot.auction.member, lot.auction.segment)) - set(rejected)
    offers = [rules.Offer(code, bid.price, bid.units) for code, bid in bids.items() if bid.member in able]
    return {bids[offer.who]: offer.units for offer in rules.winners(lot.auction.units, offers)}


def _price(won: Won) -> int:
    return sum(bid.price * units for bid, units in won.items())


def who_wins(lot: Lot, rejected: Sequence[Member] = (), reason: str = "") -> list[tuple[Text, str]]:
    won = _winners(lot, rejected, reason)
    if not won:
        return [(_("Result"), _("The bids do not cover the lot. It stays unsold, and can be auctioned again."))]
    rows: list[tuple[Text, str]] = [
        (f"{bid.member} · {units} × {formats.pesos(bid.price)}", formats.pesos(units * bid.price))
        for bid, units in won.items()
    ]
    return [
        *rows,
        (_("The winners pay (+) or are paid (−)"), formats.pesos(_price(won))),
        (_("Value at the last closes"), formats.pesos(lot.value)),
    ]


@four_eyes("default.award", gettext_lazy("Award a lot"), Right.OPERATE, Lot, effect=who_wins)
@transaction.atomic
def award_lot(*, actor: User | None, lot: Lot, rejected: Sequence[Member] = (), reason: str = "") -> Lot:
    """`rejected` are the members whose bids are turned down, for their risk or for breaking the auction's rules."""
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    lot = Lot.objects.select_for_update().get(pk=lot.pk)
    auction, won = lot.auction, _winners(lot, rejected, reason)
    lot.rejected = sorted(each.code for each in rejected)
    if won:
        _sell(actor, lot, won)
    end_lot(actor, lot, Lot.Status.SOLD if won else Lot.Status.UNSOLD, reason)
    text = gettext_noop("Lot %(lot)s has been awarded.") if won else gettext_noop("Lot %(lot)s had too few bids.")
    tell_invited(auction, text, lot=lot.name)
    _note_who_failed_to_bid(actor, lot)
    if auction.is_drill and won:
        _rehearse_close_out(auction)
    return lot


def _sell(actor: User | None, lot: Lot, won: Won) -> None:
    auction = lot.auction
    pieces = lot.pieces if auction.is_drill else _pieces_as_offered(lot)
    lot.price = _price(won)
    lot.losses = _losses_by_account(lot, pieces, lot.price)
    rounding = [0] * len(won) if auction.is_drill else _transfer(actor, auction, pieces, won)
    awards = [
        Award.objects.create(bid=bid, units=units, rounding=extra)
        for (bid, units), extra in zip(won.items(), rounding, strict=True)
    ]
    if not auction.is_drill:
        _pay(actor, lot, awards)


def _pieces_as_offered(lot: Lot) -> list[Piece]:
    """They may have settled or been ported since. Only their value may differ from what the bidders saw."""
    pieces = Holdings(lot.auction.member, lot.auction.segment).of(lot.families)
    if {each._replace(value=0) for each in pieces} != {each._replace(value=0) for each in lot.pieces}:
        message = _("The lot's positions have changed since it was offered. Cancel it, and auction it again.")
        raise Conflict("lot_changed", message, ARTICLE)
    return pieces


def _losses_by_account(lot: Lot, pieces: Sequence[Piece], price: int) -> list[list[int]]:
    parts: dict[int, list[Piece]] = defaultdict(list)
    for piece in pieces:
        parts[piece.account].append(piece)
    basis = Basis(clock.today())
    values = [sum(piece.value for piece in part) for part in parts.values()]
    risks = [lot.auction.portfolio.risk(basis, part) for part in parts.values()]
    return [list(row) for row in zip(parts, rules.account_losses(price, values, risks), values, strict=True)]


def _transfer(actor: User | None, auction: Auction, pieces: Sequence[Piece], won: Won) -> list[int]:
    """Into the winners' own accounts. Returns the value that each got beyond its units, since quantities are whole."""
    books = dict(Account.objects.filter(pk__in={piece.account for piece in pieces}).values_list("pk", "book"))
    before = [_own_value(auction, bid.member) for bid in won]
    dividends.keep_in(books)
    with within_limits(ARTICLE, exempt=auction.member_id):
        for book in sorted(set(books.values())):
            takers = [Taker(own_account(bid.member, book), units) for bid, units in won.items()]
            auction.portfolio.transfer(actor, [piece for piece in pieces if books[piece.account] == book], takers)
    got = [_own_value(auction, bid.member) - value for bid, value in zip(won, before, strict=True)]
    return [value - due for value, due in zip(got, share_out(sum(got), list(won.values())), strict=True)]


def _own_value(auction: Auction, member: Member) -> int:
    own = Holdings(member, auction.segment).accounts.filter(member=member, kind=Account.Kind.OWN)
    return sum(piece.value for piece in auction.portfolio.pieces(own, resources.Closes()))


def _pay(actor: User | None, lot: Lot, awards: Sequence[Award]) -> None:
    """The clearing house carries the price until the close-out says who bears it."""
    pot = Pot(f"default:lot{lot.pk}", lot.auction.path, {}, Charge.Concept.AUCTION)
    pot.post(PESO, AUCTIONS, POT, sum(award.received for award in awards))
    for award in awards:
        member = award.bid.member
        formula = f"{lot.name}: −({{:n}} × ({{:$}})) − ({{:$}})"
        pot.charge(member, award.received, working(formula, award.units, award.bid.price, award.rounding))
        audit.record(actor, "auction.won", lot.name, member.code, units=award.units, amount=award.received)
        text = gettext_noop(
            "Your firm has won %(units)s of the units of lot %(lot)s. The next daily settlement includes %(amount)s."
        )
        facts: dict[str, Any] = {"units": str(award.units), "lot": lot.name, "amount": award.received}
        notify(users_with(Right.SIGN, member), text, lot.auction.path, **facts)


def _note_who_failed_to_bid(actor: User | None, lot: Lot) -> None:
    """It is a ground for a preventive measure (art. 5.8.2.1), which is the operators' to order."""
    absent = lot.minimums.keys() - {bid.member.code for bid in standing_bids(lot)}
    for member in Member.objects.filter(code__in=absent).order_by("code"):
        audit.record(actor, "auction.bid_missed", lot.name, member.code)
        readers = [*users_with(Right.SIGN, member), *users_with(Right.OPERATE, None)]
        text = gettext_noop("%(member)s had to bid for lot %(lot)s, and did not.")
        notify(readers, text, lot.auction.path, member=member.code, lot=lot.name)


def _rehearse_close_out(drill: Auction) -> None:
    """With the lots sold so far at their prices, and all else at the last closes."""
    closes = resources.Closes()
    prices = {symbol: closes[symbol] for symbol in resources.last_prices(drill.member)}
    drill.report = plan.plan_close_out(drill.member, prices, drill=drill)
    drill.save(update_fields=["report"])
