"""A member's packages of trades, and what it and its agent do with them."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import AccountGrant, Agent, User
from clearing.financing import escrow
from clearing.packages import administrators, contents, history, payers
from clearing.packages.board import taken_on_by_admitting
from clearing.packages.contents import candidates, fractions_of, is_of_a_fund
from clearing.packages.models import Package, PackageEvent, PackageItem
from clearing.packages.rules import STEPS
from clearing.trades.flows import in_words
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction
from clearing.trades.product import PRODUCTS
from core import audit, clock, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.moved import forward
from core.refusals import Conflict, Forbidden, Refusal

MOST_ITEMS = 5_000


def article_of(action: str, product: str) -> str:
    articles = PRODUCTS[product].articles
    own = {"retake": articles.retake, "return": articles.agents_return, "exclude": articles.agents_exclusion}
    return own.get(action) or STEPS[action].articles[0]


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
    contents.require_sessions(fractions, now, "4.4.6.2")
    contents.items_of(PackageItem.objects.filter(is_active=True), fractions).update(is_active=False)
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
    history.note(package, "create", actor)
    return package


def _effect_of_step(*, package: Package, action: str, **_terms: object) -> list[tuple[str, str]]:
    return in_words(taken_on_by_admitting(package)) if action == "admit" else []


@four_eyes("package.act", gettext_lazy("Act on a package"), Right.PACKAGE, PackageEvent, effect=_effect_of_step)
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
    is_new_administrator: bool = False,
) -> Package:
    """One step of `rules.STEPS`. `item_ids` are what an agent excludes."""
    locks.take(locks.Lock.BOOKS)
    package, step = Package.objects.get(pk=package.pk), STEPS[action]
    article = article_of(action, package.product)
    if not (
        actor.may(Right.PACKAGE) and actor.firm and actor.firm == (package.agent if step.by_agent else package.member)
    ):
        raise Forbidden
    items = package.items.filter(is_active=True, **({"pk__in": item_ids} if action == "exclude" else {}))
    fractions = _fractions_for(package, action, items, article)
    funds = [each for each in fractions if is_of_a_fund(each)]
    was_offered, was_admitted = package.is_with_agent, package.state == Package.State.ADMITTED
    if action == "transfer":
        _transfer(package, fractions, agent, fund_administrator.strip(), is_new_administrator=is_new_administrator)
    elif action in ("pre_admit", "admit"):
        _check_can_admit(package, fractions, article)
    elif action in ("return", "exclude") and not cause.strip():
        raise Refusal("cause_missing", _("Give the cause."), article, field="cause")
    elif action == "retake" and funds and was_offered and not is_last_resort:
        message = _("A collective fund's package can be retaken only as a last resort, when its agent cannot settle.")
        raise Refusal("fund_retake", message, article, field="is_last_resort")
    chosen = contents.items_of(items, fractions)
    if action == "exclude":
        chosen.update(is_active=False)
    else:
        items.exclude(pk__in=chosen).update(is_active=False)  # what has settled meanwhile drops out
    if action == "admit" or was_admitted:
        assert package.agent
        payers.change_payer(fractions, package.agent, actor, to_agent=action == "admit", path=package.path)
    if action == "retake" and (was_offered or is_last_resort):
        _leave_to_member(chosen, funds)
    has_trades = package.items.filter(is_active=True).exists()
    _enter(package, step.leads_to or (package.state if has_trades else Package.State.RETURNED), action, fractions)
    history.note(package, action, actor, cause, is_last_resort=is_last_resort)
    return package


def _fractions_for(package: Package, action: str, items: QuerySet[PackageItem], article: str) -> list[Fraction]:
    """Those on which the step acts, if it can be taken now."""
    now = clock.now()
    fractions = contents.changeable(items, now)
    has_ended = package.events.filter(action=PackageEvent.Action.END).exists()
    if package.state not in STEPS[action].states and not has_ended:
        raise Conflict(
            "wrong_state",
            _("This cannot be done to a package in state %(state)s.") % {"state": package.get_state_display()},
            article,
        )
    sent = Leg.objects.filter(trade__in=items.values("trade"), status=Leg.Status.SENT).exclude(kind=Leg.Kind.RETURN)
    if package.state == Package.State.ADMITTED and (leg := sent.first()):
        message = _("The depository has yet to answer for trade %(trade)s. Try again when it has.")
        raise Conflict("settlement_begun", message % {"trade": leg.trade}, article)
    if not (fractions or has_ended or items.exists()):
        raise Refusal("empty_package", _("There is no trade here to act on."), article)
    if not fractions or (action == "exclude" and len(fractions) < items.count()):
        message = _("These trades have settled, have been annulled or are past their cut-off.")
        raise Refusal("settlement_begun", message, article)
    contents.require_sessions(fractions, now, article)
    return fractions


def _check_can_admit(package: Package, fractions: list[Fraction], article: str) -> None:
    if package.agent is None or package.agent.status != Agent.Status.ACTIVE:
        raise Refusal("inactive_agent", _("The agent is not active."), article)
    if hidden := _not_granted(package.agent, fractions):
        message = _("The member no longer lets the agent consult these accounts: %(accounts)s.")
        raise Refusal("not_granted", message % {"accounts": hidden}, "1.4.1.2")


def _not_granted(agent: Agent, fractions: list[Fraction]) -> str:
    granted = set(AccountGrant.objects.filter(group=agent.group_id).values_list("content_object", flat=True))
    return ", ".join(sorted({each.account.code for each in fractions if each.account_id not in granted})[:10])


def _leave_to_member(items: QuerySet[PackageItem], funds: list[Fraction]) -> None:
    """They wait for no agent. A fund's are reported if they do settle under the member (arts. 4.4.6.6, 4.4.6.15)."""
    for agent_id in {each.marked_agent_id for each in funds} - {None}:
        marked = [each for each in funds if each.marked_agent_id == agent_id]
        contents.items_of(items, marked).update(retaken_from=agent_id)
    fractions_of(items).update(marked_agent=None)


