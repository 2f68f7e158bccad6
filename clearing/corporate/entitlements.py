"""Who owes a dividend to whom, by what each held on the eve of its ex-date (arts. 4.4.3.24, 4.4.3.25).

It is read from history, so it does not matter how late the dividend is announced. Callers hold `Lock.BOOKS`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import copy
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from accounts.models import Account
from accounts.positions.book import mark_changed
from clearing.corporate import rules
from clearing.corporate.models import CorporateAction, Entitlement
from clearing.delays.models import Delay, DelayStep
from clearing.delays.rules import pairs
from clearing.netting.models import Instruction
from clearing.trades.legs import Leg
from clearing.trades.models import Fraction, Record, Side, Trade
from clearing.trades.product import codes_where
from core import audit, clock
from core.money import round_pesos
from guarantees.margin.pending import PendingDividend
from market.splits import ratio_between

Party = Instruction | Fraction
Status, What = Entitlement.Status, DelayStep.What
UNPAID = Entitlement.objects.filter(status__in=[Status.PENDING, Status.SENT]).select_related("action__instrument")


class Parties(NamedTuple):
    payer: Party
    receiver: Party


class Due(NamedTuple):
    """An entitlement in pesos or in today's shares."""

    cash: int
    shares: int


def find_entitlements(action: CorporateAction, *, only_new_delays: bool = False) -> int:
    """Records those that are missing. With `only_new_delays`, of delays that began once it had been paid."""
    found = missing_entitlements(action, only_new_delays=only_new_delays)
    for entitlement in found:
        record_entitlement(entitlement)
    return len(found)


def missing_entitlements(action: CorporateAction, *, only_new_delays: bool = False) -> list[Entitlement]:
    """Unsaved."""
    delays = Delay.objects.filter(
        seller__instrument=action.instrument_id,
        seller__trade_date__lt=action.ex_date,
        seller__product__in=codes_where(lambda product: product.delay_passes_dividends),
    )
    if only_new_delays:
        return list(_on_delays(action, delays.filter(began_on__gte=action.due_on)))
    return [*_on_delays(action, delays), *_on_lent_shares(action)]


def record_entitlement(entitlement: Entitlement) -> None:
    entitlement.records = [note(Record.Type.DIVIDEND, entitlement, party).pk for party in parties_of(entitlement)]
    entitlement.save()


def note(kind: str, entitlement: Entitlement, party: Party) -> Record:
    about = {"trade": party.trade, "side": party.side} if isinstance(party, Fraction) else {"instruction": party}
    return Record.objects.create(type=kind, at=clock.now(), actor=audit.SYSTEM, note=str(entitlement.action), **about)


def _on_delays(action: CorporateAction, delays: QuerySet[Delay]) -> Iterator[Entitlement]:
    claimed = dict(action.entitlements.values_list("delay").annotate(Sum("quantity")))
    since_ex_date = DelayStep.objects.filter(delay=OuterRef("pk"), at__gte=_start_of_ex_date(action))
    recent = delays.filter(Q(status=Delay.Status.OPEN) | Exists(since_ex_date))
    for delay in recent.prefetch_related("steps").order_by("id"):
        owed = rules.late_past(action.ex_date, delay.quantity, _history(delay))
        if (missing := owed - claimed.get(delay.pk, 0)) > 0:
            yield Entitlement(action=action, delay=delay, quantity=missing)


def _history(delay: Delay) -> Iterator[rules.Left]:
    for step in delay.steps.all():
        day = step.at.astimezone(clock.BOGOTA).date()
        if step.what == What.DELIVERY:
            _before, after = step.working["terms"]
            yield rules.Left(day, int(after))
        elif step.what in (What.BUY_IN, What.CASH_SETTLEMENT):
            yield rules.Left(day, 0)


def _start_of_ex_date(action: CorporateAction) -> datetime:
    return clock.at(action.ex_date, time.min)


