"""What authorised signers ask for: deposits, releases and substitutions (arts. 1.6.5.3, 1.6.5.6, 1.8.1.1(4))."""

from datetime import datetime, time
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, User
from accounts.users.models import require_for
from core import bounds, clock, formats, locks
from core.access import Right
from core.approvals.services import four_eyes
from core.notifications import notify, users_with
from core.refusals import Conflict, Forbidden, Refusal
from guarantees import exposures
from guarantees.basis import Basis
from guarantees.collateral.holdings import Held, change_holding
from guarantees.collateral.models import CollateralRequest, Holding, Purpose, RequestStep
from guarantees.requests.excess import excess_of
from guarantees.requests.execution import note_step, void
from market import sessions
from market.models import Instrument
from market.sessions import Session

Kind, Status, What = CollateralRequest.Kind, CollateralRequest.Status, RequestStep.What
DEPOSIT, RELEASE = "1.6.5.3", "1.6.5.6"
MAX_QUANTITY = bounds.PESOS


def due_time(kind: str, holding: Holding, now: datetime) -> datetime:
    """A late request rolls to the next business day; for invested cash, late is 11:00."""
    if kind == Kind.DEPOSIT:
        return sessions.now_or_next_opening(Session.DEPOSITS, now)
    invested = holding.instrument_id is None and holding.member.clearer.invests_cash
    if invested and now.time() >= sessions.windows(now.date())[Session.INVESTED_RELEASES].closes:
        return sessions.next_opening(Session.RELEASES, clock.at(now.date(), time.max))
    return sessions.now_or_next_opening(Session.RELEASES, now)


def holding_for(member: Member, purpose: str, account: Account | None, instrument: Instrument | None) -> Holding:
    """The holding that a deposit would go to, if that asset may be posted for that purpose. It may be unsaved."""

    def need(holds: object, code: str, message: str, article: str, field: str) -> None:
        if not holds:
            raise Refusal(code, message, article, field=field)

    if purpose in (Purpose.POSITION, Purpose.CLIENT):
        usable = account and account.member_id == member.pk and account.status != Account.Status.CLOSED
        need(usable, "invalid_account", _("Name an open account of the member."), DEPOSIT, "account")
        grouped = account is not None and account.kind == Account.Kind.OSA_CLIENT
        message = _("A grouped client posts an OSA client's guarantee, and only a grouped client does.")
        need(grouped == (purpose == Purpose.CLIENT), "wrong_purpose", message, DEPOSIT, "account")
    else:
        need(
            account is None, "wrong_purpose", _("This guarantee is the member's, not an account's."), DEPOSIT, "account"
        )
        need(
            not member.clearing_member_id,
            "clearing_members_only",
            _("Only a clearing member posts this guarantee."),
            "4.5.2.1",
            "purpose",
        )
    is_share = instrument is not None and instrument.kind == Instrument.Kind.SHARE
    need(
        is_share or purpose != Purpose.CLIENT,
        "shares_only",
        _("An OSA client's guarantee is in shares."),
        DEPOSIT,
        "instrument",
    )
    if instrument:
        basis = Basis(clock.today())
        asset = basis.assets.get(instrument.pk)
        message = _("A bond is not taken from two business days before it matures.")
        need(not basis.is_maturing(instrument), "maturing_bond", message, "1.6.5.6", "instrument")
        message = _("Collateral is cash, TES, or a share that is cleared here and has a price.")
        need(
            asset and asset.unit_price and instrument.is_eligible, "ineligible_asset", message, "1.6.5.1", "instrument"
        )
        message = _("This share can be posted only for an account, against its sale.")
        need(account or (asset and asset.covers_anything), "ineligible_asset", message, "4.8.1.3", "instrument")
    place = {"member": member, "purpose": purpose, "account": account, "instrument": instrument}
    return Holding.objects.filter(**place).first() or Holding(**place)


@four_eyes("collateral.deposit", gettext_lazy("Deposit collateral"), Right.SIGN, Holding)
@transaction.atomic
def notify_deposit(
    *,
    actor: User | None,
    member: Member,
    purpose: str,
    account: Account | None,
    instrument: Instrument | None,
    quantity: int,
    key: str = "",
) -> CollateralRequest:
    """“Notificación Constitución Garantías”. It counts once the depository or payment system confirms it."""
    _begin(actor, member, quantity)
    holding = holding_for(member, purpose, account, instrument)
    if holding.pk is None:
        holding.save()
    return repeated(key, Kind.DEPOSIT, holding, quantity) or submit(actor, Kind.DEPOSIT, holding, quantity, key=key)


