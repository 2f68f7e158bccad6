"""The default of a client, or of a non-clearing member. Its clearing member asks, and bears it (art. 1.7.2.1)."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.members.segments import in_order
from accounts.members.services import set_firm_status
from accounts.models import Account, Holder, Member, User
from accounts.sas.checks import CLIENT_KINDS
from accounts.users.models import require_for
from clearing import exchange
from clearing.default.models import ClientDefault
from clearing.default.porting import check_no_settlement_running, port_client
from core import audit, bounds, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.database import save_valid
from core.notifications import notify, users_with
from core.refusals import Conflict, Refusal

ARTICLE = "1.7.2.1"
Status = ClientDefault.Status
NOTICES = {
    Status.ACCEPTED: gettext_noop("The default of %(defaulter)s is accepted, and its accounts take no more trades."),
    Status.REJECTED: gettext_noop("The request about the default of %(defaulter)s was turned down."),
    Status.LIFTED: gettext_noop("The default of %(defaulter)s has been lifted."),
    Status.CLOSED: gettext_noop("The default of %(defaulter)s is closed out. See its settlement."),
}


@four_eyes(
    "client_default.request", gettext_lazy("Report the default of a client or member"), Right.SIGN, ClientDefault
)
@transaction.atomic
def report_default(
    *,
    actor: User | None,
    member: Member,
    account: Account | None,
    declaration: str,
    unpaid: int,
    plan: str,
    segments: Sequence[str] = (),
) -> ClientDefault:
    """Of the holder of `account`, in `segments` or in all. With no account, of the non-clearing member, in all."""
    _take_locks()
    member = Member.objects.get(pk=member.pk)
    require_for(actor, Right.SIGN, member.clearer.pk)
    if account and (account.member_id != member.pk or account.kind not in CLIENT_KINDS):
        raise Refusal("invalid_account", _("Name a client's account of that member."), ARTICLE, field="account")
    if not account and (not member.clearing_member_id or member.status == Member.Status.WITHDRAWN):
        message = _("Name a client's account, or a non-clearing member that you clear for.")
        raise Refusal("invalid_account", message, ARTICLE, field="account")
    bounds.check(unpaid, bounds.PESOS, "unpaid", allow_zero=True)
    case = ClientDefault(
        clearer=member.clearer,
        member=member,
        account=account,
        segments=in_order(segments if account and segments else member.segments),
        declaration=declaration,
        unpaid=unpaid,
        plan=plan,
        requested_at=clock.now(),
    )
    accounts = case.accounts().exclude(status=Account.Status.CLOSED)
    if not accounts.exists():
        raise Refusal("invalid_account", _("It has no open account in those segments."), ARTICLE, field="segments")
    for other in ClientDefault.objects.open().filter(member=member):
        if other.accounts().filter(pk__in=accounts).exists():
            raise Conflict("already_asked", _("A default that reaches these accounts is already open."), ARTICLE)
    save_valid(case)
    audit.record(actor, "client_default.requested", case, case.clearer.code, unpaid=unpaid)
    text = gettext_noop("%(member)s reports the default of %(defaulter)s.")
    notify(users_with(Right.OPERATE, None), text, case.path, member=case.clearer.code, defaulter=str(case))
    return case


def _take_locks() -> None:
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)


def check_status(case: ClientDefault, status: str) -> None:
    case.refresh_from_db()
    if case.status != status:
        message = _("This cannot be done to a default whose status is “%(status)s”.")
        raise Conflict("already_decided", message % {"status": case.get_status_display()}, ARTICLE)


def begin_step(actor: User | None, case: ClientDefault, status: str) -> None:
    require(actor, Right.OPERATE)
    _take_locks()
    check_status(case, status)


def end_step(actor: User | None, case: ClientDefault, status: ClientDefault.Status) -> None:
    case.status = status
    case.decided_at = case.decided_at or clock.now()
    case.ended_at = None if status == Status.ACCEPTED else clock.now()
    case.save()
    for firm in {case.clearer} if status == Status.REJECTED else {case.clearer, case.member}:
        audit.record(actor, f"client_default.{status.name.lower()}", case, firm.code)
        notify(users_with(Right.SIGN, firm), NOTICES[status], case.path, defaulter=str(case))


@four_eyes("default.client_decide", gettext_lazy("Decide on the default of a client or member"), Right.OPERATE)
@transaction.atomic
def decide_default(*, actor: User | None, case: ClientDefault, approve: bool) -> None:
    """Accepting it inactivates the client's accounts, or suspends the member. What they have still settles."""
    begin_step(actor, case, Status.REQUESTED)
    if approve and case.account:
        active = case.accounts().filter(status=Account.Status.ACTIVE)
        case.was_active = list(active.values_list("pk", flat=True))
        active.update(status=Account.Status.SUSPENDED)
    elif approve:
        case.was_active = [case.member_id] if case.member.status == Member.Status.ACTIVE else []
        set_firm_status(actor=actor, firm=case.member, status=Member.Status.SUSPENDED)
        Member.objects.filter(pk=case.member_id).update(default_stage=Member.DefaultStage.DECLARED)
        exchange.tell(exchange.EXCHANGE, f"client-default:{case.pk}", member=case.member.code)
    end_step(actor, case, Status.ACCEPTED if approve else Status.REJECTED)


@four_eyes("default.client_lift", gettext_lazy("Lift the default of a client or member"), Right.OPERATE)
@transaction.atomic
def lift_default(*, actor: User | None, case: ClientDefault) -> None:
    """It has paid, or was declared by mistake. An account that was held or blocked meanwhile stays suspended."""
    begin_step(actor, case, Status.ACCEPTED)
    if case.account:
        suspended = case.accounts().filter(pk__in=case.was_active, status=Account.Status.SUSPENDED, is_held=False)
        blocked = [Holder.Screening.BLOCKED, Holder.Screening.DECLINED]
        suspended.exclude(holder__screening__in=blocked).update(status=Account.Status.ACTIVE)
    else:
        Member.objects.filter(pk=case.member_id).update(default_stage="")
        if case.was_active:
            set_firm_status(actor=actor, firm=case.member, status=Member.Status.ACTIVE)
        exchange.tell(exchange.EXCHANGE, f"client-default:{case.pk}:lifted", member=case.member.code, withdrawn=True)
    end_step(actor, case, Status.LIFTED)


@four_eyes("default.client_port", gettext_lazy("Port a client's positions and collateral"), Right.OPERATE)
@transaction.atomic
def port_members_client(*, actor: User | None, case: ClientDefault, account: Account, target: Account) -> None:
    """A defaulting non-clearing member's client goes on at the clearing member, or at another."""
    begin_step(actor, case, Status.ACCEPTED)
    if case.account:
        raise Refusal("invalid_account", _("A client in default is closed out, not ported."), ARTICLE)
    check_no_settlement_running(clock.today())
    port_client(actor, case.accounts(), account, target)


def kept_inactive(account: Account) -> str:
    cases = ClientDefault.objects.filter(member=account.member_id, status=Status.ACCEPTED).exclude(account=None)
    if any(case.accounts().filter(pk=account.pk).exists() for case in cases):
        return _("Its holder is in default. Only the clearing house can lift that.")
    return ""
