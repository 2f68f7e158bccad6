"""A clearing member reports the default of a client, or of a member that it clears for."""

from django.db.models import QuerySet

from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.defaults import FACTORS, times
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.acts.trades import AMOUNTS
from benchmarks.simulator.world import World, found
from clearing.default import client_close_out, clients
from clearing.default.models import ClientDefault


def open_cases() -> QuerySet[ClientDefault]:
    return ClientDefault.objects.open().order_by("id")


def _case(member: str) -> ClientDefault:
    return found(open_cases().filter(member__code=member))


def _draw_report(chance: Chance) -> Terms:
    account = chance.recent(live_fractions()).account
    is_of_the_member = account.member.clearing_member_id and chance.one_in(2)
    defaulter = account.member.code if is_of_the_member else str(account)
    return {"by": account.member.clearer.code, "defaulter": defaulter, "unpaid": chance.choice(AMOUNTS)}


@act(_draw_report, "defaults", 2, "accept_report")
def report_client(world: World, by: str, defaulter: str, unpaid: int) -> None:
    """`defaulter` is a client's account, or a non-clearing member."""
    member, _, account = defaulter.partition("/")
    clients.report_default(
        actor=world.user(by),
        member=world.member(member),
        account=world.account(defaulter) if account else None,
        declaration="It did not pay",
        unpaid=unpaid,
        plan="Close its positions",
    )


def _draw_decision(chance: Chance) -> Terms:
    case = chance.recent(open_cases().filter(status=ClientDefault.Status.REQUESTED))
    return {"member": case.member.code, "approve": not chance.one_in(6)}


@act(_draw_decision, "defaults", 3, "close_client close_client port_client")
def accept_report(world: World, member: str, approve: bool) -> None:
    world.operate(clients.decide_default, case=_case(member), approve=approve)


def _draw_case(chance: Chance) -> Terms:
    return {"member": chance.recent(open_cases().filter(status=ClientDefault.Status.ACCEPTED)).member.code}


@act(_draw_case, "defaults", 0.5)
def lift_client(world: World, member: str) -> None:
    world.operate(clients.lift_default, case=_case(member))


def _draw_porting(chance: Chance) -> Terms:
    case = chance.recent(open_cases().filter(account=None))
    account = chance.recent(live_fractions().filter(account__member=case.member)).account
    return {"member": case.member.code, "account": str(account), "to": f"{chance.member()}/{account.code}"}


@act(_draw_porting, "defaults", 1, "close_client")
def port_client(world: World, member: str, account: str, to: str) -> None:
    accounts = {"account": world.account(account), "target": world.account(to)}
    world.operate(clients.port_members_client, case=_case(member), **accounts)


@act(lambda chance: _draw_case(chance) | {"factor": chance.choice(FACTORS)}, "defaults", 2)
def close_client(world: World, member: str, factor: str) -> None:
    case = _case(member)
    prices = times(client_close_out.last_prices(case), factor)
    world.operate(client_close_out.close_out_client, case=case, prices=prices)
