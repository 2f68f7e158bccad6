"""The clearing member takes over a defaulting client's or member's positions, and is paid out of its collateral.

That collateral serves only the defaulter's own obligations (art. 4.6.2.3), and nothing reaches the default fund.
"""

from contextlib import suppress
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member, User
from accounts.sas.life_cycle import set_account_status
from accounts.sas.models import HOUSE_KINDS
from clearing.default import resources
from clearing.default.clients import ARTICLE, Status, begin_step, check_status, end_step
from clearing.default.losses import AccountResult, own_account, position_losses, result_of
from clearing.default.models import ClientDefault
from clearing.default.porting import check_no_settlement_running, holding_positions, move_positions
from clearing.default.pot import Pot, drop_top_ups
from clearing.default.resources import Prices
from core import clock, formats
from core.access import Right
from core.approvals.services import four_eyes
from core.refusals import Refusal, Text
from guarantees.collateral.holdings import HOLDINGS
from guarantees.collateral.models import Holding, Purpose
from guarantees.limits.guard import within_limits

FIGURES = {
    "on_positions": _("Loss (+) or gain (−) on its positions"),
    "unpaid": _("Plus what it left unpaid to its clearing member"),
    "owed": _("What it owes"),
    "from_collateral": _("Paid out of its collateral"),
    "claim": _("Left for the clearing member to claim from it"),
    "surplus": _("In its favour, and kept as its collateral"),
    "to_clearer": _("The clearing member receives (+) or pays (−)"),
}


def last_prices(case: ClientDefault) -> dict[str, Decimal | None]:
    return resources.closes_for(case.accounts(), HOLDINGS.filter(account__in=case.accounts()))


def _own_accounts(case: ClientDefault) -> QuerySet[Account]:
    """A non-clearing member's other accounts are its clients'."""
    return case.accounts() if case.account else case.accounts().filter(kind__in=HOUSE_KINDS)


def _own_collateral(case: ClientDefault) -> QuerySet[Holding]:
    held = HOLDINGS.filter(account__in=_own_accounts(case), purpose__in=[Purpose.POSITION, Purpose.CLIENT])
    return held.filter(quantity__gt=0).order_by("-instrument", "id")


def plan_settlement(case: ClientDefault, prices: Prices) -> dict[str, Any]:
    """It changes nothing."""
    resources.check_priced(last_prices(case), prices)
    losses = position_losses(case.accounts(), prices)
    own = set(_own_accounts(case).values_list("pk", flat=True))
    accounts = case.accounts().filter(pk__in=losses).order_by("id")
    results = [result_of(account, account.pk in own, losses[account.pk]) for account in accounts]
    clients = [each for each in results if not each.is_own]
    for each in clients:
        each.covered = min(max(0, each.loss), resources.worth(resources.client_resources(each.id), prices))
    on_positions = sum(each.borne_by_defaulter for each in results)
    owed = max(0, on_positions + case.unpaid)
    surplus = max(0, -on_positions - case.unpaid)
    from_collateral = min(owed, resources.worth(_own_collateral(case), prices))
    from_clients = sum(each.covered + min(0, each.loss) for each in clients)
    return {
        "prices": {symbol: str(price) for symbol, price in prices.items()},
        "accounts": [asdict(each) for each in results],
        "on_positions": on_positions,
        "unpaid": case.unpaid,
        "owed": owed,
        "from_collateral": from_collateral,
        "claim": owed - from_collateral,
        "surplus": surplus,
        "to_clearer": from_collateral + from_clients - surplus,
    }


def in_figures(report: dict[str, Any]) -> list[tuple[Text, str]]:
    return [(label, formats.pesos(report[name])) for name, label in FIGURES.items()]


def effect(case: ClientDefault, prices: Prices) -> list[tuple[Text, str]]:
    check_status(case, Status.ACCEPTED)
    return in_figures(plan_settlement(case, prices))


@four_eyes("default.client_close", _("Close out a client or member in default"), Right.OPERATE, effect=effect)
@transaction.atomic
def close_out_client(*, actor: User | None, case: ClientDefault, prices: Prices) -> None:
    """The positions move on their own terms to the clearing member's own accounts, within its limit."""
    begin_step(actor, case, Status.ACCEPTED)
    check_no_settlement_running(clock.today())
    case.report = plan_settlement(case, prices)
    with within_limits(ARTICLE):
        accounts = list(holding_positions(case.accounts()))
        for account in accounts:
            move_positions(actor, account, own_account(case.clearer, account.book), [Purpose.REPO])
        _book(case, case.report, prices, book=accounts[0].book if accounts else "")
    drop_top_ups(Q(account__in=case.accounts()))
    if case.account:
        _close_the_empty(case.accounts())
    else:
        Member.objects.filter(pk=case.member_id).update(default_stage=Member.DefaultStage.CLOSED_OUT)
    end_step(actor, case, Status.CLOSED)


def _book(case: ClientDefault, report: dict[str, Any], prices: Prices, book: str) -> None:
    """What the clearing member receives is collateral for the positions that it took; what it pays is debited."""
    pot = Pot(f"default:client{case.pk}", case.path, prices)
    pot.seize(_own_collateral(case), report["from_collateral"])
    for client in (AccountResult(**row) for row in report["accounts"] if not row["is_own"]):
        pot.seize(resources.client_resources(client.id), client.covered)
        if client.loss < 0:
            pot.credit(Account.objects.get(pk=client.id), -client.loss)
    if report["surplus"]:
        pot.credit(_own_accounts(case).exclude(status=Account.Status.CLOSED).earliest("id"), report["surplus"])
    if report["to_clearer"] > 0:
        pot.credit(own_account(case.clearer, book), report["to_clearer"])
    else:
        pot.charge(case.clearer, report["to_clearer"])


def _close_the_empty(accounts: QuerySet[Account]) -> None:
    """One with collateral to release stays suspended. An account closes before the one that it is linked to."""
    for account in accounts.exclude(status=Account.Status.CLOSED).order_by("cash_account", "id"):
        with suppress(Refusal):
            set_account_status(actor=None, account=account, status=Account.Status.CLOSED)
