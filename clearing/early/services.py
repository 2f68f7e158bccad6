"""“Mantenimiento de operaciones”: a whole trade settles before its date."""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Agent, Member, User
from clearing import exchange
from clearing.early.effects import brought_forward, effects_on, leg_of
from clearing.early.models import EarlySettlement
from clearing.gross.settlement import agents_deadline
from clearing.trades.answers import EarlyTerms
from clearing.trades.fractions import open_fractions, replace_fractions
from clearing.trades.legs import Leg
from clearing.trades.models import Record, Side, Trade
from core import audit, clock, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.moved import forward
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal
from market import sessions

Status = EarlySettlement.Status
NOTICES: dict[str, str] = {
    Status.PENDING: gettext_noop("The counterparty asks to settle trade %(trade)s early, on %(day)s."),
    Status.APPROVED: gettext_noop("Trade %(trade)s will settle early, on %(day)s, for %(amount)s."),
    Status.REJECTED: gettext_noop("The early settlement of trade %(trade)s was turned down."),
    Status.WITHDRAWN: gettext_noop("The request to settle trade %(trade)s early was withdrawn."),
    Status.LAPSED: gettext_noop("The request to settle trade %(trade)s early lapsed unanswered."),
}


def _terms_of(trade: Trade) -> EarlyTerms:
    terms = trade.product_type.early
    if terms is None or trade.records.filter(type=Record.Type.CHANGE_OF_SEGMENT).exists():
        raise Refusal("from_a_derivative", _("Neither a derivative nor its delivery can settle early."), "4.4.5.1")
    return terms


def check_can_settle_early(trade: Trade, now: datetime, *, is_answer: bool = False) -> None:
    """It is asked for within the acceptance session, and answered for as long as it could still settle that day."""
    terms = _terms_of(trade)
    article, today = terms.article, now.date()
    if trade.status != Trade.Status.ACCEPTED or trade.settlement_date is None:
        raise Refusal("not_accepted", _("Only an accepted trade can settle early."), article)
    if trade.settlement_date <= today or trade.legs.exclude(kind=Leg.Kind.OPENING).filter(attempts__gt=0).exists():
        raise Refusal("too_late", _("It cannot be asked for on the settlement date or after it."), article)
    if trade.records.filter(type=Record.Type.PORTING).exists():
        raise Refusal("ported", _("A trade that has changed member cannot settle early."), article)
    trade.product_type.check_early(trade, today)
    if not (is_answer and sessions.is_open(trade.product_type.sessions.legs_open, now)):
        sessions.require_open(terms.session, now, article)


def _check_final_accounts(trade: Trade, sides: list[str]) -> None:
    if any(each.side in sides and each.account.kind == Account.Kind.DAILY for each in open_fractions(trade)):
        raise Refusal(
            "not_allocated", _("The trade must first be allocated to final accounts."), _terms_of(trade).article
        )


def plan_early_settlement(*, actor: User, trade: Trade, new_date: date, reprices: bool) -> tuple[EarlySettlement, bool]:
    """The unsaved request, and whether it is approved without asking."""
    own = [side for side in Side.values if trade.member_on(side) == actor.firm_code]
    if not (actor.may(Right.MAINTAIN) and own):
        raise Forbidden
    now = clock.now()
    check_can_settle_early(trade, now)
    _check_final_accounts(trade, own)
    assert trade.settlement_date
    product, terms = trade.product_type, _terms_of(trade)
    if not (now.date() <= new_date < trade.settlement_date and sessions.calendar().is_business_day(new_date)):
        message = _("Choose a business day from today up to the day before the present settlement date.")
        raise Refusal("invalid_date", message, terms.article, field="new_date")
    if reprices and not terms.formula:
        raise Refusal("no_repricing", _("A cash trade is never re-priced."), "4.4.3.13", field="reprices")
    by_seller = Side.SELL in own
    is_cross = trade.buyer == trade.seller
    has_recall = bool(trade.options.get("recall"))
    if not is_cross and product.imposes_repricing(by_seller=by_seller, has_recall=has_recall):
        reprices = True
    old = trade.amount if trade.return_amount is None else trade.return_amount
    old_days = (trade.settlement_date - trade.date).days
    new_days = (new_date - trade.date).days
    request = EarlySettlement(
        trade=trade,
        side=Side.SELL.value if by_seller else Side.BUY.value,
        requested_at=now,
        old_date=trade.settlement_date,
        new_date=new_date,
        reprices=reprices,
        old_amount=old,
        new_amount=product.repriced(trade.amount, old, old_days, new_days) if reprices else old,
    )
    is_unilateral = product.is_early_unilateral(by_seller=by_seller, reprices=reprices, has_recall=has_recall)
    return request, is_cross or is_unilateral


@four_eyes("early.request", gettext_lazy("Ask for early settlement"), Right.MAINTAIN, EarlySettlement)
@transaction.atomic
def request_early_settlement(*, actor: User, trade: Trade, new_date: date, reprices: bool = False) -> EarlySettlement:
    locks.take(locks.Lock.BOOKS)
    trade.refresh_from_db()
    request, automatic = plan_early_settlement(actor=actor, trade=trade, new_date=new_date, reprices=reprices)
    if trade.early_settlements.filter(status=Status.PENDING).exists():
        raise Conflict(
            "already_asked", _("This trade already has a request that awaits an answer."), _terms_of(trade).article
        )
    request.save()
    audit.record(actor, "early_settlement.requested", request, request.requester, amount=request.new_amount)
    if automatic:
        _apply(request)
    _conclude(request, Status.APPROVED if automatic else Status.PENDING, actor)
    return request