def _transfer(
    package: Package, fractions: list[Fraction], agent: Agent | None, administrator: str, *, is_new_administrator: bool
) -> None:
    if agent is None or agent.status != Agent.Status.ACTIVE:
        raise Refusal("inactive_agent", _("Choose an active agent."), "4.4.6.4", field="agent")
    if funds := [each.account.holder for each in fractions if is_of_a_fund(each)]:
        administrators.check_code(administrator, package.member_id, funds, is_new=is_new_administrator)
    if hidden := _not_granted(agent, fractions):
        message = _("First let the agent consult these accounts: %(accounts)s.") % {"accounts": hidden}
        raise Refusal("not_granted", message, "1.4.1.2", field="agent")
    package.agent, package.fund_administrator = agent, administrator
    Fraction.objects.filter(pk__in=[each.pk for each in fractions]).update(marked_agent=agent)


def _enter(package: Package, state: str, action: str, fractions: list[Fraction]) -> None:
    """While the depository cancels what it collected from a former payer, the state is E (art. 4.4.6.18)."""
    is_cancelling = action != "pre_admit" and payers.follow_all(fractions)
    pending = is_cancelling and action != "admit"
    package.state, package.next_state = (Package.State.PENDING, state) if pending else (state, "")
    package.save()


def finish_pending_packages() -> int:
    pending = Package.objects.filter(state=Package.State.PENDING)
    done = [each for each in pending if not each.items.filter(trade__escrows__status__in=escrow.GOING_BACK).exists()]
    for package in done:
        package.state, package.next_state = package.next_state, ""
        package.save(update_fields=["state", "next_state"])
    return len(done)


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
    contents.require_sessions(fractions, clock.now(), "4.3.1.8")
    if any(map(is_of_a_fund, fractions)):
        raise Refusal("fund_needs_agent", _("A collective fund's trades must be transferred to its agent."), "4.4.6.9")
    audit.record(
        actor, "agent.removed", fractions[0].trade, actor.firm_code, trades=[each.trade.trade for each in fractions]
    )
    return Fraction.objects.filter(pk__in=[each.pk for each in fractions]).update(marked_agent=None)


forward(
    __name__,
    {
        "clearing.released": "SESSIONS=PACKAGE_SESSIONS session_of",
        "clearing.packages.contents": "still_open",
        "clearing.packages.history": "NOTICES",
    },
)
