"""A default is declared, its clients are ported, and what is left is closed out."""

from collections.abc import Mapping
from decimal import Decimal

from django.db.models import QuerySet

from accounts.models import Member
from accounts.positions.models import Position
from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions
from benchmarks.simulator.acts.trades import AMOUNTS
from benchmarks.simulator.clients import keeping_clients_whole
from benchmarks.simulator.world import ONLY_IN_EQUITIES, Gone, World, found
from clearing.default import close_out as closing
from clearing.default import porting, resources
from clearing.default.models import Default
from clearing.default.recoveries import record_recovery
from core import clock

FACTORS = ("0.3", "0.3", "0.9", "1", "1.1", "1.9", "1.9")


def open_defaults() -> QuerySet[Default]:
    return Default.objects.filter(closed_at=None).order_by("id")


def _default_of(member: str) -> Default:
    return found(open_defaults().filter(member__code=member))


def takers() -> list[str]:
    return list(Member.objects.filter(clearing_member=None, status=Member.Status.ACTIVE).values_list("code", flat=True))


def _draw_declaration(chance: Chance) -> Terms:
    return {"member": chance.recent(live_fractions()).account.member.clearer.code}


@act(_draw_declaration, "defaults", 1.5, "port close_out allocate auction hedge")
def declare(world: World, member: str) -> None:
    if set(takers()) <= {member, ONLY_IN_EQUITIES}:
        raise Gone  # nobody could take its positions
    world.operate(porting.declare_default, member=world.member(member), reason="It did not pay")


def _draw_defaulter(chance: Chance) -> Terms:
    return {"member": chance.recent(open_defaults()).member.code}


@act(_draw_defaulter, "defaults", 1, "close_out")
def end_delays(world: World, member: str) -> None:
    world.operate(porting.end_delays, default=_default_of(member))


def _draw_porting(chance: Chance) -> Terms:
    defaulter = chance.recent(open_defaults()).member
    held = Position.objects.filter(account__in=resources.accounts_of(defaulter), account__holder__isnull=False)
    account = chance.recent(held.order_by("id")).account
    code = chance.choice(["T0001", "T0002"]) if chance.one_in(6) else account.code
    return {"member": defaulter.code, "account": str(account), "to": f"{chance.member()}/{code}"}


@act(_draw_porting, "defaults", 3, "port close_out")
def port(world: World, member: str, account: str, to: str) -> None:
    accounts = {"account": world.account(account), "target": world.account(to)}
    world.operate(porting.port_account, default=_default_of(member), **accounts)


def _draw_close_out(chance: Chance) -> Terms:
    defaulter = _draw_defaulter(chance)
    return defaulter | {"taker": chance.recent(reversed(takers())), "factor": chance.choice(FACTORS)}


def times(closes: Mapping[str, Decimal | None], factor: str) -> dict[str, Decimal]:
    return {symbol: round(close * Decimal(factor), 2) for symbol, close in closes.items() if close}


@act(_draw_close_out, "defaults", 3, "recover")
def close_out(world: World, member: str, taker: str, factor: str) -> None:
    """At the last closes, times `factor`."""
    default = _default_of(member)
    prices = times(resources.last_prices(default.member), factor)
    with keeping_clients_whole(default.member, prices):
        world.operate(closing.close_out, default=default, taker=world.member(taker), prices=prices)


@act(_draw_defaulter, "defaults", 0.5)
def withdraw_default(world: World, member: str) -> None:
    world.operate(porting.withdraw_default, default=_default_of(member), reason="It had paid")


def _draw_recovery(chance: Chance) -> Terms:
    default = chance.recent(Default.objects.filter(report__isnull=False).order_by("id"))
    return {"member": default.member.code, "amount": chance.choice(AMOUNTS), "through": chance.choice(["", "M01"])}


@act(_draw_recovery, "defaults", 1)
def recover(world: World, member: str, amount: int, through: str) -> None:
    default = found(Default.objects.filter(member__code=member))
    terms = {"amount": amount, "reference": f"R{clock.now():%m%d%H%M}"}
    world.operate(record_recovery, default=default, recovered_by=world.member(through) if through else None, **terms)
