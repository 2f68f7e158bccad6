"""What one member holds of one side of a trade, and whether it may move it."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from accounts.models import Member, User
from clearing.trades.models import Fraction, Trade
from core.refusals import Refusal

# Features above this one add how they know that a member is in default.
DEFAULTS: list[Callable[[Member], object]] = []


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


def check_not_in_default(member: Member, article: str) -> None:
    """What a defaulter holds stays where it is, or its loss could be passed to a client (art. 1.7.2.2)."""
    if any(is_in_default(each) for each in {member, member.clearer} for is_in_default in DEFAULTS):
        message = _("%(member)s is blocked by a default: only the clearing house moves its positions.")
        raise Refusal("in_default", message % {"member": member.code}, article)
