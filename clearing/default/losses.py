"""What each account loses at a close-out's prices. A client's result is never mixed with another's."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from django.db.models import QuerySet, Sum

from accounts.models import Account, Member
from accounts.sas.checks import CLIENT_KINDS
from accounts.sas.models import HOUSE_KINDS
from accounts.segments import segment_of
from clearing.arrears.models import Debt
from clearing.default import rules
from clearing.default.dividends import dividend_losses
from clearing.default.resources import Prices, accounts_of, client_resources, unpaid_charges, worth
from clearing.trades.portfolios import SEGMENTS
from clearing.trades.product import netted_product


@dataclass
class AccountResult:
    """Each figure is positive when the account loses."""

    id: int
    account: str
    segment: str
    is_own: bool  # the defaulter's, and not that of a client or of a member that it clears for
    loss: int = 0  # on its positions and pending dividends: what their taker is paid
    unpaid: int = 0  # a client's cash that was not collected, or if negative not paid
    covered: int = 0  # by a client's own collateral
    auctioned: int = 0  # on the positions that were sold in auctions

    @property
    def balance(self) -> int:
        return self.loss + self.unpaid + self.auctioned

    @property
    def borne_by_defaulter(self) -> int:
        """A client's gain is the client's, and never lessens the loss (art. 4.6.2.2(3))."""
        return self.balance if self.is_own else max(0, self.balance - self.covered)


def result_of(account: Account, is_own: bool, loss: int = 0) -> AccountResult:
    return AccountResult(account.pk, str(account), segment_of(account.book).code, is_own, loss)


def position_losses(accounts: QuerySet[Account], prices: Prices) -> dict[int, int]:
    """By account. An omnibus account answers for its clients, and a repo's pledged shares go with the repo."""
    omnibus_of = dict(accounts.filter(omnibus__in=accounts).values_list("pk", "omnibus"))
    gains = [(account, -loss) for account, loss in dividend_losses(accounts, prices).items()]
    for segment in SEGMENTS.values():
        pieces = segment.portfolio.pieces(accounts.filter(book__in=segment.books), prices)
        gains += [(piece.account, piece.value) for piece in pieces]
    losses: Counter[int] = Counter()
    for account, gain in gains:
        losses[omnibus_of.get(account, account)] -= gain
    return dict(sorted(losses.items()))


def ported_to(account: Account) -> Account | None:
    """Where a client's positions went, if they were moved to another member and it has had none here since."""
    successor = SEGMENTS[segment_of(account.book).code].portfolio.successor_of(account)
    is_the_clients = successor is not None and successor.kind == account.kind in CLIENT_KINDS
    return successor if is_the_clients else None


class Losses:
    """Of a clearing member, and of all that it answers for."""

    def __init__(self, member: Member, prices: Prices, auctioned: Mapping[int, int] | None = None) -> None:
        self.member, self.prices = member, prices
        self.results: dict[int, AccountResult] = {}
        self.unpaid: Counter[str] = Counter()  # the member's own, by segment; under "", what belongs to none
        self.retained = 0
        structure = accounts_of(member)
        losses = position_losses(structure, prices)
        for account in structure.filter(pk__in=losses).select_related("member"):
            self._result(account).loss = losses[account.pk]
        for account in Account.objects.filter(pk__in=list(auctioned or ())).select_related("member"):
            self._result(account).auctioned += (auctioned or {})[account.pk]
        self._add_charges()
        for debt in Debt.objects.filter(member=member, paid_at=None):
            self._add_debt(debt)
        for pk in structure.filter(pk__in=self.results).values_list("pk", flat=True):
            result = self.results[pk]
            if not result.is_own and result.balance > 0:
                result.covered = min(result.balance, worth(client_resources(pk), prices))

    def _is_own(self, account: Account) -> bool:
        return account.member_id == self.member.pk and account.kind in HOUSE_KINDS

    def _result(self, account: Account) -> AccountResult:
        account = account.omnibus or account
        if account.pk not in self.results:
            self.results[account.pk] = result_of(account, self._is_own(account))
        return self.results[account.pk]

    def _add_charges(self) -> None:
        sums = list(unpaid_charges(self.member).values_list("member", "account").annotate(Sum("amount")))
        accounts = Account.objects.select_related("member").in_bulk([pk for _member, pk, _amount in sums if pk])
        for member, pk, amount in sums:
            if pk is None and member == self.member.pk:
                self.unpaid[""] -= amount
                continue
            account = accounts[pk] if pk else own_account(Member.objects.get(pk=member))
            if self._is_own(account):
                self.unpaid[segment_of(account.book).code] -= amount
            else:
                self._result(account).unpaid -= amount

    def _add_debt(self, debt: Debt) -> None:
        """The shares held back pay for themselves. What a client's are worth beyond their price is the client's."""
        self.unpaid[netted_product().segment.code] += debt.amount
        values: Counter[str] = Counter()
        for symbol, owner, quantity in debt.retained:
            _kind, member, code = owner.split(":")
            omnibus = Account.objects.filter(member__code=member, clients__code=code).first()
            values[f"{member}/{omnibus.code if omnibus else code}"] += int(quantity * self.prices[symbol])
        self.retained += values.total()
        parts = rules.pro_rata(debt.amount, values) if values.total() else dict(values)
        for name, value in values.items():
            member, code = name.split("/")
            account = Account.objects.get(member__code=member, code=code)
            gain = value - (_price_paid(debt, account) if debt.payment else parts[name])
            if gain > 0 and not self._is_own(account):
                self._result(account).unpaid -= gain
                self.retained -= gain

    def by_segment(self) -> dict[str, int]:
        """What belongs to no segment, such as fees, is shared by their losses (our reading)."""
        totals = Counter(dict.fromkeys(self.member.segments, 0))
        for result in self.results.values():
            totals[result.segment] += result.borne_by_defaulter
        totals.update({segment: amount for segment, amount in self.unpaid.items() if segment})
        if self.retained:
            totals[netted_product().segment.code] -= self.retained
        losses = {segment: loss for segment, loss in totals.items() if loss > 0} or {self.member.segments[0]: 1}
        sign = 1 if self.unpaid[""] > 0 else -1
        for segment, share in rules.pro_rata(abs(self.unpaid[""]), losses).items():
            totals[segment] += sign * share
        return dict(totals)


def _price_paid(debt: Debt, account: Account) -> int:
    assert debt.payment
    purchases = debt.payment.instructions.filter(account=account, client=None, quantity__gt=0)
    return max(0, -purchases.aggregate(cash=Sum("cash", default=0))["cash"])


def own_account(member: Member, book: str = "") -> Account:
    """The first that is open; in `book`, if one is named."""
    own = member.accounts.filter(kind=Account.Kind.OWN).exclude(status=Account.Status.CLOSED)
    return (own.filter(book=book) if book else own).earliest("id")
