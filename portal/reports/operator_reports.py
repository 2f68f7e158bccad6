"""The operators' reports for the authorities. They name every member, so no member reads them."""

from django.db.models import F, Window
from django.db.models.functions import RowNumber
from django.utils.translation import gettext_lazy as _

from accounts.segments import segment_choices
from clearing.arrears.models import Occasion
from clearing.packages.models import NotAdmitted
from guarantees.fund.models import MemberStress
from portal.reports.layout import Column, Layout, Scope, Source
from portal.reports.member_reports import ACCOUNT, AMOUNT, DELAY_CELLS, DELAY_COLUMNS, INSTRUMENT, SIDE, delays_of
from portal.reports.models import Report
from portal.reports.monthly_reports import MONTHLY_FOR_OPERATORS

MEMBER = Column(_("Member"))


def _not_admitted(scope: Scope) -> list[Source]:
    who = ("account__member__code", "agent__code", "account__code", "account__holder__name")
    cells = (*who, "trade__trade", "trade__symbol", "side", "quantity", "amount", "was_rejected")
    return [Source(NotAdmitted.objects.filter(business_date=scope.day), None, cells)]


def _delays(scope: Scope) -> list[Source]:
    return [Source(delays_of(scope), None, (*DELAY_CELLS, "seller__member__code", "buyer__member__code"))]


def _occasions(scope: Scope) -> list[Source]:
    rows = Occasion.objects.filter(day__year=scope.day.year, day__lte=scope.day, waiver=None)
    count = Window(RowNumber(), partition_by=F("member"), order_by="day")
    return [Source(rows, None, ("member__code", "day", count, "measure__starts_on", "measure__ends_on"))]


def _stress(scope: Scope) -> list[Source]:
    rows = MemberStress.objects.filter(business_date=scope.day)
    return [Source(rows, None, ("segment", "member__code", "scenario", "risk"))]


OPERATOR_REPORTS: dict[str, Layout] = {
    Report.Kind.NOT_ADMITTED: Layout(
        (
            MEMBER,
            Column(_("Agent")),
            ACCOUNT,
            Column(_("Holder")),
            Column(_("Trade")),
            INSTRUMENT,
            SIDE,
            Column(_("Quantity"), "number"),
            AMOUNT,
            Column(_("Outcome"), labels={True: _("Rejected"), False: _("Settles under the member")}),
        ),
        _not_admitted,
    ),
    Report.Kind.MARKET_DELAYS: Layout((*DELAY_COLUMNS, Column(_("Owed by")), Column(_("Owed to"))), _delays),
    Report.Kind.OCCASIONS: Layout(
        (
            MEMBER,
            Column(_("Date"), "date"),
            Column(_("Total"), "number"),
            Column(_("Preventive measure"), "date"),
            Column(_("Until"), "date"),
        ),
        _occasions,
    ),
    Report.Kind.STRESS: Layout(
        (
            Column(_("Segment"), labels=dict(segment_choices())),
            MEMBER,
            Column(_("Worst scenario")),
            Column(_("Stress risk"), "pesos", adds_up=False),
        ),
        _stress,
    ),
    **MONTHLY_FOR_OPERATORS,
}
