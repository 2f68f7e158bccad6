"""Another member takes over what is left at recorded prices, and the loss runs down the waterfall (art. 1.7.2.10)."""

from collections.abc import Iterable
from itertools import count
from math import ceil
from typing import Any

from django.db import transaction
from django.db.models import Q, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from accounts.models import Account, Member, Position, User
from clearing.arrears.debts import CREDIT_LINE, RETAINED
from clearing.arrears.models import Debt
from clearing.charges.models import Charge, DailySettlement
from clearing.daily.services import HOUSE_DAILY
from clearing.default import plan
from clearing.default.models import Default
from clearing.default.porting import check_can_move, move_positions
from clearing.delays.closing import MARKET
from core import audit, clock, ledger, locks
from core.access import Right
from core.actors import require
from core.approvals.services import four_eyes
from core.ledger import Transfer
from core.money import PESO
from core.notifications import notify, users_with
from core.refusals import Refusal
from core.workings import working
from guarantees.collateral.holdings import change_holding, structure_of
from guarantees.collateral.models import Holding, Purpose
from guarantees.models import PaidToDate
from guarantees.requests.execution import void_waiting_releases

POT, CAPITAL = f"{ledger.HOUSE}:default", f"{ledger.HOUSE}:capital"


@four_eyes("default.close", gettext_lazy("Close out a defaulter"), Right.OPERATE)
@transaction.atomic
def close_out(
    *, actor: User | None, default: Default, taker: Member, prices: plan.Prices, voluntary: dict[str, int] | None = None
) -> None:
    require(actor, Right.OPERATE)
    locks.take(locks.Lock.BOOKS)
    check_can_move(default, clock.today())
    member, active = default.member, Member.objects.filter(clearing_member=None, status=Member.Status.ACTIVE)
    if not {taker.code, *(voluntary or ())} <= set(active.exclude(pk=member.pk).values_list("code", flat=True)):
        raise Refusal("inactive_member", _("Choose another active clearing member."), "1.7.2.4", field="taker")
    report = plan.plan_close_out(member, prices, voluntary) | {"taker": taker.code}
    if report["uncovered"]:
        raise Refusal("uncovered", _("The loss exceeds every resource: the segment would have to cease."), "1.7.2.10")
    holders = Position.objects.filter(account__in=plan.accounts_of(member)).values("account")
    paid_to = PaidToDate.objects.filter(account__in=plan.accounts_of(member)).values("account")
    for account in Account.objects.filter(Q(pk__in=holders) | Q(pk__in=paid_to)).order_by("id"):
        move_positions(
            actor, account, taker.accounts.filter(kind="own", book=account.book).earliest("id"), [Purpose.REPO]
        )
    _Booking(default, prices).book(report, taker)
    default.closed_at, default.report = clock.now(), report
    default.save(update_fields=["closed_at", "report"])
    audit.record(actor, "default.closed", default, member.code, loss=report["loss"])
    for each in active:
        text = gettext_noop("The default of %(member)s is closed out. See who bears the loss.")
        notify(users_with(Right.SIGN, each), text, default.path, member=member.code)


class _Booking:
    """Everything passes through one ledger account, which ends empty."""

    def __init__(self, default: Default, prices: plan.Prices) -> None:
        self.default, self.prices, self.lines = default, prices, count(1)

    def book(self, report: dict[str, Any], taker: Member) -> None:
        member = self.default.member
        self._clear_arrears(member)
        self._charge(taker.pk, sum(row["loss"] for row in report["accounts"]))
        for row in (each for each in report["accounts"] if not each["is_own"]):
            self._seize(plan.client_resources(row["id"]), row["covered"])
            if row["loss"] < 0:
                self._credit(Account.objects.get(pk=row["id"]), -row["loss"])
        if report["loss"] < 0:
            self._credit(member.accounts.earliest("id"), -report["loss"])
        for layer, who, _available, amount in (each.values() for each in report["borne"] if each["amount"]):
            if who == plan.HOUSE:
                self._post(PESO, CAPITAL, POT, amount)
            elif layer <= 5:
                self._seize(plan.own_resources(Member.objects.get(code=who), min(layer, 3)), amount)
            else:
                self._charge(Member.objects.get(code=who).pk, -amount)

    def _post(self, asset: str, source: str, target: str, amount: int) -> None:
        if amount:
            ends = (source, target) if amount > 0 else (target, source)
            ledger.post([Transfer(f"default:{self.default.pk}:{next(self.lines)}", asset, *ends, abs(amount))])

    def _clear_arrears(self, member: Member) -> None:
        now = clock.now()
        for debt in Debt.objects.filter(member=member, paid_at=None):
            self._post(PESO, POT, CREDIT_LINE, debt.amount)
            for symbol, _owner, quantity in debt.retained:
                self._post(symbol, RETAINED, MARKET, quantity)
                self._post(PESO, MARKET, POT, int(quantity * self.prices[symbol]))
        Debt.objects.filter(member=member, paid_at=None).update(paid_at=now)
        self._post(PESO, HOUSE_DAILY, POT, plan.unpaid_charges(member).aggregate(sum=Sum("amount", default=0))["sum"])
        Charge.objects.filter(structure_of(member.pk), settlement=None).update(is_paid_apart=True)
        DailySettlement.objects.filter(member=member, paid_at=None).update(paid_at=now)

    def _charge(self, member: int, amount: int) -> None:
        """Paid, or collected, in the next daily settlement."""
        if amount:
            facts = working("{:$}", amount) | {"path": self.default.path}
            Charge.objects.create(
                computed_on=clock.today(), member_id=member, concept=Charge.Concept.DEFAULT, amount=amount, facts=facts
            )
            self._post(PESO, POT, HOUSE_DAILY, amount)

    def _credit(self, account: Account, amount: int) -> None:
        """A surplus stays as cash collateral, which its owner can have released."""
        self._keep(account.member, account, Purpose.POSITION, amount)

    def _keep(self, member: Member, account: Account | None, purpose: str, amount: int) -> None:
        holding = Holding.objects.get_or_create(member=member, account=account, purpose=purpose, instrument=None)[0]
        self._post(PESO, POT, holding.ledger_account, amount)
        change_holding(holding, quantity=amount)

    def _seize(self, holdings: Iterable[Holding], amount: int) -> None:
        """Securities are sold in whole units, and the change stays with their owner."""
        for holding in holdings:
            unit = plan.unit_value(holding.instrument, self.prices)
            if amount <= 0 or not unit:
                continue
            void_waiting_releases(holding)
            quantity = min(holding.quantity - holding.leaving, ceil(amount / unit))
            proceeds = int(quantity * unit)
            change_holding(holding, quantity=-quantity)
            self._post(holding.asset, holding.ledger_account, MARKET if holding.instrument else POT, quantity)
            if holding.instrument:
                self._post(PESO, MARKET, POT, proceeds)
            amount -= proceeds
            if amount < 0:
                self._keep(holding.member, holding.account, holding.purpose, -amount)
