"""What each custodian or payment agent is told of a day: only what settles under it, and no counterparty."""

from django.db.models import BooleanField, ExpressionWrapper, Q
from django.utils.translation import gettext_lazy as _

from clearing.models import Payment
from portal.reports.layout import Column, Layout, Scope, Source
from portal.reports.member_reports import INSTRUCTION_CELLS, INSTRUCTION_COLUMNS, instructions_due, moves_cash
from portal.reports.models import Report


def _instructions(scope: Scope) -> list[Source]:
    return [Source(instructions_due(scope).exclude(agent=None), "agent", ("member__code", *INSTRUCTION_CELLS))]


def _payments(scope: Scope) -> list[Source]:
    rows = Payment.objects.filter(business_date=scope.day).exclude(agent=None)
    is_paid = ExpressionWrapper(Q(paid_at__isnull=False) | Q(amount=0), BooleanField())
    return [Source(rows, "agent", ("id", "business_date", "amount", is_paid))]


AGENT_REPORTS: dict[str, Layout] = {
    Report.Kind.AGENT_INSTRUCTIONS: Layout(
        (Column(_("Member")), *INSTRUCTION_COLUMNS), _instructions, counts=moves_cash
    ),
    Report.Kind.AGENT_PAYMENTS: Layout(
        (
            Column(_("Reference")),
            Column(_("Date"), "date"),
            Column(_("Net cash"), "pesos"),
            Column(_("Paid"), labels={True: _("Yes"), False: _("No")}),
        ),
        _payments,
    ),
}
