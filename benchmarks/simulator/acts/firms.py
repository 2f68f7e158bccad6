"""Accounts and firms are suspended, reinstated and closed, and the fund is sized."""

from datetime import date

from accounts.members.segments import admit_to_segment, remove_from_segment
from accounts.members.services import set_firm_status
from accounts.models import Agent, Member
from accounts.sas.holds import hold_account
from accounts.sas.life_cycle import set_account_status
from accounts.segments import SEGMENTS
from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.world import AGENT, NON_CLEARING, World
from clearing.arrears.models import Occasion
from clearing.arrears.occasions import order_measure
from clearing.membership.leaving import accept_plan_to_leave
from clearing.membership.moving import move_to_clearer
from guarantees.fund.sizing import size_fund


def _draw_account(chance: Chance) -> Terms:
    account = chance.recent(live_fractions().filter(account__holder__isnull=False)).account
    status = chance.choice(["suspended", "closed"]) if account.status == account.Status.ACTIVE else "active"
    return {"by": account.member.code, "account": str(account), "status": status}


@act(_draw_account, "suspensions", 3, "back_loan move_package allocate")
def set_account(world: World, by: str, account: str, status: str) -> None:
    set_account_status(actor=world.user(by), account=world.account(account), status=status)


def _draw_hold(chance: Chance) -> Terms:
    account = chance.recent(live_fractions().filter(account__holder__isnull=False)).account
    return {"account": str(account), "is_held": not account.is_held}


@act(_draw_hold, "suspensions", 1, "back_loan move_package")
def hold(world: World, account: str, is_held: bool) -> None:
    world.operate(hold_account, account=world.account(account), is_held=is_held, reason="An authority's order")


def _draw_segment(chance: Chance) -> Terms:
    return {"member": chance.member(), "segment": chance.choice(list(SEGMENTS))}


@act(_draw_segment, "suspensions", 1, "declare")
def join_or_leave(world: World, member: str, segment: str) -> None:
    firm = world.member(member)
    service = remove_from_segment if segment in firm.segments else admit_to_segment
    world.operate(service, member=firm, segment=segment, grounds="At its request")


def _draw_status(chance: Chance) -> Terms:
    firm = AGENT if chance.one_in(5) else chance.member()
    inactive = [*Member.objects.exclude(status="active"), *Agent.objects.exclude(status="active")]
    if inactive:
        return {"firm": chance.choice(inactive).code, "status": chance.choice(["active", "active", "withdrawn"])}
    return {"firm": firm, "status": chance.choice(["suspended", "suspended", "withdrawn"])}


@act(_draw_status, "suspensions", 1, "set_firm allocate release")
def set_firm(world: World, firm: str, status: str) -> None:
    world.operate(set_firm_status, firm=world.agent() if firm == AGENT else world.member(firm), status=status)


@act(lambda chance: {"member": chance.member(), "on": str(chance.day([0, 1, 3]))}, "suspensions", 0.7, "set_firm")
def plan_to_leave(world: World, member: str, on: str) -> None:
    terms = {"member": world.member(member), "leaves_on": date.fromisoformat(on)}
    world.operate(accept_plan_to_leave, grounds="At its request", **terms)


@act(
    lambda chance: {"member": NON_CLEARING, "to": chance.choice(["M01", "M02", "M02", "M03"])},
    "suspensions",
    1,
    keeps_limits=True,
)
def change_clearer(world: World, member: str, to: str) -> None:
    world.operate(move_to_clearer, member=world.member(member), clearer=world.member(to), grounds="At its request")


@act(lambda chance: {"member": chance.recent(Occasion.objects.order_by("id")).member.code}, "shortages", 0.5)
def measure(world: World, member: str) -> None:
    world.operate(order_measure, member=world.member(member))


@act(lambda _chance: {}, "defaults", 0.3)
def resize_fund(world: World) -> None:
    world.operate(size_fund)
