"""Early settlement, return legs, extended hours, shortages of shares and cash, and buy-ins."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.acts.trades import MILLION, last_close
from benchmarks.simulator.world import AGENT, World, found
from clearing.delays.closing import record_buy_in
from clearing.delays.models import Delay
from clearing.depository.models import Shortage
from clearing.depository.simulator import set_shortage
from clearing.early.models import EarlySettlement
from clearing.early.services import check_can_settle_early, decide_early_settlement, request_early_settlement
from clearing.extensions.models import SETTLEMENT_SESSIONS, Extension
from clearing.extensions.services import decide_extension, request_extension
from clearing.gross.exclusion import set_excluded
from clearing.netting.splitting import request_split
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from core import clock
from market import sessions


def _draw_early(chance: Chance) -> Terms:
    fractions = live_fractions().exclude(account__book="derivatives")
    fraction = chance.fitting(fractions, lambda each: check_can_settle_early(each.trade, clock.now()))
    terms = {"by": fraction.account.member.code, "trade": fraction.trade.trade, "on": str(chance.day([0, 0, 1]))}
    return terms | {"reprices": fraction.trade.is_financing and chance.one_in(2)}


@act(_draw_early, "early", 6, "answer_early")
def ask_early(world: World, by: str, trade: str, on: str, reprices: bool) -> None:
    new_date = date.fromisoformat(on)
    request_early_settlement(actor=world.user(by), trade=world.trade(trade), new_date=new_date, reprices=reprices)


def _unanswered() -> QuerySet[EarlySettlement]:
    return EarlySettlement.objects.filter(status=EarlySettlement.Status.PENDING).order_by("id")


def _draw_answer(chance: Chance) -> Terms:
    request = chance.recent(_unanswered())
    return {"by": request.counterparty, "trade": request.trade.trade, "approve": not chance.one_in(6)}


@act(_draw_answer, "early", 5, "allocate move_package short_of_shares")
def answer_early(world: World, by: str, trade: str, approve: bool) -> None:
    request = found(_unanswered().filter(trade__trade=trade))
    decide_early_settlement(actor=world.user(by), request=request, approve=approve)


def _draw_exclusion(chance: Chance) -> Terms:
    leg = chance.recent(Leg.objects.unfinished().filter(kind=Leg.Kind.RETURN).order_by("id"))
    return {"by": leg.trade.seller, "trade": leg.trade.trade, "exclude": leg.status != Leg.Status.EXCLUDED}


@act(_draw_exclusion, "repos", 2)
def exclude_return(world: World, by: str, trade: str, exclude: bool) -> None:
    leg = found(Leg.objects.filter(trade__trade=trade, kind=Leg.Kind.RETURN))
    set_excluded(actor=world.user(by), leg=leg, exclude=exclude)


def _sales() -> QuerySet[Fraction]:
    return live_fractions().filter(side="sell", trade__product="cash", is_gross=False)


def _draw_parts(chance: Chance) -> Terms:
    sale = chance.recent(_sales())
    account = sale.account.omnibus or sale.account
    terms = {"by": account.member.code, "account": str(account), "trade": sale.trade.trade}
    return terms | {"parts": [sale.quantity // 3] * chance.randint(1, 2)}


@act(_draw_parts, "cash", 1.5, "short_of_shares")
def split_delivery(world: World, by: str, account: str, trade: str, parts: list[int]) -> None:
    sale = world.trade(trade)
    share = world.instrument(sale.symbol)
    request_split(
        actor=world.user(by), account=world.account(account), instrument=share, trade_date=sale.date, parts=parts
    )


def _draw_extension(chance: Chance) -> Terms:
    return {"by": chance.member(), "session": str(chance.choice([*sorted(SETTLEMENT_SESSIONS), "deposits"]))}


@act(_draw_extension, "calendar", 1, "grant_hours")
def ask_hours(world: World, by: str, session: str) -> None:
    request_extension(actor=world.user(by), session=session, reason="A late transfer")


def _draw_pending_extension(chance: Chance) -> Terms:
    return {"session": chance.recent(Extension.objects.filter(status="pending").order_by("id")).session}


@act(_draw_pending_extension, "calendar", 1)
def grant_hours(world: World, session: str) -> None:
    extension = found(Extension.objects.filter(status="pending", session=session))
    world.operate(decide_extension, extension=extension, approve=True)


def _draw_short_of_shares(chance: Chance) -> Terms:
    """Aimed at an account that must deliver: a seller, or whoever gives shares back."""
    deliveries = live_fractions().exclude(account__book="derivatives")
    fraction = chance.recent(each for each in deliveries if each.side == "sell" or each.trade.is_financing)
    is_opening = fraction.side == "sell" and fraction.trade.is_financing
    account = fraction.account
    code = "R0000" if account.kind == account.Kind.DAILY else account.code
    return {
        "account": f"{account.member.code}/{code}",
        "symbol": fraction.trade.symbol,
        "available": chance.choice([0, 0, fraction.quantity // 3]),
        "first": str(clock.today() if is_opening else fraction.settlement_date),
        "days": chance.choice([1, 1, 1, 2, 2, 7]),
    }


def _set_shortages(world: World, first: str, days: int, **terms: object) -> None:
    calendar = sessions.calendar()
    for ahead in range(days):
        day = calendar.add(calendar.on_or_after(date.fromisoformat(first)), ahead)
        world.operate(set_shortage, shortage=Shortage(day=day, **terms))


@act(_draw_short_of_shares, "shortages", 6, "short_of_cash")
def short_of_shares(world: World, account: str, symbol: str, available: int, first: str, days: int) -> None:
    firm, _, code = account.partition("/")
    _set_shortages(
        world, first, days, firm=firm, account=code, instrument=world.instrument(symbol), available=available
    )


def _draw_short_of_cash(chance: Chance) -> Terms:
    """Aimed at a party to a trade: now, on its date or on the day after."""
    trade = chance.recent(live_fractions()).trade
    assert trade.settlement_date
    firm = AGENT if chance.one_in(6) else chance.choice([trade.buyer, trade.buyer, trade.seller])
    day_after = sessions.calendar().add(trade.settlement_date, 1)
    return {
        "firm": firm,
        "available": chance.choice([0, 0, 0, 100 * MILLION]),
        "first": str(chance.choice([clock.today(), chance.day([1]), trade.settlement_date, day_after])),
        "days": chance.choice([1, 1, 2, 3]),
    }


@act(_draw_short_of_cash, "shortages", 5)
def short_of_cash(world: World, firm: str, available: int, first: str, days: int) -> None:
    _set_shortages(world, first, days, firm=firm, available=available)


def draw_buy_in(chance: Chance) -> Terms:
    seller = chance.recent(Delay.objects.open().order_by("-id")).seller
    price = round(last_close(seller.instrument.symbol) * chance.randint(90, 115) / 100, 2)
    return {"account": str(seller.account), "price": str(price)}


@act(draw_buy_in, "shortages", 1)
def buy_in(world: World, account: str, price: str) -> None:
    delay = found(Delay.objects.open().filter(seller__account=world.account(account)))
    world.operate(record_buy_in, delay=delay, price=Decimal(price))
