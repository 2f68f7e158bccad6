"""A pool or a payer that a stage cannot do is held, as one incident, and every later stage goes on without it.

`clearing.delays.catching_up` takes it through the stages that it missed. Callers hold `Lock.BOOKS`.
"""

from datetime import date
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts.models import Member, Position
from clearing.netting.models import Instruction, Payment
from clearing.netting.part import Part
from clearing.trades.pools import IS_NETTED, POOL, SCOPE, Pool, in_pools
from clearing.trades.product import netted_product
from core.access import Right
from core.incidents.models import Incident, IncidentQuerySet
from core.incidents.services import LIST_PATH, open_incident
from core.incidents.setbacks import Remedy, Setback, words
from core.notifications import notify, users_with
from core.refusals import Refusal

ARTICLE = "4.4.3.20"
PAYER, ORDER, AWAITS_SPLIT = "payment", "order", "awaits_split"  # in an incident's memo


def held() -> IncidentQuerySet:
    return Incident.objects.open().filter(scope=SCOPE)


def is_a_session_unfinished() -> bool:
    """Whether instructions are still under way, though their session may have ended."""
    return held().exclude(memo__contains={IS_NETTED: False}).exists()


def part_not_held(day: date, turn: str = "") -> Part:
    memos = list(held().values_list("memo", flat=True))
    pools = frozenset(Pool.read(memo[POOL]) for memo in memos if POOL in memo)
    payers = frozenset(memo[PAYER] for memo in memos if PAYER in memo)
    return Part(day, turn, held_pools=pools, held_payers=payers)


def hold_pool(day: date, pool: Pool, cause: Refusal) -> None:
    positions = Position.objects.filter(in_pools([pool]), product=netted_product().code)
    amount = positions.aggregate(total=Sum("buy_amount", default=0))["total"]
    is_netted = Instruction.objects.filter(in_pools([pool]), payment__isnull=False).exists()
    memo: dict[str, Any] = {POOL: pool.stored(), IS_NETTED: is_netted}
    remedy = remedy_for(memo)
    open_incident(SCOPE, str(pool), cause, day=day, amount=amount, remedy=remedy, memo=memo)
    text = gettext_noop("The clearing house is holding the settlement of %(symbol)s traded on %(day)s.")
    for member in Member.objects.filter(pk__in=positions.values("account__member")):
        notify(users_with(Right.READ_BOOKS, member), text, remedy.path, symbol=pool.symbol, day=str(pool.traded))


def hold_payer(day: date, payment_id: int, cause: Refusal) -> None:
    payment = Payment.objects.select_related("member", "agent").get(pk=payment_id)
    memo = {PAYER: payment.pk}
    remedy = remedy_for(memo)
    open_incident(SCOPE, str(payment), cause, day=day, amount=payment.amount, remedy=remedy, memo=memo)
    text = gettext_noop("The clearing house is holding your settlement of %(day)s. That is no delay of yours.")
    notify(users_with(Right.READ_BOOKS, payment.payer), text, remedy.path, day=str(payment.business_date))


def remedy_for(memo: dict[str, Any]) -> Remedy:
    """Unless the cause brings its own."""
    if PAYER in memo:
        path = f"/instructions/?payment={memo[PAYER]}&level=account"
        return Remedy(_("Check the payer's instructions and accounts"), path)
    page = "instructions" if memo[IS_NETTED] else "positions"
    return Remedy(_("Check the pool's trades and accounts"), f"/{page}/?settlement_date={Pool.read(memo[POOL]).due}")


def waits_for(payment_id: int) -> Setback:
    """Nobody is blamed for shares that were never asked for, nor paired while a buyer has yet to get its part."""
    payer = Payment.objects.select_related("member", "agent").get(pk=payment_id).payer
    text = gettext_noop("Its shares wait for %(payer)s, whose settlement is held.")
    remedy = Remedy(_("Mend the payer's incident"), f"/admin/core/incident/?state=open&q={payer.code}")
    return Setback("waits_for_payer", words(text, payer=payer.code), ARTICLE, remedy=remedy)


def check_no_split_waits(rows: QuerySet[Position] | QuerySet[Instruction]) -> None:
    """Until a split that is due has been applied, its shares are asked for in the wrong number."""
    for incident in Incident.objects.open().filter(memo__has_key=AWAITS_SPLIT):
        symbol = incident.memo[AWAITS_SPLIT]
        if rows.filter(instrument__symbol=symbol).exists():
            text = gettext_noop("It waits for the split of %(symbol)s, which could not be applied.")
            remedy = Remedy(_("Check the split"), f"{LIST_PATH}{incident.pk}/change/")
            raise Setback("split_pending", words(text, symbol=symbol), remedy=remedy)


def unbalanced(pool: Pool, shares: int, cash: int = 0) -> Setback:
    text = gettext_noop("The two sides of %(pool)s differ by %(shares)s shares and %(cash)s. Run crcc verify.")
    return Setback("unbalanced_pool", words(text, pool=str(pool), shares=str(abs(shares)), cash=abs(cash)), ARTICLE)
