"""What each member is told of a day. No column leads to a counterparty."""

from datetime import time

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce, Greatest, Substr
from django.utils.translation import gettext_lazy as _

from accounts.models import Account, Member
from accounts.positions.models import Product
from clearing.delays.models import DelayStep
from clearing.models import Charge, Delay, Fee, Instruction, Payment
from core import clock, ledger
from core.models import Entry
from core.money import PESO
from guarantees.collateral.models import Purpose
from guarantees.models import AccountClose, Holding
from portal.reports.cash_words import in_words
from portal.reports.layout import Column, Layout, Scope, Source
from portal.reports.models import Report
from portal.reports.monthly_reports import MONTHLY_FOR_MEMBERS

ACCOUNT, INSTRUMENT, AMOUNT = Column(_("Account")), Column(_("Instrument")), Column(_("Amount"), "pesos")
PRODUCT = Column(_("Product"), labels=dict(Product.choices))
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
)
INSTRUCTION_CELLS = (
    *("account__code", "client__code", "instrument__symbol", "id", "product", "trade_date", "agent__code"),
    *("type", "quantity", "cash", "pending", "status"),
)


def instructions_due(scope: Scope) -> QuerySet[Instruction]:
    payments = list(Payment.objects.filter(business_date=scope.day).values_list("id", flat=True))
    return Instruction.objects.filter(Q(settlement_date=scope.day) | Q(payment__in=payments))


def _instructions(scope: Scope) -> list[Source]:
    return [Source(instructions_due(scope), "member", INSTRUCTION_CELLS)]


def _cash(scope: Scope) -> list[Source]:
    prefix, sources = ledger.cash_account(""), []
    for end, amount in (("target", F("amount")), ("source", -F("amount"))):
        rows = Entry.objects.filter(id__range=scope.ids, asset=PESO, **{f"{end}__startswith": prefix})
        member = Member.objects.filter(code=Substr(OuterRef(end), len(prefix) + 1)).order_by().values("id")
        sources.append(Source(rows, Subquery(member), ("id", "business_date", "key", amount)))
    return sources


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


def _collateral(_scope: Scope) -> list[Source]:
    cells = ("purpose", "account__code", Coalesce("instrument__symbol", Value(PESO)), "quantity", "reserved")
    return [Source(Holding.objects.filter(quantity__gt=0), "member", cells)]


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
    Report.Kind.INSTRUCTIONS: Layout(INSTRUCTION_COLUMNS, _instructions),
    Report.Kind.CASH: Layout(
        (Column(_("Reference")), Column(_("Date"), "date"), Column(_("Details"), words=in_words), AMOUNT), _cash, Entry
    ),
    Report.Kind.CHARGES: Layout(
        (Column(_("Member")), ACCOUNT, Column(_("Concept"), labels=dict(Charge.Concept.choices)), AMOUNT), _charges
    ),
    Report.Kind.MARGIN: Layout(
        (
            ACCOUNT,
            Column(_("Kind"), labels=dict(Account.Kind.choices)),
            *(Column(title, "pesos") for title in (_("Margin"), _("Collateral"), _("Shortfall"), _("Excess"))),
        ),
        _margin,
    ),
    Report.Kind.COLLATERAL: Layout(
        (
            Column(_("Purpose"), labels=dict(Purpose.choices)),
            ACCOUNT,
            Column(_("Asset")),
            Column(_("Quantity"), "number"),
            Column(_("Reserved"), "number"),
        ),
        _collateral,
    ),
    Report.Kind.DELAYS: Layout((*DELAY_COLUMNS, SIDE, ACCOUNT), _delays),
    Report.Kind.FEES: Layout(
        (Column(_("Date"), "date"), Column(_("Concept"), labels=dict(Fee.Concept.choices)), AMOUNT), _fees, Fee
    ),
    **MONTHLY_FOR_MEMBERS,
}