def _on_lent_shares(action: CorporateAction) -> Iterator[Entitlement]:
    """Loans and repos that had opened by then, and had not come back."""
    start = _start_of_ex_date(action)
    ended = Instruction.objects.filter(leg__trade=OuterRef("pk"), settled_at__lt=start)
    running = Trade.objects.filter(
        Exists(ended.filter(leg__kind=Leg.Kind.OPENING, status=Instruction.Status.SETTLED)),
        ~Exists(ended.filter(leg__kind=Leg.Kind.RETURN)),
        pk__in=Leg.objects.filter(kind=Leg.Kind.RETURN).exclude(status=Leg.Status.CANCELLED).values("trade"),
        product__in=codes_where(lambda product: product.buyer_passes_dividends),
        instrument=action.instrument_id,
    )
    claimed = action.entitlements.filter(payer__isnull=False).values("payer__trade")
    on_the_eve = Fraction.objects.filter(
        Q(opened_by=None) | Q(opened_by__at__lt=start),
        Q(closed_by=None) | Q(closed_by__at__gte=start),
        trade__in=running.exclude(pk__in=claimed),
    )
    by_trade: dict[int, list[Fraction]] = defaultdict(list)
    for fraction in on_the_eve.order_by("trade", "id"):
        by_trade[fraction.trade_id].append(fraction)
    for fractions in by_trade.values():
        holders = [each for each in fractions if each.side == Side.BUY]
        owners = [each for each in fractions if each.side == Side.SELL]
        for h, o, quantity in pairs([each.quantity for each in holders], [each.quantity for each in owners]):
            if holders[h].account_id != owners[o].account_id:
                yield Entitlement(action=action, payer=holders[h], receiver=owners[o], quantity=quantity)


def parties_of(entitlement: Entitlement) -> Parties:
    if delay := entitlement.delay:
        parties = Parties(delay.seller, delay.buyer)
    else:
        assert entitlement.payer and entitlement.receiver
        parties = Parties(_as_it_is_now(entitlement.payer), _as_it_is_now(entitlement.receiver))
    payer = _under(entitlement.payer_heir, parties.payer)
    receiver = _under(entitlement.receiver_heir, parties.receiver)
    return Parties(receiver, payer) if entitlement.reverses_id else Parties(payer, receiver)


def _under(heir: Account | None, party: Party) -> Party:
    """A copy, never saved, in the account that has taken the dividend over."""
    if heir is None or heir.pk == party.account_id:
        return party
    party = copy(party)
    party.account, party.agent = heir, None
    return party


def _as_it_is_now(fraction: Fraction) -> Fraction:
    """The dividend follows a position that was ported, or adjusted."""
    while fraction.closed_by_id:
        heirs = Fraction.objects.filter(trade=fraction.trade_id, side=fraction.side, opened_by=fraction.closed_by_id)
        heir = heirs.filter(account=fraction.account_id).first() or heirs.first()
        if heir is None:
            break
        fraction = heir
    return fraction


def shares_a_share(action: CorporateAction) -> Decimal:
    """Of a dividend in shares: today's, for each one held on the eve of the ex-date."""
    eve = action.ex_date - timedelta(days=1)
    return rules.as_decimal(action.ratio * ratio_between(action.instrument_id, eve, clock.today()))


def due_of(entitlement: Entitlement) -> Due:
    action = entitlement.action
    if original := entitlement.reverses:
        return Due(original.cash, original.shares)
    if action.kind == action.Kind.CASH:
        return Due(round_pesos(entitlement.quantity * action.rate), 0)
    return Due(0, int(entitlement.quantity * shares_a_share(action)))


def margin_account_of(party: Party) -> Account:
    return party.account.omnibus or party.account


def dividends_left(accounts: QuerySet[Account]) -> str:
    """A claim outlives the delay or loan that gave rise to it, and binds both sides until it is paid (art. 1.2.4.1)."""
    parties = [party for entitlement in UNPAID.all() for party in parties_of(entitlement)]
    holders = {pk for party in parties for pk in (party.account_id, margin_account_of(party).pk)}
    holders.update(party.client_id for party in parties if isinstance(party, Instruction) and party.client_id)
    is_left = bool(holders) and accounts.filter(pk__in=holders).exists()
    return _("A dividend on late or lent shares is still to be paid.") if is_left else ""


def publish_for_margin() -> None:
    """Until it is paid, a dividend counts in both parties' margins (arts. 4.4.3.24(4), 4.4.3.25(4))."""
    cash: Counter[tuple[int, int]] = Counter()
    shares: Counter[tuple[int, int]] = Counter()
    for entitlement in UNPAID.all():
        due = due_of(entitlement)
        for party, sign in zip(parties_of(entitlement), (1, -1), strict=True):
            key = (margin_account_of(party).pk, entitlement.action.instrument_id)
            cash[key] += sign * due.cash
            shares[key] += sign * due.shares
    before = list(PendingDividend.objects.values_list("account", flat=True))
    if not (before or cash):
        return
    PendingDividend.objects.all().delete()
    PendingDividend.objects.bulk_create(
        PendingDividend(account_id=account, instrument_id=share, cash=owed, shares=shares[account, share])
        for (account, share), owed in cash.items()
        if owed or shares[account, share]
    )
    mark_changed([*before, *(account for account, _share in cash)])
