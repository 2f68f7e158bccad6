"""In a close-out, a client's collateral and gains serve only that client (art. 4.6.2.2(3))."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet

from accounts.models import Account, Member
from accounts.sas.models import HOUSE_KINDS
from benchmarks.simulator.history import Violation
from clearing.charges.models import Charge
from clearing.default.auctions.endings import losses_in
from clearing.default.auctions.models import Lot
from clearing.default.losses import position_losses
from clearing.default.resources import Prices, accounts_of, with_closes, worth
from guarantees.collateral.holdings import HOLDINGS

ROUNDING = 10  # pesos, over all of a client's holdings


def _client_of(account: Account) -> str:
    """The same at every member. An omnibus account answers for its clients as one."""
    account = account.omnibus or account
    return account.holder.name if account.holder else str(account)


def _clients(accounts: QuerySet[Account]) -> dict[int, Account]:
    return accounts.exclude(kind__in=HOUSE_KINDS).select_related("holder", "member", "omnibus__member").in_bulk()


def _collateral(prices: Prices) -> Counter[int]:
    """By account, at every member, since a client that was ported is paid where it went."""
    values: Counter[int] = Counter()
    for holding in HOLDINGS.filter(purpose__in=["position", "client"], quantity__gt=0):
        values[holding.account_id or 0] += worth([holding], prices)
    return values


@contextmanager
def keeping_clients_whole(defaulter: Member, prices: Prices) -> Iterator[None]:
    """Each client's collateral must grow by its gains, and shrink by no more than its own losses."""
    prices, structure = with_closes(prices), accounts_of(defaulter)
    clients, everyones = _clients(structure), _clients(Account.objects.all())
    results = Counter({pk: -loss for pk, loss in position_losses(structure, prices).items()})
    for pk, loss in losses_in(Lot.objects.sold_in_default_of(defaulter)).items():
        results[clients[pk].omnibus_id or pk if pk in clients else pk] -= loss
    unpaid = Charge.objects.filter(account__in=clients, settlement__paid_at=None, is_paid_apart=False)
    for pk, amount in unpaid.exclude(concept__endswith="_guarantee").values_list("account", "amount"):
        results[clients[pk].omnibus_id or pk] += amount
    before = _collateral(prices)
    yield
    after = _collateral(prices)
    lacking: Counter[str] = Counter()
    for pk, account in everyones.items():
        due = max(results[pk], -before[pk]) if pk in clients else 0
        lacking[_client_of(account)] += due - (after[pk] - before[pk])
    for client, amount in lacking.items():
        if amount > ROUNDING:
            raise Violation("A client's collateral and gains serve only that client", f"{client} lacks {amount:,}")
