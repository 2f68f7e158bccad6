"""Another member takes over what is left at recorded prices, and the loss runs down the waterfalls (art. 1.7.2.10)."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.db.models import F, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.members.segments import in_order
from accounts.models import Account, Member, User
from accounts.segments import SEGMENTS, segment_of
from clearing.arrears.debts import CREDIT_LINE, RETAINED
from clearing.arrears.models import Debt
from clearing.charges.models import Charge, DailySettlement
from clearing.daily.services import HOUSE_DAILY
from clearing.default import plan, resources
from clearing.default.auctions.endings import cancel_lots
from clearing.default.auctions.models import Lot
from clearing.default.losses import AccountResult, own_account, ported_to
from clearing.default.models import Default
from clearing.default.porting import check_can_move, holding_positions, move_positions
from clearing.default.pot import AUCTIONS, CAPITAL, POT, Pot
from clearing.default.report import who_pays
from clearing.default.resources import Prices, own_resources
from clearing.default.rules import HOUSE, Borne
from clearing.delays.closing import MARKET
from core import audit, clock, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.money import PESO
from core.notifications import notify, users_with
from core.refusals import Refusal, Text
from guarantees.basis import Basis
from guarantees.calls.cancellation import end_calls
from guarantees.collateral.holdings import structure_of
from guarantees.collateral.models import Purpose
from guarantees.fund.models import FundPart
from guarantees.fund.parts import keep_parts
from guarantees.limits.guard import within_limits
from guarantees.limits.letters import end_letters_of

Takers = Mapping[str, Member]  # by segment


def _effect(
    default: Default,
    taker: Member | None,
    prices: Prices,
    voluntary: dict[str, int] | None = None,
    takers: Takers | None = None,
) -> list[tuple[Text, str]]:
    check_can_move(default, clock.today())
    by_segment = [
        (f"{_('Taken over by')} · {SEGMENTS[code].label}", str(named))
        for code in default.member.segments
        if (named := (takers or {}).get(code, taker))
    ]
    return [*by_segment, *who_pays(plan.plan_close_out(default.member, prices, voluntary))]


@four_eyes("default.close", gettext_lazy("Close out a defaulter"), Right.OPERATE, effect=_effect)
@transaction.atomic
def close_out(
    *,
    actor: User | None,
    default: Default,
    taker: Member | None,
    prices: Prices,
    voluntary: dict[str, int] | None = None,
    takers: Takers | None = None,
) -> None:
    """`takers` names, for any segment, a member that takes its positions in place of `taker`.

    None is needed where auctions have sold everything. Lots that are still open are cancelled.
    """
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.ACCOUNTS)
    locks.take(locks.Lock.BOOKS)
    check_can_move(default, clock.today())
    member = Member.objects.get(pk=default.member_id)
    accounts = list(holding_positions(resources.accounts_of(member)))
    in_order(takers or ())  # refuses a segment that does not exist
    chosen = {code: (takers or {}).get(code, taker) for code in SEGMENTS}
    named = {code: _checked_taker(member, each) for code, each in chosen.items() if each}
    report = plan.plan_close_out(member, prices, voluntary)
    report["taker"] = taker.code if taker else ""
    if report["uncovered"]:
        raise Refusal("uncovered", _("The loss exceeds every resource: the segment would have to cease."), "1.7.2.10")
    for segment in report["segments"]:
        segment["taker"] = named[segment["segment"]].code if segment["segment"] in named else ""
    cancel_lots(actor, Lot.objects.filter(auction__default=default))
    booking = _Booking(default, member, report, prices)
    with within_limits("1.7.2.4"):
        for account in accounts:
            move_positions(actor, account, _account_of_taker(named, account), [Purpose.REPO])
        booking.book(named)
    end_calls(member)
    end_letters_of(member)
    Member.objects.filter(pk=member.pk).update(default_stage=Member.DefaultStage.CLOSED_OUT)
    default.closed_at, default.report = clock.now(), report
    default.save(update_fields=["closed_at", "report"])
    audit.record(actor, "default.closed", default, member.code, loss=report["loss"])
    for each in plan.sound_clearers(member):
        text = gettext_noop("The default of %(member)s is closed out. See who bears the loss.")
        notify(users_with(Right.SIGN, each), text, default.path, member=member.code)


def _checked_taker(defaulter: Member, taker: Member) -> Member:
    able = plan.sound_clearers(defaulter).filter(pk=taker.pk, status=Member.Status.ACTIVE, leaves_on=None).first()
    if able is None:
        raise Refusal("inactive_member", _("Choose another active clearing member."), "1.7.2.4", field="taker")
    return able


def _account_of_taker(takers: Takers, account: Account) -> Account:
    segment = segment_of(account.book)
    if not (taker := takers.get(segment.code)):
        message = _("Name a member to take over what is left in “%(segment)s”.") % {"segment": segment.label}
        raise Refusal("taker_needed", message, "1.7.2.4", field="taker")
    if segment.code not in taker.segments:
        message = _("The clearing member %(member)s is not in the segment “%(segment)s”.")
        facts = {"member": taker.code, "segment": segment.label}
        raise Refusal("outside_segment", message % facts, "1.1.2.1", field="taker")
    return own_account(taker, account.book)


class _Booking:
    """Made before the positions move, so that it knows which clients had been ported."""

    def __init__(self, default: Default, member: Member, report: dict[str, Any], prices: Prices) -> None:
        self.member, self.report = member, report
        self.pot = Pot(f"default:{default.pk}", default.path, resources.with_closes(prices))
        self.results = [AccountResult(**row) for row in report["accounts"]]
        self.borne = [Borne(**row) for row in report["borne"] if row["amount"]]
        gaining = Account.objects.filter(
            pk__in=[each.id for each in self.results if not each.is_own and each.balance < 0]
        )
        self.owners = {account.pk: ported_to(account) or account for account in gaining}

    def book(self, takers: Takers) -> None:
        keep_parts(Basis(clock.today()))
        self._clear_arrears()
        owed: Counter[Member] = Counter()
        for result in self.results:
            if result.loss:
                owed[takers[result.segment]] += result.loss
            self.pot.seize(resources.client_resources(result.id), result.covered)
            if result.id in self.owners:
                self.pot.credit(self.owners[result.id], -result.balance)
        for taker, amount in owed.items():
            self.pot.charge(taker, amount)
        self.pot.post(PESO, POT, AUCTIONS, sum(result.auctioned for result in self.results))
        self._execute_own_guarantees()
        self._collect_from_others()
        if self.report["loss"] < 0:
            self.pot.credit(own_account(self.member), -self.report["loss"])

    def _clear_arrears(self) -> None:
        member, pot, now = self.member, self.pot, clock.now()
        for debt in Debt.objects.filter(member=member, paid_at=None):
            pot.post(PESO, POT, CREDIT_LINE, debt.amount)
            for symbol, _owner, quantity in debt.retained:
                pot.post(symbol, RETAINED, MARKET, quantity)
                pot.post(PESO, MARKET, POT, int(quantity * pot.prices[symbol]))
        Debt.objects.filter(member=member, paid_at=None).update(paid_at=now)
        unpaid = resources.unpaid_charges(member).aggregate(total=Sum("amount", default=0))["total"]
        pot.post(PESO, HOUSE_DAILY, POT, unpaid)
        Charge.objects.filter(structure_of(member.pk), settlement=None).update(is_paid_apart=True)
        DailySettlement.objects.filter(member=member, paid_at=None).update(paid_at=now)

    def _execute_own_guarantees(self) -> None:
        """Each holding is sold once. What layer 3 needs beyond the fund comes from unused position guarantees."""
        member, pot = self.member, self.pot
        own = [row for row in self.borne if row.who == member.code]
        guarantees, rest = (sum(row.amount for row in own if row.layer == layer) for layer in (2, 3))
        from_fund = min(rest, resources.worth(own_resources(member, 3), pot.prices))
        rest -= from_fund
        pot.seize(own_resources(member, 2), guarantees)
        pot.seize(own_resources(member, 3), from_fund)
        for segment in SEGMENTS:
            posted = plan.position_guarantees(member, segment)
            used = sum(row.amount for row in own if row.layer == 1 and row.segment == segment)
            more = min(rest, resources.worth(posted, pot.prices) - used)
            rest -= more
            pot.seize(posted, used + more)

    def _collect_from_others(self) -> None:
        """Contributions are executed. A letter's issuer, and the later layers, pay in the next daily settlement."""
        members = Member.objects.in_bulk(field_name="code")
        from_funds: Counter[Member] = Counter()
        for row in self.borne:
            if row.who == HOUSE:
                self.pot.post(PESO, CAPITAL, POT, row.amount)
            elif row.layer == 5:
                from_funds[members[row.who]] += row.amount
                part = FundPart.objects.filter(member=members[row.who], segment=row.segment)
                part.update(amount=F("amount") - row.amount)
            elif row.who != self.member.code:
                self.pot.charge(members[row.who], -row.amount)
        for member, amount in from_funds.items():
            self.pot.seize(own_resources(member, 3), amount)
