"""A member's packages of trades, and what it and its agent do with them."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.agents.grants import GRANTABLE_KINDS
from accounts.models import AccountGrant, Agent, Holder, Member, User
from clearing.financing import escrow
from clearing.packages.models import Package, PackageEvent, PackageItem
from clearing.packages.rules import STEPS
from clearing.trades.fractions import move_fractions
from clearing.trades.models import Fraction, Record
from clearing.trades.product import PRODUCTS
from clearing.trades.unsettled import open_to_agents
from core import audit, clock, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.moved import forward
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal
from market import sessions

MOST_ITEMS = 5_000
NOTICES = {
    "transfer": gettext_noop("Package %(number)s has been transferred to you."),
    "retake": gettext_noop("The member has retaken package %(number)s."),
    "pre_admit": gettext_noop("The agent has pre-admitted package %(number)s."),
    "admit": gettext_noop("The agent has admitted package %(number)s."),
    "return": gettext_noop("The agent has returned package %(number)s."),
    "exclude": gettext_noop("The agent has excluded trades from package %(number)s."),
}


def article_of(action: str, product: str) -> str:
    articles = PRODUCTS[product].articles
    own = {"retake": articles.retake, "return": articles.agents_return, "exclude": articles.agents_exclusion}
    return own.get(action) or STEPS[action].articles[0]


def still_open(fractions: QuerySet[Fraction]) -> QuerySet[Fraction]:
    return fractions.filter(open_to_agents(clock.today()), closed_by=None)


def _items_of_fraction(items: QuerySet[PackageItem]) -> Exists:
    return Exists(
        items.filter(trade=OuterRef("trade"), side=OuterRef("side"), account=OuterRef("account"), is_active=True)
    )


def candidates(member: Member | None) -> QuerySet[Fraction]:
    """What the member can put in a package. A returned package does not hold on to its trades."""
    own = Fraction.objects.filter(
        account__member=member, account__kind__in=GRANTABLE_KINDS, settlement_date__gte=clock.today()
    )
    return still_open(own).exclude(
        _items_of_fraction(PackageItem.objects.exclude(package__state=Package.State.RETURNED))
    )


def fractions_of(items: QuerySet[PackageItem]) -> QuerySet[Fraction]:
    return Fraction.objects.open().filter(_items_of_fraction(items), trade__in=items.values("trade"))


def _require_session(fractions: Sequence[Fraction], now: datetime, article: str) -> None:
    is_due_today = any(fraction.settlement_date <= now.date() for fraction in fractions)
    sessions.require_open(fractions[0].trade.product_type.agents_session(is_due_today=is_due_today), now, article)


@transaction.atomic
def create_package(*, actor: User, fraction_ids: Sequence[int] = (), reference: str = "", product: str = "") -> Package:
    """From chosen fractions, or from all that carry the three-character `reference` (art. 4.4.6.2)."""
    if not (actor.may(Right.PACKAGE) and actor.member):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    wanted = Q(reference=reference.upper()) if reference else Q(pk__in=fraction_ids)
    wanted &= Q(trade__product=product) if product else Q()
    fractions = list(candidates(actor.member).filter(wanted).select_related("trade")[: MOST_ITEMS + 1])
    if not fractions or (not reference and len(fractions) != len(set(fraction_ids))):
        raise Refusal("not_available", _("Some or all of those trades cannot be packaged now."), "4.4.6.2")
    if len({fraction.trade.product for fraction in fractions}) > 1 or len(fractions) > MOST_ITEMS:
        message = _("A package holds one product, and at most %(limit)s trades.") % {"limit": MOST_ITEMS}
        raise Refusal("mixed_package", message, "4.4.6.2")
    now = clock.now()
    _require_session(fractions, now, "4.4.6.2")
    chosen = Fraction.objects.filter(pk__in=[each.pk for each in fractions])
    same = chosen.filter(trade=OuterRef("trade"), side=OuterRef("side"), account=OuterRef("account"))
    PackageItem.objects.filter(Exists(same), is_active=True).update(is_active=False)
    package = Package.objects.create(
        member=actor.member, product=fractions[0].trade.product, reference=reference.upper(), created_at=now
    )
    PackageItem.objects.bulk_create(
        PackageItem(
            package=package,
            trade=each.trade,
            side=each.side,
            account_id=each.account_id,
            quantity=each.quantity,
            amount=each.amount,
        )
        for each in fractions
    )
    _note(package, "create", actor)
    return package


@four_eyes("package.act", gettext_lazy("Act on a package"), Right.PACKAGE, PackageEvent)
@transaction.atomic
def act_on_package(
    *,
    actor: User,
    package: Package,
    action: str,
    agent: Agent | None = None,
    fund_administrator: str = "",
    cause: str = "",
    is_last_resort: bool = False,
    item_ids: Sequence[int] = (),
) -> Package:
    """One step of `rules.STEPS`. `item_ids` are what an agent excludes."""
    locks.take(locks.Lock.BOOKS)
    package, step = Package.objects.get(pk=package.pk), STEPS[action]
    article = article_of(action, package.product)
    if not (
        actor.may(Right.PACKAGE) and actor.firm and actor.firm == (package.agent if step.by_agent else package.member)
    ):
        raise Forbidden
    if package.state not in step.states:
        raise Conflict(
            "wrong_state", _("This cannot be done to a package in state %(state)s.") % {"state": package.state}, article
        )
    items = package.items.filter(is_active=True, **({"pk__in": item_ids} if action == "exclude" else {}))
    fractions = list(fractions_of(items).select_related("trade", "account__holder", "account__member"))
    if not fractions:
        raise Refusal("empty_package", _("There is no trade here to act on."), article)
    if still_open(fractions_of(items)).count() < len(fractions):
        raise Refusal("settlement_begun", _("The settlement of some of these trades has already begun."), article)
    _require_session(fractions, clock.now(), article)
    funds = [
        each for each in fractions if each.account.holder and each.account.holder.person_type == Holder.PersonType.FUND
    ]
    if action == "transfer":
        _transfer(package, fractions, agent, fund_administrator.strip(), bool(funds))
    elif action in ("pre_admit", "admit") and actor.firm.status != Agent.Status.ACTIVE:
        raise Refusal("inactive_agent", _("The agent is not active."), article)
    elif action in ("return", "exclude") and not cause.strip():
        raise Refusal("cause_missing", _("Give the cause."), article, field="cause")
    elif action == "retake" and funds and package.state != Package.State.NEW and not is_last_resort:
        message = _("A collective fund's package can be retaken only as a last resort, when its agent cannot settle.")
        raise Refusal("fund_retake", message, article, field="is_last_resort")
    if action == "admit":
        move_fractions(fractions, Record.Type.TRANSFER, actor, agent_id=package.agent_id)
    elif action in ("retake", "return", "exclude") and package.state == Package.State.ADMITTED:
        move_fractions(fractions, Record.Type.TRANSFER, actor, agent_id=None)
    if action == "retake" and package.state != Package.State.NEW:  # the member will settle; a fund's is still reported
        fractions_of(items).exclude(account__in=[each.account_id for each in funds]).update(marked_agent=None)
    if action == "exclude":
        items.update(is_active=False)
    _enter(
        package,
        step.leads_to or (package.state if package.items.filter(is_active=True).exists() else "R"),
        action,
        fractions,
    )
    _note(package, action, actor, cause, is_last_resort)
    return package


def _transfer(
    package: Package, fractions: list[Fraction], agent: Agent | None, administrator: str, has_funds: bool
) -> None:
    if agent is None or agent.status != Agent.Status.ACTIVE:
        raise Refusal("inactive_agent", _("Choose an active agent."), "4.4.6.4", field="agent")
    if has_funds and not administrator:
        message = _("For a collective fund, give the code of its administrator.")
        raise Refusal("administrator_missing", message, "4.4.6.4", field="fund_administrator")
    granted = set(AccountGrant.objects.filter(group=agent.group_id).values_list("content_object", flat=True))
    if hidden := sorted({each.account.code for each in fractions if each.account_id not in granted}):
        message = _("First let the agent consult these accounts: %(accounts)s.") % {"accounts": ", ".join(hidden[:10])}
        raise Refusal("not_granted", message, "1.4.1.2", field="agent")
    package.agent, package.fund_administrator = agent, administrator
    Fraction.objects.filter(pk__in=[each.pk for each in fractions]).update(marked_agent=agent)


def _enter(package: Package, state: str, action: str, fractions: list[Fraction]) -> None:
    """The payer has changed, so what the depository collects is cancelled first; meanwhile the state is E."""
    changes_payer = action != "pre_admit"
    trades = {each.trade for each in fractions if each.trade.product_type.waits and changes_payer}
    for trade in trades:
        escrow.give_back(trade)
    pending = action != "admit" and any(map(escrow.is_in_flight, trades))
    package.state, package.next_state = (Package.State.PENDING, state) if pending else (state, "")
    package.save()


def finish_pending_packages() -> int:
    pending = Package.objects.filter(state=Package.State.PENDING)
    done = [each for each in pending if not each.items.filter(trade__escrows__status__in=escrow.IN_FLIGHT).exists()]
    for package in done:
        package.state, package.next_state = package.next_state, ""
        package.save(update_fields=["state", "next_state"])
    return len(done)


def _note(package: Package, action: str, actor: User, cause: str = "", is_last_resort: bool = False) -> None:
    facts = {"cause": cause.strip()[:300], "is_last_resort": is_last_resort}
    PackageEvent.objects.create(package=package, action=action, at=clock.now(), actor=actor.username, **facts)
    audit.record(actor, f"package.{action}", package, actor.firm_code, **facts)
    if action in NOTICES and (other := package.member if actor.agent else package.agent):
        notify(users_with(Right.PACKAGE, other), NOTICES[action], package.path, number=str(package.pk))


@four_eyes("package.unmark", gettext_lazy("Settle without the agent"), Right.PACKAGE)
@transaction.atomic
def settle_without_agent(*, actor: User, fraction_ids: Sequence[int]) -> int:
    """The correction that removes the agent (arts. 4.3.1.6 to 4.3.1.8). A collective fund's trades must keep one."""
    if not (actor.may(Right.PACKAGE) and actor.member):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    fractions = list(candidates(actor.member).filter(pk__in=fraction_ids).select_related("trade", "account__holder"))
    if not fractions:
        raise Refusal("not_available", _("Some or all of those trades cannot be packaged now."), "4.4.6.2")
    for fraction in fractions:
        _require_session([fraction], clock.now(), "4.3.1.8")
        if fraction.account.holder and fraction.account.holder.person_type == Holder.PersonType.FUND:
            raise Refusal(
                "fund_needs_agent", _("A collective fund's trades must be transferred to its agent."), "4.4.6.9"
            )
    audit.record(
        actor, "agent.removed", fractions[0].trade, actor.firm_code, trades=[each.trade.trade for each in fractions]
    )
    return Fraction.objects.filter(pk__in=[each.pk for each in fractions]).update(marked_agent=None)


forward(__name__, {"clearing.released": "SESSIONS=PACKAGE_SESSIONS session_of"})
