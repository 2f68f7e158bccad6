"""Members move trades between accounts and firms: allocations, corrections and give-ups."""

from django.db.models import QuerySet

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.trades import FINAL_ACCOUNTS, some_account
from benchmarks.simulator.world import MEMBERS, ONLY_IN_EQUITIES, World, found
from clearing.allocation import services as allocation
from clearing.derivatives.give_up import decide_give_up, request_give_up
from clearing.derivatives.models import GiveUp
from clearing.trades.models import Fraction, Trade
from core import clock


def live_fractions() -> QuerySet[Fraction]:
    live = Fraction.objects.open().filter(settlement_date__gte=clock.today())
    return live.exclude(trade__status=Trade.Status.REJECTED).select_related("trade", "account__member").order_by("id")


def name_of(fraction: Fraction) -> Terms:
    return {"trade": fraction.trade.trade, "side": fraction.side, "account": str(fraction.account)}


def _draw_allocation(chance: Chance) -> Terms:
    fractions = list(live_fractions())
    trades = dict.fromkeys(each.trade for each in fractions)
    trade = chance.fitting(trades, lambda each: allocation.check_allocatable(each, clock.now()))
    one = chance.recent(each for each in fractions if each.trade == trade)
    member, side = one.account.member, one.side
    whole = sum(
        each.quantity for each in fractions if (each.trade, each.side, each.account.member) == (trade, side, member)
    )
    half = whole // 2
    quantities = chance.choice([[whole], [whole], [half, whole - half], [half, whole - half], [half], [whole, 1]])
    book = trade.product_type.book
    codes = chance.sample(sorted(set(FINAL_ACCOUNTS[book])), 2)
    if book == "derivatives" and chance.one_in(2):  # the accounts that give trades up
        codes = ["V0001", "V0002"]
    parts = dict(zip([some_account(chance, book)] if len(quantities) == 1 else codes, quantities, strict=True))
    return {"by": member.code, "trade": trade.trade, "side": side, "parts": parts}


@act(_draw_allocation, "corrections", 9, "allocate give_up package", keeps_limits=True)
def allocate(world: World, by: str, trade: str, side: str, parts: dict[str, int]) -> None:
    wanted = [allocation.Part(*part) for part in parts.items()]
    allocation.allocate(actor=world.user(by), trade=world.trade(trade), side=side, parts=wanted)


def _draw_give_up(chance: Chance) -> Terms:
    contracts = live_fractions().filter(account__book="derivatives")
    fraction = chance.recent(each for each in contracts if each.account.holder_id or chance.one_in(6))
    giver, first_holder = fraction.account.member.code, fraction.trade.member_on(fraction.side)
    others = [code for code in MEMBERS if code not in (giver, ONLY_IN_EQUITIES) or chance.one_in(8)]
    taker = chance.choice(others) if giver == first_holder else first_holder
    return {"by": giver, **name_of(fraction), "to": taker}


@act(_draw_give_up, "derivatives", 5, "answer_give_up")
def give_up(world: World, by: str, trade: str, side: str, account: str, to: str) -> None:
    fraction = world.fraction(trade, side, account)
    request_give_up(actor=world.user(by), fraction=fraction, member=world.member(to), reference="R1")


def _unanswered() -> QuerySet[GiveUp]:
    return GiveUp.objects.filter(status__in=[GiveUp.Status.PENDING, GiveUp.Status.REVIEW]).order_by("id")


def _draw_answer(chance: Chance) -> Terms:
    asked = chance.recent(_unanswered())
    answers = asked.member.clearer if asked.status == GiveUp.Status.REVIEW else asked.member
    terms = {"by": answers.code, "trade": asked.fraction.trade.trade, "approve": not chance.one_in(5)}
    return terms | {"into": some_account(chance, "derivatives") if chance.one_in(3) else "V0001"}


@act(_draw_answer, "derivatives", 5, "answer_give_up give_up give_up allocate", keeps_limits=True)
def answer_give_up(world: World, by: str, trade: str, approve: bool, into: str) -> None:
    asked = found(_unanswered().filter(fraction__trade__trade=trade))
    decide_give_up(actor=world.user(by), give_up=asked, approve=approve, account=into)
