"""A default is declared, its clients are ported, and what is left is closed out."""

from decimal import Decimal

from django.db.models import QuerySet

from accounts.models import Member
from accounts.positions.models import Position
from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.world import World, found
from clearing.default import close_out as closing
from clearing.default import plan, porting
from clearing.default.models import Default


def open_defaults() -> QuerySet[Default]:
    return Default.objects.filter(closed_at=None).order_by("id")


def _default_of(member: str) -> Default:
    return found(open_defaults().filter(member__code=member))


def takers() -> list[str]:
    return list(Member.objects.filter(clearing_member=None, status=Member.Status.ACTIVE).values_list("code", flat=True))


def _draw_declaration(chance: Chance) -> Terms:
    return {"member": chance.recent(live_fractions()).account.member.code}


@act(_draw_declaration, "defaults", 1.5, "port close_out allocate")
def declare(world: World, member: str) -> None:
    world.operate(porting.declare_default, member=world.member(member), reason="It did not pay")


def _draw_defaulter(chance: Chance) -> Terms:
    return {"member": chance.recent(open_defaults()).member.code}


@act(_draw_defaulter, "defaults", 1, "close_out")
def end_delays(world: World, member: str) -> None:
    world.operate(porting.end_delays, default=_default_of(member))


def _draw_porting(chance: Chance) -> Terms:
    defaulter = chance.recent(open_defaults()).member
    held = Position.objects.filter(account__in=plan.accounts_of(defaulter), account__holder__isnull=False)
    account = chance.recent(held.order_by("id")).account
    code = chance.choice(["T0001", "T0002"]) if chance.one_in(6) else account.code
    return {"member": defaulter.code, "account": str(account), "to": f"{chance.member()}/{code}"}


@act(_draw_porting, "defaults", 3, "port close_out")
def port(world: World, member: str, account: str, to: str) -> None:
    accounts = {"account": world.account(account), "target": world.account(to)}
    world.operate(porting.port_account, default=_default_of(member), **accounts)


def _draw_close_out(chance: Chance) -> Terms:
    factor = chance.choice(["0.4", "0.9", "1", "1.1", "1.8"])
    return _draw_defaulter(chance) | {"taker": chance.recent(takers()), "factor": factor}


@act(_draw_close_out, "defaults", 3)
def close_out(world: World, member: str, taker: str, factor: str) -> None:
    """At the last closes, times `factor`."""
    default = _default_of(member)
    closes = plan.last_prices(default.member)
    prices = {symbol: round(close * Decimal(factor), 2) for symbol, close in closes.items() if close}
    world.operate(closing.close_out, default=default, taker=world.member(taker), prices=prices)
