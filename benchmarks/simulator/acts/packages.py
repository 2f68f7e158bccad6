"""Members and their agent work on packages."""

from accounts.agents.grants import set_grant
from benchmarks.simulator.acts.base import Chance, Terms, act
from benchmarks.simulator.acts.moves import live_fractions, name_of
from benchmarks.simulator.world import AGENT, GRANTED, World, found
from clearing.packages.contents import still_open
from clearing.packages.models import Package, PackageItem
from clearing.packages.rules import STEPS
from clearing.packages.services import act_on_package, create_package, settle_without_agent

MOST_TRADES = 3
# By state, what is most often done next.
USUAL = {"S": ["transfer"], "R": ["transfer"], "T": ["admit", "admit", "pre_admit"], "P": ["admit"]}
ACTIONS = ["transfer", "retake", "pre_admit", "admit", "return", "exclude"]


def _draw_package(chance: Chance) -> Terms:
    granted = live_fractions().filter(account__code__in=GRANTED)
    free = still_open(granted).exclude(trade__package_items__is_active=True)
    fractions = list(granted if chance.one_in(6) else free)
    first = chance.recent([each for each in fractions if each.awaits_agent or chance.one_in(2)])
    kind = (first.account.member_id, first.trade.product)
    alike = [each for each in fractions if each != first and (each.account.member_id, each.trade.product) == kind]
    return {"by": first.account.member.code, "fractions": [name_of(each) for each in [first, *alike][:MOST_TRADES]]}


@act(_draw_package, "packages", 6, "move_package")
def package(world: World, by: str, fractions: list[Terms]) -> None:
    create_package(actor=world.user(by), fraction_ids=[world.fraction(**each).pk for each in fractions])


def _some_item(chance: Chance) -> PackageItem:
    items = PackageItem.objects.filter(is_active=True).order_by("id")
    return chance.recent(
        items if chance.one_in(6) else items.filter(trade__in=still_open(live_fractions()).values("trade"))
    )


def _draw_move(chance: Chance) -> Terms:
    item = _some_item(chance)
    action = chance.choice(ACTIONS if chance.one_in(4) else USUAL.get(item.package.state, ["retake", *ACTIONS[-2:]]))
    by = AGENT if STEPS[action].by_agent else item.package.member.code
    return {"by": by, "trade": item.trade.trade, "side": item.side, "action": action}


@act(_draw_move, "packages", 7, "move_package move_package move_package grant ask_early", keeps_limits=True)
def move_package(world: World, by: str, trade: str, side: str, action: str) -> None:
    """On the newest package that holds that side of the trade."""
    item = found(PackageItem.objects.filter(trade__trade=trade, side=side))
    act_on_package(
        actor=world.user(by),
        package=Package.objects.get(pk=item.package_id),
        action=action,
        agent=world.agent(),
        fund_administrator="ADM1",
        cause="No instruction from the client",
        is_last_resort=True,
        item_ids=[item.pk],
    )


def _draw_marked(chance: Chance) -> Terms:
    fraction = chance.recent(live_fractions().filter(marked_agent__isnull=False))
    return {"by": fraction.account.member.code, **name_of(fraction)}


@act(_draw_marked, "packages", 1)
def drop_agent(world: World, by: str, trade: str, side: str, account: str) -> None:
    settle_without_agent(actor=world.user(by), fraction_ids=[world.fraction(trade, side, account).pk])


def _draw_grant(chance: Chance) -> Terms:
    account = _some_item(chance).account
    return {"by": account.member.code, "account": str(account), "is_active": chance.one_in(3)}


@act(_draw_grant, "packages", 2, "move_package")
def grant(world: World, by: str, account: str, is_active: bool) -> None:
    set_grant(actor=world.user(by), account=world.account(account), agent=world.agent(), is_active=is_active)
