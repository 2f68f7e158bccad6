"""The demo's repos and loans, and the packages and requests that it leaves waiting for someone."""

import json
from datetime import date
from decimal import Decimal

from accounts.models import Agent, Member, User
from clearing.acceptance.intake import receive_trades
from clearing.early.services import request_early_settlement
from clearing.extensions.services import request_extension
from clearing.financing.miml import assign_miml
from clearing.gross.exclusion import set_excluded
from clearing.models import Trade
from clearing.packages.contents import candidates
from clearing.packages.services import act_on_package, create_package
from clearing.trades.rules import Report
from core import clock
from core.money import round_pesos
from market import sessions
from market.sessions import Session
from portal.demo import cast
from portal.demo.guarantees import MILLION
from portal.demo.instructions import load_client_instructions

OWN = "P1301"
REPO_RATE, LOAN_RATE, REPO_PRICE = Decimal("0.11"), Decimal("0.02"), Decimal(1_500)


def _agree(name: str, buyer: str, seller: str, quantity: int, business_days: int, **extras: bool) -> Trade:
    now, product = clock.now(), name.partition("-")[0].lower()
    end = sessions.calendar().add(now.date(), business_days)
    years = Decimal((end - now.date()).days) / 365
    factor = (1 + REPO_RATE) ** years if product == "repo" else LOAN_RATE * years
    price, final = REPO_PRICE if product == "repo" else None, round_pesos(quantity * REPO_PRICE * factor)
    terms = (name, now.date(), now.time(), product, "ECOPETROL", quantity, price, buyer, OWN, seller, OWN, end, final)
    receive_trades(actor=None, reports=[Report(*terms, json.dumps(extras) if extras else "")])
    return Trade.objects.get(trade=name)


def open_repos_and_loans() -> None:
    """Two business days before the demo opens."""
    assign_miml(actor=None, member=Member.objects.get(code="M04"), amount=600 * MILLION)
    _agree("REPO-1", "M01", "M02", 200_000, 20)
    _agree("REPO-2", "M03", "M01", 120_000, 2)
    _agree("REPO-3", "M02", "M01", 80_000, 10)
    _agree("TTV-1", "M01", "M03", 40_000, 15, recall=True)


def exclude_a_return_leg() -> None:
    set_excluded(actor=None, leg=Trade.objects.get(trade="REPO-2").legs.get(kind="return"), exclude=True)


def package_fund_trades(due: date, *, admit: bool, members: tuple[str, ...]) -> None:
    for code in members:
        user = User.objects.get(username=code.lower())
        fractions = candidates(user.member).filter(
            settlement_date=due, marked_agent__isnull=False, trade__product="cash"
        )
        if ids := list(fractions.values_list("pk", flat=True)):
            package, agent = create_package(actor=user, fraction_ids=ids), Agent.objects.get(code=cast.AGENT["code"])
            act_on_package(actor=user, package=package, action="transfer", agent=agent, fund_administrator="CEIBA")
            if admit:
                act_on_package(actor=User.objects.get(username="agent"), package=package, action="admit")


def leave_requests_waiting() -> None:
    today, calendar = clock.today(), sessions.calendar()
    package_fund_trades(today, admit=True, members=("M01", "M02", "M03"))
    package_fund_trades(calendar.add(today, 1), admit=False, members=("M02", "M03"))
    load_client_instructions()
    _agree("TTV-2", "M01", "M02", 400_000, 10)  # more than its borrower's collateral covers
    repo, seller = Trade.objects.get(trade="REPO-1"), User.objects.get(username="m02")
    request_early_settlement(actor=seller, trade=repo, new_date=calendar.add(today, 1), reprices=True)
    request_extension(actor=seller, session=Session.REPO_SETTLEMENT, reason="Demora del banco (demo)")
