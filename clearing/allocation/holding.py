"""What one member holds of one side of a trade, and whether it may move it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from accounts.models import Account, Member, User
from accounts.sas.life_cycle import KEPT_INACTIVE
from clearing.trades.models import Fraction, Trade
from core.refusals import Refusal


@dataclass(frozen=True)
class HeldSide:
    """Its totals are the trade's less what other members hold, so allocating again mends fractions that went wrong."""

    trade: Trade
    member: Member | None
    fractions: list[Fraction]
    elsewhere: list[Fraction]

    @property
    def quantity(self) -> int:
        return self.trade.shares_now - sum(each.quantity for each in self.elsewhere)

    @property
    def amount(self) -> int:
        return self.trade.amount - sum(each.amount for each in self.elsewhere)

    @property
    def return_amount(self) -> int:
        return (self.trade.return_amount or 0) - sum(each.return_amount or 0 for each in self.elsewhere)

    @property
    def by_account(self) -> Counter[str]:
        return quantities_by_account(self.fractions)


def held_side(actor: User | None, trade: Trade, side: str, member: Member | None = None) -> HeldSide:
    """Unless `member` is named: the actor's, else the one that traded it, else the first that took it over."""
    rows = Fraction.objects.open().filter(trade=trade, side=side)
    fractions = list(rows.select_related("account__member", "trade").order_by("id"))
    holders = {each.account.member.code: each.account.member for each in fractions}
    trader = trade.member_on(side)
    member = member or holders.get(actor.firm_code if actor else "") or holders.get(trader)
    if member is None and holders and (actor is None or actor.sees_every_member):
        member = fractions[0].account.member
    member = member or Member.objects.filter(code=trader).first()
    own = [each for each in fractions if each.account.member == member]
    return HeldSide(trade, member, own, [each for each in fractions if each.account.member != member])


def quantities_by_account(fractions: Iterable[Fraction]) -> Counter[str]:
    """An account may hold several fractions of one side, after a give-up or a transfer."""
    quantities: Counter[str] = Counter()
    for fraction in fractions:
        quantities[fraction.account.code] += fraction.quantity
    return quantities


def check_not_in_default(member: Member, article: str, accounts: Iterable[Account] = ()) -> None:
    """What a defaulter holds stays where it is, or its loss could be passed to a client (arts. 1.7.2.1, 1.7.2.2).

    `accounts` are those that something would leave, whose holders may be in default themselves.
    """
    structure = Member.objects.filter(pk__in=[member.pk, member.clearing_member_id or member.pk])
    blocked = [member.code] if structure.filter(default_stage=Member.DefaultStage.DECLARED).exists() else []
    suspended = [each for each in accounts if each.status == Account.Status.SUSPENDED]
    blocked += [str(each) for each in suspended if any(why(each) for why in KEPT_INACTIVE)]
    if blocked:
        message = _("%(member)s is blocked by a default: only the clearing house moves its positions.")
        raise Refusal("in_default", message % {"member": blocked[0]}, article)