def _effect_of_answer(*, request: EarlySettlement, approve: bool) -> list[tuple[str, str]]:
    answering = request.trade.fractions.exclude(side=request.side)
    return [(each.account, f"{each.text} {each.warning}") for each in effects_on(answering, request) if approve]


@four_eyes(
    "early.decide", gettext_lazy("Answer a request for early settlement"), Right.MAINTAIN, effect=_effect_of_answer
)
@transaction.atomic
def decide_early_settlement(*, actor: User, request: EarlySettlement, approve: bool) -> None:
    """The counterparty approves or rejects; the requester can only withdraw."""
    is_counterparty = actor.firm_code == request.counterparty
    if not (actor.may(Right.MAINTAIN) and (is_counterparty or (actor.firm_code == request.requester and not approve))):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    request = EarlySettlement.objects.select_related("trade").get(pk=request.pk)
    now = clock.now()
    if request.status != Status.PENDING or request.requested_at.astimezone(clock.BOGOTA).date() != now.date():
        raise Conflict("already_decided", _("This has already been decided."))
    if approve:
        check_can_settle_early(request.trade, now, is_answer=True)
        _check_final_accounts(request.trade, Side.values)
        _apply(request)
    _conclude(request, Status.APPROVED if approve else Status.REJECTED if is_counterparty else Status.WITHDRAWN, actor)


def lapse_requests(_day: date) -> dict[str, int]:
    locks.take(locks.Lock.BOOKS)
    unanswered = list(EarlySettlement.objects.filter(status=Status.PENDING).select_related("trade"))
    for request in unanswered:
        _conclude(request, Status.LAPSED, None)
    return {"lapsed": len(unanswered)}


def _apply(request: EarlySettlement) -> None:
    """One F record moves every fraction, so positions, margin and netting all follow the new date."""
    trade, has_return_leg = request.trade, request.trade.product_type.has_return_leg
    note = f"{request.old_date} → {request.new_date}"
    record = Record.objects.create(type=Record.Type.EARLY, at=clock.now(), actor=audit.SYSTEM, trade=trade, note=note)
    closing = open_fractions(trade)
    opening = brought_forward(request, closing)
    for fraction, successor in zip(closing, opening, strict=True):
        fraction.closed_by = successor.opened_by = record
    replace_fractions(closing, opening)
    trade.settlement_date, trade.return_amount = request.new_date, request.new_amount if has_return_leg else None
    trade.save(update_fields=["settlement_date", "return_amount"])
    leg = leg_of(request, record.at)
    terms = {"due_on": leg.due_on, "status": leg.status, "is_late_for_agents": leg.is_late_for_agents}
    Leg.objects.update_or_create(trade=trade, kind=leg.kind, defaults=terms)
    _warn_of_admission(request, leg)
    for whom in (exchange.EXCHANGE, exchange.DEPOSITORY):
        exchange.tell(
            whom, f"early:{request.pk}", trade=trade.trade, date=str(request.new_date), amount=request.new_amount
        )


def _conclude(request: EarlySettlement, status: str, actor: User | None) -> None:
    trade = request.trade
    parties = {request.counterparty} if status in (Status.PENDING, Status.WITHDRAWN) else {trade.buyer, trade.seller}
    if status != Status.PENDING:
        request.status, request.decided_at = status, clock.now()
        request.save(update_fields=["status", "decided_at"])
        for code in sorted({trade.buyer, trade.seller}):  # neither learns the other's users
            audit.record(
                actor if actor and actor.firm_code == code else None, f"early_settlement.{status}", request, code
            )
    readers = [
        user for member in Member.objects.filter(code__in=parties) for user in users_with(Right.MAINTAIN, member)
    ]
    if status == Status.APPROVED:
        agents = Agent.objects.filter(pk__in=[each.agent_id or each.marked_agent_id for each in open_fractions(trade)])
        readers += [user for agent in agents for user in users_with(Right.PACKAGE, agent)]
    notify(
        readers, NOTICES[status], request.path, trade=trade.trade, day=str(request.new_date), amount=request.new_amount
    )


def _warn_of_admission(request: EarlySettlement, leg: Leg) -> None:
    """The new date also brings the agents' cut-off forward, so those who must act are told the hour."""
    waiting = [each for each in open_fractions(request.trade) if each.awaits_agent and leg.kind == Leg.Kind.EARLY]
    for member, agent in dict.fromkeys((each.account.member, each.marked_agent) for each in waiting):
        notify(
            [*users_with(Right.PACKAGE, member), *users_with(Right.PACKAGE, agent)],
            gettext_noop("Trade %(trade)s settles early, so its agent must admit it before %(deadline)s."),
            "/packages/",
            trade=request.trade.trade,
            deadline=f"{agents_deadline(leg):%Y-%m-%d %H:%M}",
        )


forward(__name__, {"clearing.released": "ARTICLES=EARLY_ARTICLES SESSIONS=EARLY_SESSIONS"})
