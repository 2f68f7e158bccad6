"""A defaulter's portfolio is hedged, put into lots, bid for and awarded; or a sound member's is, as a drill."""

from datetime import timedelta
from decimal import Decimal

from django.db.models import QuerySet

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.defaults import open_defaults, takers
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.world import World, found
from clearing.default import resources
from clearing.default.auctions import awarding, bidding, endings, hedges, opening
from clearing.default.auctions.models import Lot
from core import clock
from core.money import round_pesos

DISCOUNTS = ("-0.1", "0", "0.2", "0.9", "4")  # of a lot's risk


def _open_lots() -> QuerySet[Lot]:
    return Lot.objects.filter(status=Lot.Status.OPEN).order_by("id")


def _lot(member: str, number: int) -> Lot:
    return found(_open_lots().filter(auction__member__code=member, number=number))


def _draw_holdings(chance: Chance, *, is_drill: bool = False) -> opening.Holdings:
    owner = chance.recent(live_fractions()).account if is_drill else chance.recent(open_defaults())
    member = owner.member.clearer
    held = [opening.Holdings(member, segment) for segment in member.segments]
    return chance.recent(each for each in held if each.portfolio.holders(each.accounts))


def _draw_auction(chance: Chance) -> Terms:
    is_drill = not open_defaults().exists()
    holdings = _draw_holdings(chance, is_drill=is_drill)
    families = [family.code for family in holdings.families()]
    return {
        "member": holdings.member.code,
        "segment": holdings.segment.code,
        "lots": [[each] for each in families] if chance.one_in(2) else [families],
        "units": chance.choice([1, 3, 10]),
        "minutes": chance.randint(1, 4),
        "discounts": {code: chance.choice(DISCOUNTS) for code in takers() if not chance.one_in(6)},
        "is_drill": is_drill,
    }


def _bid(world: World, lot: Lot, by: str, discount: str) -> None:
    units = lot.auction.units
    price = round_pesos((lot.value - lot.risk * Decimal(discount)) / units)
    wanted = max(lot.minimums.get(by, 1), (units + 1) // 2)
    bidding.place_bid(actor=world.user(by), lot=lot, member=world.member(by), price=price, units=wanted)


@act(_draw_auction, "defaults", 2, "award bid")
def auction(
    world: World,
    member: str,
    segment: str,
    lots: list[list[str]],
    units: int,
    minutes: int,
    discounts: dict[str, str],
    is_drill: bool = False,
) -> None:
    """It opens, and those in `discounts` bid at once for every lot."""
    deadline = clock.now() + timedelta(minutes=minutes)
    terms: Terms = {"segment": segment, "lots": lots, "units": units, "day": deadline.date(), "hour": deadline.time()}
    if is_drill:
        world.operate(opening.open_drill, member=world.member(member), **terms)
    else:
        world.operate(opening.open_auction, default=found(open_defaults().filter(member__code=member)), **terms)
    for lot in _lot(member, 1).auction.lots.order_by("number"):
        for code in sorted(discounts.keys() & set(lot.auction.invited)):
            _bid(world, lot, code, discounts[code])


def _draw_lot(chance: Chance) -> Terms:
    lot = chance.recent(_open_lots())
    return {"member": lot.auction.member.code, "number": lot.number}


def _draw_bid(chance: Chance) -> Terms:
    return _draw_lot(chance) | {"bidder": chance.member(), "discount": chance.choice(DISCOUNTS)}


@act(_draw_bid, "defaults", 1, "award")
def bid(world: World, member: str, number: int, bidder: str, discount: str) -> None:
    _bid(world, _lot(member, number), bidder, discount)


@act(_draw_lot, "defaults", 4, "award close_out")
def award(world: World, member: str, number: int) -> None:
    world.operate(awarding.award_lot, lot=_lot(member, number))


@act(_draw_lot, "defaults", 0.3, "auction")
def cancel_auction(world: World, member: str, number: int) -> None:
    world.operate(endings.cancel_auction, auction=_lot(member, number).auction, reason="Other lots")


def _draw_hedge(chance: Chance) -> Terms:
    holdings = _draw_holdings(chance)
    by_symbol = "symbol" in holdings.portfolio.hedge_terms
    piece = chance.recent(each for each in holdings.pieces if by_symbol and abs(each.quantity) > 1)
    return {
        "member": holdings.member.code,
        "segment": holdings.segment.code,
        "counterparty": chance.recent(takers()),
        "symbol": piece.terms[0],
        "quantity": -piece.quantity // 2,
    }


@act(_draw_hedge, "defaults", 1, "auction")
def hedge(world: World, member: str, segment: str, counterparty: str, symbol: str, quantity: int) -> None:
    """At the last close; a negative quantity is sold."""
    parties: Terms = {
        "default": found(open_defaults().filter(member__code=member)),
        "counterparty": world.member(counterparty),
    }
    terms: Terms = {"is_buy": quantity > 0, "quantity": abs(quantity), "price": resources.Closes()[symbol]}
    world.operate(hedges.record_hedge, segment=segment, symbol=symbol, **parties, **terms)
