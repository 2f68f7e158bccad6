"""What each member is told of a day. No column leads to a counterparty."""

from collections.abc import Sequence
from datetime import time
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Greatest
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from accounts.products import product_choices
from clearing.delays.models import DelayStep
from clearing.models import Charge, Delay, Fee, Instruction, Payment
from clearing.netting.models import VOID
from core import clock
from guarantees.models import AccountClose
from portal.reports import by_account, cash_lines, swaps
from portal.reports.layout import WITH_TOTALS, Column, Layout, Scope, Source
from portal.reports.models import Report
from portal.reports.monthly_reports import MONTHLY_FOR_MEMBERS

ACCOUNT, INSTRUMENT, AMOUNT = Column(_("Account")), Column(_("Instrument")), Column(_("Amount"), "pesos")
PRODUCT = Column(_("Product"), labels=dict(product_choices()))
SIDE = Column(_("Side"), labels={"buy": _("Buy"), "sell": _("Sell")})
DELAY_COLUMNS = (
    Column(_("Delay")),
    Column(_("Settlement date"), "date"),
    INSTRUMENT,
    Column(_("Quantity"), "number"),
    Column(_("Shares pending"), "number"),
    Column(_("Status"), labels=dict(Delay.Status.choices)),
)
DELAY_CELLS = ("id", "began_on", "seller__instrument__symbol", "quantity", "pending", "status")
LEFT_OUT = {"detail": _("Part of its omnibus account's"), "void": _("Replaced or annulled")}
INSTRUCTION_COLUMNS = (
    ACCOUNT,
    Column(_("Client")),
    INSTRUMENT,
    Column(_("Instruction")),
    PRODUCT,
    Column(_("Trade date"), "date"),
    Column(_("Agent")),
    Column(_("Type")),
    Column(_("Shares"), "number"),
    Column(_("Cash"), "pesos"),
    Column(_("Shares pending"), "number"),
    Column(_("Status"), labels=dict(Instruction.Status.choices)),
    Column(_("Left out of the total"), labels=LEFT_OUT, since=WITH_TOTALS),
)
INSTRUCTION_CELLS = (
    *("account__code", "client__code", "instrument__symbol", "id", "product", "trade_date", "agent__code"),
    *("type", "quantity", "cash", "pending", "status"),
    Case(When(VOID, then=Value("void")), When(client__isnull=False, leg=None, then=Value("detail"))),
)


def moves_cash(instruction: Sequence[Any]) -> bool:
    return LEFT_OUT.keys().isdisjoint(instruction[-1:])


def instructions_due(scope: Scope) -> QuerySet[Instruction]:
    payments = list(Payment.objects.filter(business_date=scope.day).values_list("id", flat=True))
    return Instruction.objects.filter(Q(settlement_date=scope.day) | Q(payment__in=payments))


def _instructions(scope: Scope) -> list[Source]:
    return [Source(instructions_due(scope), "member", INSTRUCTION_CELLS)]


def _charges(scope: Scope) -> list[Source]:
    """A clearing member's has its non-clearing members' items too, since it pays for them."""
    rows = Charge.objects.filter(computed_on=scope.day, is_paid_apart=False)
    cells = ("member__code", "account__code", "concept", "amount")
    return [Source(rows, "member", cells), Source(rows, "member__clearing_member", cells)]


def _margin(scope: Scope) -> list[Source]:
    shortfall = F("required") - F("collateral")
    cells = (
        "account__code",
        "account__kind",
        "required",
        "collateral",
        Greatest(shortfall, 0),
        Greatest(-shortfall, 0),
    )
    return [Source(AccountClose.objects.filter(business_date=scope.day), "account__member", cells)]


def delays_of(scope: Scope) -> QuerySet[Delay]:
    """Those that are open at the close, and those that began or ended that day."""
    steps = DelayStep.objects.filter(delay=OuterRef("pk"), at__gte=clock.at(scope.day, time.min))
    return Delay.objects.filter(Q(status=Delay.Status.OPEN) | Q(began_on=scope.day) | Q(Exists(steps)))


def _delays(scope: Scope) -> list[Source]:
    return [
        Source(delays_of(scope), f"{party}__member", (*DELAY_CELLS, Value(side), f"{party}__account__code"))
        for party, side in (("seller", "sell"), ("buyer", "buy"))
    ]


def _fees(scope: Scope) -> list[Source]:
    return [Source(Fee.objects.filter(id__range=scope.ids), "member", ("day", "concept", "amount"))]


MEMBER_REPORTS: dict[str, Layout] = {
    Report.Kind.TRADES: by_account.TRADES,
    Report.Kind.POSITIONS: by_account.POSITIONS,
    Report.Kind.SWAPS: swaps.SWAPS,
    Report.Kind.INSTRUCTIONS: Layout(INSTRUCTION_COLUMNS, _instructions, counts=moves_cash),
    Report.Kind.CASH: cash_lines.CASH,
    Report.Kind.CHARGES: Layout(
        (Column(_("Member")), ACCOUNT, Column(_("Concept"), labels=dict(Charge.Concept.choices)), AMOUNT),
        _charges,
        has_subtotals=True,
    ),
    Report.Kind.MARGIN: Layout(
        (
            ACCOUNT,
            Column(_("Kind"), labels=dict(Account.Kind.choices)),
            *(Column(title, "pesos") for title in (_("Margin"), _("Collateral"), _("Shortfall"), _("Excess"))),
        ),
        _margin,
    ),
    Report.Kind.COLLATERAL: by_account.COLLATERAL,
    Report.Kind.DELAYS: Layout((*DELAY_COLUMNS, SIDE, ACCOUNT), _delays),
    Report.Kind.FEES: Layout(
        (Column(_("Date"), "date"), Column(_("Concept"), labels=dict(Fee.Concept.choices)), AMOUNT), _fees, Fee
    ),
    **MONTHLY_FOR_MEMBERS,
}