@four_eyes("collateral.release", gettext_lazy("Release collateral"), Right.SIGN, Holding)
@transaction.atomic
def request_release(
    *, actor: User | None, holding: Holding, quantity: int, substitute: dict[str, Any] | None = None, key: str = ""
) -> CollateralRequest:
    """“Solicitud Liberación Garantías”: reserve excess collateral.

    With `substitute` (an `instrument` and a `quantity`), that is deposited first and the release follows it.
    """
    member = holding.member
    _begin(actor, member, quantity)
    if earlier := repeated(key, Kind.RELEASE, holding, quantity):
        return earlier
    target = check_release(exposures.refresh(), holding, quantity, substitute)
    needs_approval = member.clearing_member_id is not None
    deposit = None
    if target and substitute:
        if target.pk is None:
            target.save()
        deposit = submit(actor, Kind.DEPOSIT, target, substitute["quantity"], needs_approval)
    change_holding(holding, reserved=quantity)
    request = submit(actor, Kind.RELEASE, holding, quantity, needs_approval, key=key, follows=deposit)
    if needs_approval:
        text = gettext_noop("%(member)s asks to release collateral and needs your approval.")
        notify(users_with(Right.SIGN, member.clearer), text, request.path, member=str(member))
    return request


def check_release(basis: Basis, holding: Holding, quantity: int, substitute: dict[str, Any] | None) -> Holding | None:
    """Refuse more than the excess. Returns the holding that a substitute would go to."""
    target = incoming = None
    if substitute:
        check_quantity(substitute["quantity"])
        member = holding.member
        target = holding_for(member, holding.purpose, holding.account, substitute["instrument"])
        if target.instrument_id == holding.instrument_id:
            raise Refusal("same_asset", _("The substitute must be another asset."), RELEASE, field="instrument")
        place = (member.pk, member.clearing_member_id, target.purpose, target.account_id, target.instrument_id)
        incoming = Held(0, *place, substitute["quantity"], 0, 0)
    excess = excess_of(basis, holding, incoming=incoming)
    if quantity > excess.quantity:
        message = _("At most %(excess)s can be released.") % {"excess": holding.in_words(excess.quantity)}
        raise Refusal("insufficient_excess", f"{message} {excess.held_back}".strip(), RELEASE, field="quantity")
    return target


@four_eyes("collateral.decide", gettext_lazy("Decide on a non-clearing member's release"), Right.SIGN)
@transaction.atomic
def decide_release(*, actor: User, request: CollateralRequest, approve: bool) -> None:
    """The clearing member's word on its non-clearing member's release. The hours count from the approval."""
    if not (actor.may(Right.SIGN) and actor.member_id and actor.member_id == request.member.clearing_member_id):
        raise Forbidden
    locks.take(locks.Lock.BOOKS)
    request.refresh_from_db()
    if request.status != Status.PENDING:
        raise Conflict("already_decided", _("This has already been decided."))
    if not approve:
        void(request, What.TURNED_DOWN, actor)
        return
    for half in filter(None, (request.follows, request, getattr(request, "followed_by", None))):
        half.due_at = due_time(half.kind, half.holding, clock.now())
        note_step(half, What.APPROVED, Status.SCHEDULED, actor)


@transaction.atomic
def cancel_request(*, actor: User | None, request: CollateralRequest) -> None:
    require_for(actor, Right.SIGN, request.member_id)
    locks.take(locks.Lock.BOOKS)
    request.refresh_from_db()
    if not request.is_waiting:
        raise Conflict("too_late", _("Only a request that has not been sent can be cancelled."))
    void(request, What.CANCELLED, actor)


def _begin(actor: User | None, member: Member, quantity: int) -> None:
    require_for(actor, Right.SIGN, member.pk)
    check_quantity(quantity)
    locks.take(locks.Lock.BOOKS)


def check_quantity(quantity: int) -> None:
    bounds.check(quantity, MAX_QUANTITY, "quantity")


def _check_worth(holding: Holding, quantity: int) -> None:
    """With what it has and what is on its way, or several deposits could add up past the bound."""
    coming = holding.requests.filter(kind=Kind.DEPOSIT).exclude(status__in=[Status.CONFIRMED, Status.VOIDED])
    total = holding.quantity + quantity + sum(coming.values_list("quantity", flat=True))
    price = Basis(clock.today()).assets[holding.instrument_id].unit_price if holding.instrument_id else None
    if total * max(price or 1, 1) >= bounds.PESOS:
        message = _("One holding must be worth less than %(limit)s.") % {"limit": formats.pesos(bounds.PESOS)}
        raise Refusal("invalid", message, field="quantity")


def repeated(key: str, kind: str, holding: Holding, quantity: int) -> CollateralRequest | None:
    earlier = CollateralRequest.objects.filter(member=holding.member, key=key).first() if key else None
    if earlier and (earlier.kind, earlier.holding_id, earlier.quantity) != (kind, holding.pk, quantity):
        raise Conflict("conflicting_request", _("This request was already sent with other content. Start a new one."))
    return earlier


def submit(
    actor: User | None,
    kind: str,
    holding: Holding,
    quantity: int,
    needs_approval: bool = False,
    step: str = What.SUBMITTED,
    note: str = "",
    **more: Any,
) -> CollateralRequest:
    if kind == Kind.DEPOSIT:
        _check_worth(holding, quantity)
    now, status = clock.now(), Status.PENDING if needs_approval else Status.SCHEDULED
    request = CollateralRequest.objects.create(
        member=holding.member,
        kind=kind,
        holding=holding,
        quantity=quantity,
        signed_by=actor,
        created_at=now,
        status=status,
        due_at=None if needs_approval else due_time(kind, holding, now),
        **more,
    )
    note_step(request, step, status, actor, note)
    return request
