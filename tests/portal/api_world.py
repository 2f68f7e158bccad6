"""A market in which every API route finds a row, and the means to point a generated request at it."""

import re
from datetime import time
from decimal import Decimal
from typing import NamedTuple

from django.urls import resolve

from accounts.agents.grants import set_grant
from accounts.models import Holder, User
from accounts.sas.onboarding import preview_onboarding
from accounts.users.tokens import issue_token
from accounts.webhooks.services import register_webhook
from clearing.corporate.files import import_file, preview_file
from clearing.default.auctions.opening import open_drill
from clearing.default.clients import report_default
from clearing.delays.models import Suspension
from clearing.delays.suspensions import suspend_share
from clearing.derivatives.give_up import request_give_up
from clearing.early.services import request_early_settlement
from clearing.extensions.services import request_extension
from clearing.foreign.services import identify
from clearing.halts.services import halt_market
from clearing.models import Fraction
from clearing.netting.splitting import request_split
from clearing.packages.services import act_on_package, create_package
from clearing.position_transfers.services import request_transfer
from clearing.swaps.requests import request_termination
from core import clock
from core.incidents.services import open_incident
from core.printing.models import Document
from guarantees.calls.services import record_price
from guarantees.models import Holding
from guarantees.requests.services import request_release
from market.missing import no_price
from market.sessions import Session
from portal.reconciliation.services import reconcile
from tests.clearing import test_matching
from tests.clearing.test_derivatives import LATER, deal, listed
from tests.clearing.test_settlement_requests import foreign_accounts
from tests.depository import overdue_instruction
from tests.house import FRIDAY, THURSDAY, TUESDAY
from tests.portal.route_access import ACCESS
from tests.swaps import SwapsDesk, side_of

CLIENTS = b"document_type,document_number,name,country,ciiu,tax_status\nCC,52999888,Eva Ruiz,CO,0010,taxpayer\n"
DIVIDENDS = b"instrument,kind,rate,ex_date,due_on\n"
# What a field of each name may say so as to get past the look-ups, and on to the rules.
KNOWN = {
    "member taker buyer seller clearer recovered_by": ["M01", "M02", "M03", "M04"],
    "agent custodian payment_agent": ["A01"],
    "account target buyer_account seller_account": ["T0101", "T0102", "P0101", "C0001"],
    "omnibus": ["O0001"],
    "symbol instrument": ["ECOPETROL", "ISA", "USDF"],
    "day date new_date": [str(FRIDAY), str(TUESDAY)],
    "month": ["2026-07"],
}
# Generated values hardly ever pass these fields' own checks, so some requests get a sound one.
SOUND = {
    "url": "https://hooks.test.invalid/other",
    "username": "eva",
    "email": "eva@test.invalid",
    "document_number": "52999888",
    "ciiu": "0010",
    "deceval_number": "701",
    "price": "2000",
    "rate": "0.09",
    "quantity": 10,
}


class Caller(NamedTuple):
    token: str
    path_parameters: list[dict[str, str]]


