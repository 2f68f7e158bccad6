"""Trades that leave a package without a step of its member or agent. Callers hold `Lock.BOOKS`, unless it says so."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_noop

from accounts.models import AccountGrant, Agent
from clearing.financing import escrow
from clearing.netting.models import Instruction
from clearing.packages import contents, history, payers
from clearing.packages.models import Package, PackageEvent, PackageItem
from clearing.trades.flows import flows_of
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Trade
from clearing.trades.unsettled import unsettled
from core import clock, locks
from core.notifications import notify

State, Action = Package.State, PackageEvent.Action
NOT_YET_ADMITTED = (State.NEW, State.TRANSFERRED, State.PRE_ADMITTED)
WITHDRAWN = gettext_noop(
    "Trade %(trade)s was annulled or rejected, and has left package %(number)s. %(payer)s no longer pays %(pays)s "
    "nor receives %(receives)s for it."
)
REVOKED = gettext_noop("Trades of package %(number)s are back with the member: the agent no longer has their account.")


def withdraw_trade(trade: Trade, fractions: Sequence[Fraction]) -> None:
    """It has been annulled or rejected, and had those `fractions`. Call it before its legs are cancelled."""
    escrow.give_back(trade)
    tried = Instruction.objects.filter(leg__in=list(trade.legs.all()), status=Instruction.Status.SENT)
    tried.update(status=Instruction.Status.CLOSED)
    by_place = {contents.place_of(each): each for each in fractions}
    for item in trade.package_items.filter(is_active=True).select_related("package__member", "package__agent"):
        package, fraction = item.package, by_place.get(contents.place_of(item))
        if fraction and package.is_with_agent:
            flows = flows_of([fraction])
            notify(
                payers.both_firms(package.member, package.agent),
                WITHDRAWN,
                package.path,
                trade=trade.trade,
                number=str(package.pk),
                payer=(fraction.agent or package.member).code,
                pays=sum(each.pays for each in flows),
                receives=sum(each.receives for each in flows),
            )
        _drop(package, [item])


def drop_finished(now: datetime) -> int:
    """What settles, or passes its cut-off, before it is admitted leaves its package, and the rest goes on."""
    waiting = list(Package.objects.filter(state__in=NOT_YET_ADMITTED).select_related("member"))
    if not waiting:
        return 0
    items = PackageItem.objects.filter(package__in=waiting, is_active=True)
    marks = {contents.place_of(each): each.marked_agent_id for each in contents.changeable(items, now)}
    held = defaultdict(list)
    for item in items.select_related("trade"):
        held[item.package_id].append(item)

    def has_left(item: PackageItem, package: Package) -> bool:
        place = contents.place_of(item)
        return place not in marks or (package.is_with_agent and marks[place] is None)

    changed = 0
    for package in waiting:
        gone = [item for item in held[package.pk] if has_left(item, package)]
        if gone or not held[package.pk]:
            _drop(package, gone)
            changed += 1
    return changed


def _drop(package: Package, items: Sequence[PackageItem]) -> None:
    if items:
        package.items.filter(pk__in=[each.pk for each in items]).update(is_active=False)
        history.note(package, Action.DROP, None, ", ".join(each.trade.trade for each in items))
    if package.state != State.RETURNED and not package.items.filter(is_active=True).exists():
        _back_to_member(package)
        history.note(package, Action.END, None)


def _back_to_member(package: Package) -> None:
    package.state, package.next_state = State.RETURNED, ""
    package.save(update_fields=["state", "next_state"])


def take_back_accounts(agent: Agent, account_ids: Collection[int]) -> None:
    """The agent has lost those accounts, so it admits and settles nothing more for them. It takes the lock."""
    locks.take(locks.Lock.BOOKS)
    _take_back(agent, Fraction.objects.filter(account__in=account_ids))


def take_back_ungranted(trade: Trade) -> None:
    """For a grant that was revoked while the depository had one of the trade's legs."""
    grants = AccountGrant.objects.filter(group=OuterRef("agent__group"), content_object=OuterRef("account"))
    lost = trade.fractions.filter(~Exists(grants), closed_by=None, agent__isnull=False)
    for agent in Agent.objects.filter(pk__in=lost.values("agent")):
        _take_back(agent, lost)


def _take_back(agent: Agent, among: QuerySet[Fraction]) -> None:
    """What has been netted, or is in delay or in the depository's hands, ends under the agent."""
    is_live = Q(unsettled(clock.today()), trade__status=Trade.Status.ACCEPTED) | Q(trade__status=Trade.Status.WAITING)
    out_of_reach = Leg.objects.filter(Q(status=Leg.Status.SENT) | Q(instructions__status=Instruction.Status.DELAYED))
    offered = PackageItem.objects.binding().filter(package__agent=agent)
    reached = among.filter(is_live, Q(agent=agent) | contents.same_place(offered), closed_by=None)
    reached = reached.exclude(Exists(out_of_reach.filter(trade=OuterRef("trade"))))
    fractions = list(reached.select_related("trade", "account__member", "account__holder").order_by("id"))
    items = contents.items_of(offered, fractions)
    for package in Package.objects.filter(pk__in=items.values("package")).select_related("member"):
        own = items.filter(package=package)
        if own.count() == package.items.filter(is_active=True).count():
            _back_to_member(package)  # whole, so that it can go to another agent
        else:
            own.update(is_active=False)
        history.note(package, Action.REVOKE, None)
        notify(payers.both_firms(package.member, agent), REVOKED, package.path, number=str(package.pk))
    admitted = defaultdict(list)
    for fraction in fractions:
        if not contents.is_of_a_fund(fraction):  # a fund's must still go to an agent
            fraction.marked_agent = None
        if fraction.agent_id:
            admitted[fraction.account.member_id].append(fraction)
    Fraction.objects.bulk_update(fractions, ["marked_agent"], batch_size=1_000)
    for of_member in admitted.values():
        payers.change_payer(of_member, agent, None, to_agent=False, path="/packages/")
    payers.follow_all(fractions)
