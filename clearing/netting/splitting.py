"""A member asks for a delivery to be instructed in parts, and netting does so (art. 4.4.3.5(3))."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Position, User
from accounts.users.models import require_for
from clearing.netting import rules
from clearing.netting.dues import netted
from clearing.netting.models import Instruction, InstructionSplit
from clearing.trades.product import netted_product
from core import audit, clock, formats, jobs, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal
from market import sessions
from market.models import Instrument

ARTICLE = "4.4.3.5"
NOTICE = timedelta(minutes=15)
MOST_PARTS = 20  # assumed
Status = InstructionSplit.Status


class WasSplit(NamedTuple):
    request: InstructionSplit
    whole: rules.Netted


def deadline_for(settlement_date: date) -> datetime:
    day = sessions.calendar().on_or_after(settlement_date)
    return clock.at(day, sessions.windows(day)[sessions.Session.CASH_SETTLEMENT].opens) - NOTICE


def _check_in_time(settlement_date: date) -> None:
    deadline = deadline_for(settlement_date)
    if clock.now() >= deadline or jobs.has_run(netted_product().ending_job, deadline.date()):
        message = _("This was possible until %(moment)s.") % {"moment": formats.moment(deadline)}
        raise Refusal("too_late", message, ARTICLE)


def _largest_deliveries(instructions: Iterable[rules.Netted]) -> dict[tuple[int, int, date], rules.Netted]:
    """An account has one for each agent, and the request is for the largest."""
    deliveries = sorted((each for each in instructions if each.quantity < 0), key=lambda each: -each.quantity)
    return {each.key: each for each in deliveries}


def plan_split(account: Account, instrument: Instrument, trade_date: date, parts: Sequence[int]) -> list[rules.Netted]:
    """The instructions that it would give, as the account's trades stand now."""
    of_account = Q(account=account) | Q(account__omnibus=account)
    positions = Position.objects.filter(of_account, instrument=instrument, trade_date=trade_date)
    whole = _largest_deliveries(netted(positions)).get((account.pk, instrument.pk, trade_date))
    if whole is None or account.kind == Account.Kind.DAILY:
        message = _("That account has no coming delivery of that share from that trade date.")
        raise Refusal("no_delivery", message, ARTICLE, field="account")
    _check_in_time(whole.settlement_date)
    owed = -whole.quantity
    if min(parts, default=0) <= 0 or sum(parts) > owed or not 2 <= len(rules.cut(owed, parts)) <= MOST_PARTS:
        message = _(
            "The delivery is of %(quantity)s shares. Split it into 2 to %(most)s parts that do not exceed that."
        )
        facts = {"quantity": formats.number(owed), "most": MOST_PARTS}
        raise Refusal("invalid_parts", message % facts, ARTICLE, field="parts")
    if (
        InstructionSplit.objects.waiting()
        .filter(account=account, instrument=instrument, trade_date=trade_date)
        .exists()
    ):
        raise Conflict("already_requested", _("That delivery already has a request. Withdraw it first."), ARTICLE)
    return rules.split(whole, parts)


# The article lets the firm's administrator or an authorised signer ask, who are those with this right.
@four_eyes("instruction.split", gettext_lazy("Split an instruction"), Right.EXTEND, InstructionSplit)
@transaction.atomic
def request_split(
    *, actor: User | None, account: Account, instrument: Instrument, trade_date: date, parts: Sequence[int]
) -> InstructionSplit:
    require_for(actor, Right.EXTEND, account.member_id)
    locks.take(locks.Lock.BOOKS)
    planned = plan_split(account, instrument, trade_date, parts)
    request = InstructionSplit.objects.create(
        account=account,
        instrument=instrument,
        trade_date=trade_date,
        settlement_date=planned[0].settlement_date,
        parts=list(parts),
        requested_by=audit.name_of(actor),
        requested_at=clock.now(),
    )
    audit.record(actor, "instruction_split.requested", request, account.member.code, parts=request.parts)
    return request


@transaction.atomic
def withdraw_split(*, actor: User | None, request: InstructionSplit) -> None:
    require_for(actor, Right.EXTEND, request.account.member_id)
    locks.take(locks.Lock.BOOKS)
    request.refresh_from_db()
    if request.status != Status.WAITING:
        raise Conflict("already_decided", _("This has already been decided."))
    _check_in_time(request.settlement_date)
    _end(request, Status.WITHDRAWN, actor)


def _end(request: InstructionSplit, status: str, actor: User | None = None) -> None:
    request.status = status
    request.save(update_fields=["status", "instruction_ids"])
    audit.record(actor, f"instruction_split.{status}", request, request.account.member.code)


def lapse(requests: Iterable[InstructionSplit]) -> None:
    text = gettext_noop("The delivery of %(symbol)s from %(account)s has changed, so the request to split it lapsed.")
    for request in requests:
        _end(request, Status.LAPSED)
        facts = {"symbol": request.instrument.symbol, "account": request.account.code}
        notify(users_with(Right.EXTEND, request.account.member), text, request.path, **facts)


def split_as_asked(
    instructions: list[rules.Netted], day: date, only: Q | None = None
) -> tuple[list[rules.Netted], list[WasSplit]]:
    """A delivery that has shrunk since its request is cut as far as it goes."""
    requests = list(InstructionSplit.objects.waiting().filter(only or Q(), settlement_date__lte=day).order_by("id"))
    if not requests:
        return instructions, []
    deliveries = _largest_deliveries(instructions)
    parts_of, were_split = {}, []
    for request in requests:
        whole = deliveries.get((request.account_id, request.instrument_id, request.trade_date))
        if whole and -whole.quantity > request.parts[0]:
            parts_of[whole] = rules.split(whole, request.parts)
            were_split.append(WasSplit(request, whole))
        else:
            lapse([request])
    return [part for each in instructions for part in parts_of.get(each, (each,))], were_split


def note_parts(were_split: Sequence[WasSplit], day: date) -> None:
    """Once the instructions are stored."""
    for request, whole in were_split:
        parts = Instruction.objects.filter(
            payment__business_date=day,
            account=whole.account,
            client=whole.client,
            agent=whole.agent,
            instrument=whole.instrument,
            trade_date=whole.trade_date,
            quantity__lt=0,
        )
        request.instruction_ids = list(parts.order_by("id").values_list("pk", flat=True))
        _end(request, Status.DONE)