def fill(house):
    """It ends on Tuesday morning, with Friday's delay open and M03 in default."""
    m01, m02 = house.user("M01"), house.user("M02")
    house.load_list("restrictive", "PRUEBA UNO, Ana;80999111")
    house.holder()
    house.holder("Luis Sin Tacha", "79123456")
    listed("USDF")
    set_grant(actor=None, account=house.account("M01/T0101"), agent=house.agent(), is_active=True)
    for member in ("M01", "M02"):
        house.deposit(f"{member}/P1301", 10**9)
    house.trade()
    unknown, known = foreign_accounts(house)
    abroad = house.trade(str(unknown), "M03/T0102", symbol="ISA", price="20000")
    house.shortage("M02/T0101", 40, FRIDAY, TUESDAY)
    repo = house.repo("M02/P1301", "M01/P1301", until=LATER)
    house.go(THURSDAY, "10:00")
    house.trade("M03/T0101", "M01/T0102", symbol="ISA", price="20000")
    house.go(TUESDAY, "10:00")
    package = create_package(actor=m01, fraction_ids=[house.trade().fractions.get(side="buy").pk])
    act_on_package(actor=m01, package=package, action="transfer", agent=house.agent())
    test_matching.load(house, test_matching.row("R1", 100).replace("10/07/2026", "16/07/2026"))
    future = deal(house, "USDF", buyer="M02/P0101", seller="M03/P0101")
    request_give_up(actor=m02, fraction=future.fractions.get(side="buy"), member=house.members["M01"], reference="G1")
    merger = {"cause": "reorganisation", "reason": "Merger", "documents": "Deed 1"}
    request_transfer(actor=m02, source=house.account("M02/P0101"), member=house.members["M01"], **merger)
    request_early_settlement(actor=m02, trade=repo, new_date=TUESDAY.replace(day=15))
    request_extension(actor=m01, session=Session.REPO_SETTLEMENT, reason="The bank is late")
    house.trade("M03/T0102", "M02/T0102", 5_000_000, "20000", symbol="ISA")
    record_price(actor=None, instrument=house.shares["ISA"], price=Decimal(15_000))
    request_release(actor=None, holding=house.deposit("M04/T0101", 10**6), quantity=1_000)
    preview_onboarding(actor=m01, member=house.members["M01"], name="clients.csv", content=CLIENTS)
    register_webhook(actor=m01, url="https://hooks.test.invalid/in")
    suspend_share(actor=None, suspension=Suspension(instrument=house.shares["ISA"], starts_on=LATER, reason="Merger"))
    for row in (b"ISA,cash,70,2026-07-16,2026-07-21", b"ISA,split,2,2026-07-22,2026-07-22"):
        import_file(actor=None, file=preview_file(actor=None, name="dividends.csv", content=DIVIDENDS + row))
    identify(actor=None, fraction=abroad.fractions.get(side="buy"), account=known, quantity=40)
    sale = house.trade("M02/T0102", "M01/G0001")
    request_split(
        actor=None, account=house.account("M01/G0001"), instrument=sale.instrument, trade_date=TUESDAY, parts=[40]
    )
    house.user("M01.inquiry")
    printed = {"name": "client", "language": "en", "row_count": 1, "asked_at": clock.now(), "content": b"%PDF-1.7"}
    Document.objects.create(reader=m01, rights=[], **printed)
    papers = {"declaration": "Letter 1", "unpaid": 1_000, "plan": "Close its positions"}
    report_default(actor=m01, member=house.members["M04"], account=house.account("M04/T0102"), **papers)
    reconcile(actor=m01, kind="positions", name="mine.csv", content=b"account,symbol,quantity\nT0101,ISA,5\n")
    desk = SwapsDesk(house)
    request_termination(actor=m02, side=side_of(desk.swap(), "receiver"))
    halt_market(actor=None, day=LATER, reason="A test of the systems")
    open_incident("example", "ISA", no_price(house.shares["ISA"], FRIDAY))
    overdue_instruction()
    bids_until = {"day": TUESDAY, "hour": time(18)}
    open_drill(actor=None, member=house.members["M02"], segment="derivatives", lots=[["USD"]], **bids_until)
    for member in ("M03", "M02"):  # the second stays waiting for approval
        asked = house.api("operator.2").post("/api/v1/defaults/", {"member": member, "reason": "Unpaid"}).json()
        if member == "M03":
            house.api("operator").post(f"/api/v1/approvals/{asked['approval']}/decision/", {"approve": True})


def tokens(house):
    users = [house.user(who) for who in ("M01", "operator", "A01", "exchange")]
    return {user.username: issue_token(actor=user, name="schema", scopes=user.rights) for user in users}


def callers_of(operation, tokens):
    """Those whom the route admits, each with the paths of its own rows."""
    samples = {"day": str(FRIDAY), "extension": "csv", "member": "M01"}
    names = re.findall(r"{(\w+)}", operation.path)
    match = resolve(operation.path.format_map({name: samples.get(name, 1) for name in names}))
    admitted = ACCESS[match.view_name][operation.method.lower() != "get"] or {"operator"}
    callers = []
    for who in (each for each in tokens if each in {name.partition(".")[0] for name in admitted}):
        paths = [{name: samples[name] for name in names if name in samples}]
        if key := next((name for name in names if name not in samples), None):
            rows = _rows_of(match.func.cls, User.objects.get(username=who))
            paths = [{**paths[0], key: str(each)} for each in rows]
        if paths:
            callers.append(Caller(tokens[who], paths))
    assert callers, f"No one has a row for {operation.label}"
    return callers


def _rows_of(view, user):
    rows = view.queryset.visible_to(user) if hasattr(view.queryset, "visible_to") else view.queryset.all()
    return rows.order_by("-pk").values_list(view.lookup_field, flat=True)[:20]


def known_values():
    ids = {
        name: list(model.objects.order_by("-pk").values_list("pk", flat=True))
        for name, model in (("holder", Holder), ("holding", Holding), ("fraction", Fraction))
    }
    trades = sorted(set(Fraction.objects.values_list("trade__trade", flat=True)))
    return {name: values for names, values in KNOWN.items() for name in names.split()} | ids | {"trade": trades}


def grounded(content, known, chance):
    """`content`, with real codes and ids where it had made-up ones of the same type."""
    if isinstance(content, list):
        return [grounded(each, known, chance) for each in content]
    if not isinstance(content, dict):
        return content
    return {name: _grounded_field(name, value, known, chance) for name, value in content.items()}


def _grounded_field(name, value, known, chance):
    if name == "fractions" and isinstance(value, list) and all(type(each) is int for each in value):
        return [chance.choice(known["fraction"]) for _each in value]
    if name in known and type(value) is type(known[name][0]):
        return chance.choice(known[name])
    if name in SOUND and chance.random() < 0.6:
        return SOUND[name]
    return grounded(value, known, chance)
