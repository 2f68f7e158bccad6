"""Deposits, releases, substitutions, stand-by letters and the investment of cash."""

from datetime import timedelta
from decimal import Decimal

from django.db.models import QuerySet

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.acts.trades import AMOUNTS, MILLION, last_close
from benchmarks.simulator.prices import BOND
from benchmarks.simulator.world import World, found
from clearing.interest.models import Bid
from clearing.interest.services import record_bid
from clearing.trades.models import Trade
from core import clock
from core.money import PESO
from guarantees.limits.letters import accept_letter, cancel_letter
from guarantees.models import CollateralRequest, Holding, StandbyLetter
from guarantees.requests.services import cancel_request, decide_release, notify_deposit, request_release
from market.models import Instrument

Status = CollateralRequest.Status
LETTER_TERM = timedelta(days=270)


def _asset(world: World, symbol: str) -> Instrument | None:
    return None if symbol == PESO else world.instrument(symbol)


def _draw_deposit(chance: Chance) -> Terms:
    if chance.one_in(3):
        purpose = chance.choice(["individual", "extraordinary", "default_fund"])
        terms = {"by": chance.member(), "purpose": purpose, "asset": chance.choice([PESO, BOND])}
        return terms | {"place": terms["by"], "quantity": chance.choice(AMOUNTS)}
    fraction = chance.recent(live_fractions())
    account = fraction.account
    terms = {
        "by": account.member.code,
        "place": str(account),
        "purpose": "client" if account.omnibus_id else "position",
    }
    if account.omnibus_id or chance.one_in(2):
        share = chance.symbol() if account.book == "derivatives" else fraction.trade.symbol
        return terms | {"asset": share, "quantity": fraction.quantity}
    return terms | {"asset": chance.choice([PESO, PESO, BOND]), "quantity": chance.choice(AMOUNTS)}


@act(_draw_deposit, "collateral", 6, "release ask_early short_of_shares")
def deposit(world: World, by: str, place: str, purpose: str, asset: str, quantity: int) -> None:
    """`place` is an account, or a member for its own guarantees."""
    member, _, account = place.partition("/")
    notify_deposit(
        actor=world.user(by),
        member=world.member(member),
        purpose=purpose,
        account=world.account(place) if account else None,
        instrument=_asset(world, asset),
        quantity=quantity,
    )


def _draw_backing(chance: Chance) -> Terms:
    waiting = live_fractions().filter(trade__status=Trade.Status.WAITING, trade__product="ttv", side="buy")
    borrower = chance.recent(waiting)
    value = int(borrower.quantity * last_close(borrower.trade.symbol))
    return {"by": borrower.account.member.code, "place": str(borrower.account), "quantity": 2 * value}


@act(_draw_backing, "loans", 4, "release short_of_shares")
def back_loan(world: World, by: str, place: str, quantity: int) -> None:
    """The deposit that a waiting loan needs."""
    deposit(world, by, place, "position", PESO, quantity)


def _place(holding: Holding) -> Terms:
    return {"place": str(holding.account or holding.member.code), "purpose": holding.purpose, "asset": holding.asset}


def _holding(world: World, place: str, purpose: str, asset: str) -> Holding:
    member, _, account = place.partition("/")
    holdings = Holding.objects.filter(member__code=member, purpose=purpose, instrument=_asset(world, asset))
    return found(holdings.filter(account=world.account(place) if account else None))


def _draw_release(chance: Chance) -> Terms:
    holdings = Holding.objects.filter(quantity__gt=0).order_by("id")
    holding = chance.recent(holdings if chance.one_in(3) else holdings.exclude(account=None))
    quantity = max(1, holding.quantity // chance.choice([1, 1, 2, 10]))
    terms = {"by": holding.member.code, **_place(holding), "quantity": quantity}
    return terms | ({"bonds": chance.choice(AMOUNTS)} if chance.one_in(5) else {})


@act(_draw_release, "collateral", 6, "answer_release", keeps_limits=True)
def release(world: World, by: str, place: str, purpose: str, asset: str, quantity: int, bonds: int = 0) -> None:
    """With `bonds`, a substitution."""
    substitute = {"instrument": world.instrument(BOND), "quantity": bonds} if bonds else None
    holding = _holding(world, place, purpose, asset)
    request_release(actor=world.user(by), holding=holding, quantity=quantity, substitute=substitute)


def waiting_requests() -> QuerySet[CollateralRequest]:
    return CollateralRequest.objects.filter(status__in=[Status.PENDING, Status.SCHEDULED]).order_by("id")


def _draw_answer(chance: Chance) -> Terms:
    request = chance.recent(waiting_requests().filter(status=Status.PENDING, kind="release"))
    return {"by": request.member.clearer.code, "member": request.member.code, "approve": not chance.one_in(4)}


@act(_draw_answer, "collateral", 3, keeps_limits=True)
def answer_release(world: World, by: str, member: str, approve: bool) -> None:
    request = found(waiting_requests().filter(status=Status.PENDING, kind="release", member__code=member))
    decide_release(actor=world.user(by), request=request, approve=approve)


def _draw_cancellation(chance: Chance) -> Terms:
    member = chance.recent(waiting_requests()).member.code
    return {"by": member, "member": member}


@act(_draw_cancellation, "collateral", 1)
def withdraw_request(world: World, by: str, member: str) -> None:
    cancel_request(actor=world.user(by), request=found(waiting_requests().filter(member__code=member)))


def _draw_letter(chance: Chance) -> Terms:
    return {"applicant": chance.member(), "issuer": chance.member(), "amount": chance.choice([150, 1_500]) * MILLION}


@act(_draw_letter, "collateral", 1)
def letter(world: World, applicant: str, issuer: str, amount: int) -> None:
    today = clock.today()
    standby = StandbyLetter(
        reference=f"L{clock.now():%m%d%H%M}",
        applicant=world.member(applicant),
        issuer=world.member(issuer),
        amount=amount,
        starts_on=today,
        expires_on=today + LETTER_TERM,
        is_irrevocable=True,
        issuer_qualifies=True,
    )
    world.operate(accept_letter, letter=standby)


def _draw_running_letter(chance: Chance) -> Terms:
    return {"applicant": chance.recent(StandbyLetter.objects.filter(ended_on=None).order_by("id")).applicant.code}


@act(_draw_running_letter, "collateral", 0.5, keeps_limits=True)
def end_letter(world: World, applicant: str) -> None:
    world.operate(cancel_letter, letter=found(StandbyLetter.objects.filter(applicant__code=applicant, ended_on=None)))


@act(lambda chance: {"member": chance.member(), "amount": chance.choice(AMOUNTS)}, "collateral", 1)
def bid(world: World, member: str, amount: int) -> None:
    world.operate(record_bid, bid=Bid(member=world.member(member), rate=Decimal("0.08"), amount=amount))
