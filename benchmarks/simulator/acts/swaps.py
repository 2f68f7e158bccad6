"""Swaps are traded, annulled, transferred and ended, and the curve moves during the day or is corrected."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Account, Member, Swap, SwapSide
from benchmarks.simulator import curves
from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.repairs import last_closed_day, put_right
from benchmarks.simulator.world import BILLION, EXCHANGE, World, found
from clearing.swaps import requests
from clearing.swaps.acceptance import annul_swap, receive_swaps
from clearing.swaps.models import SwapRequest
from clearing.swaps.rules import SwapReport
from core import clock
from market.curves.services import load_curves
from market.rates.schedule import add_months

ACCOUNTS = ("P0501", "P0501", "S0001")
THEN = "swap transfer_swap end_swap intraday_curve annul_a_swap declare"


def _draw_swap(chance: Chance) -> Terms:
    """Many pay a coupon, or mature, within the history."""
    payer, receiver = (f"{chance.member()}/{chance.choice(ACCOUNTS)}" for _side in range(2))
    pays_on = chance.day([1, 2, 3, 4])
    start, months = chance.choice([(add_months(pays_on, -1), 1), (add_months(pays_on, -1), None), (pays_on, 3)])
    end = (
        pays_on if months is None else add_months(start, 200 if chance.one_in(12) else chance.choice([12, 24, 60, 180]))
    )
    return {
        "trade": chance.trade_id(),
        "payer": payer,
        "receiver": receiver,
        "notional": chance.choice([1, 1, 5, 40]) * BILLION + chance.randrange(1_000),
        "rate": chance.choice(["0.085", "0.0912", "0.095"]),
        "dates": [str(start), str(end)],
        "months": months,
    }


@act(_draw_swap, "swaps", 14, THEN, keeps_limits=True)
def swap(
    world: World, trade: str, payer: str, receiver: str, notional: int, rate: str, dates: list[str], months: int | None
) -> str:
    now, (start, end) = clock.now(), map(date.fromisoformat, dates)
    (pays, from_account), (receives, into_account) = payer.split("/"), receiver.split("/")
    parties = (pays, from_account, receives, into_account)
    report = SwapReport(trade, now.date(), now.time(), *parties, notional, Decimal(rate), start, end, months)
    [receipt] = receive_swaps(actor=world.user(EXCHANGE), reports=[report])
    return receipt.reason


def _draw_annulment(chance: Chance) -> Terms:
    return {"trade": chance.recent(Swap.objects.open().order_by("id")).trade}


@act(_draw_annulment, "swaps", 1)
def annul_a_swap(world: World, trade: str) -> None:
    annul_swap(actor=world.user(EXCHANGE), swap=found(Swap.objects.filter(trade=trade)), reason="A mistake")


def _draw_side(chance: Chance) -> Terms:
    side = chance.recent(SwapSide.objects.open().order_by("id"))
    return {"by": side.account.member.code, "trade": side.swap.trade, "role": side.role, "account": str(side.account)}


def _side(world: World, trade: str, role: str, account: str) -> SwapSide:
    return found(SwapSide.objects.open().filter(swap__trade=trade, role=role, account=world.account(account)))


def _draw_transfer(chance: Chance) -> Terms:
    return _draw_side(chance) | {"to": chance.member(), "notional": chance.choice([None, 333_333_337])}


@act(_draw_transfer, "swaps", 4, "answer_about_a_swap", keeps_limits=True)
def transfer_swap(world: World, by: str, to: str, notional: int | None, **held: str) -> None:
    side = _side(world, **held)
    is_own = to == side.account.member.code
    other_account = next(code for code in ACCOUNTS if code != side.account.code)
    requests.request_transfer(
        actor=world.user(by),
        side=side,
        notional=notional,
        target=world.account(f"{to}/{other_account}") if is_own else None,
        target_member=None if is_own else world.member(to),
    )


def _draw_ending(chance: Chance) -> Terms:
    return _draw_side(chance) | {"final_value": chance.choice([None, None, 0, -40_000_001, 300_000_000])}


@act(_draw_ending, "swaps", 3, "answer_about_a_swap", keeps_limits=True)
def end_swap(world: World, by: str, final_value: int | None, **held: str) -> None:
    requests.request_termination(actor=world.user(by), side=_side(world, **held), final_value=final_value)


def _draw_answer(chance: Chance) -> Terms:
    request = chance.recent(SwapRequest.objects.pending().order_by("id"))
    answers = Member.objects.get(pk=chance.choice(request.awaited))
    return {"by": answers.code, "trade": request.swap.trade, "approve": not chance.one_in(6)}


@act(_draw_answer, "swaps", 5, "answer_about_a_swap end_swap intraday_curve", keeps_limits=True)
def answer_about_a_swap(world: World, by: str, trade: str, approve: bool) -> None:
    request, user = found(SwapRequest.objects.pending().filter(swap__trade=trade)), world.user(by)
    target = Account.objects.filter(member=user.member, code=ACCOUNTS[0]).first()
    requests.decide_request(actor=user, request=request, approve=approve, target=target)


def _draw_move(chance: Chance) -> Terms:
    chance.recent(Swap.objects.open())
    return {"basis_points": chance.choice([-150, -40, 25, 60])}


@act(_draw_move, "swaps", 3, "intraday_curve")
def intraday_curve(world: World, basis_points: int) -> None:
    moved = curves.curve_of(clock.today(), basis_points)
    world.operate(load_curves, source="Simulator", curves=[moved], is_intraday=True)


@act(_draw_move, "swaps", 2)
@transaction.atomic
def correct_curve(world: World, basis_points: int) -> None:
    day = last_closed_day()
    load_curves(actor=None, source="Simulator", curves=[curves.curve_of(day, basis_points)])
    put_right(world, day)
