from datetime import date
from typing import Any

import django_tables2 as tables
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.models import Member, User
from accounts.products import product_choices
from clearing.models import Charge, Instruction
from core import clock, jobs
from core.access import Right
from core.web.columns import Figure, Pesos
from core.web.filters import DayFilter
from core.web.pages import ListPage, UserView
from core.web.pdf import pdf_response, render_pdf
from market import sessions
from portal.funding.lines import Concept, State
from portal.reports.models import Statement
from portal.reports.statements import statement_figures


def figures_for(user: User, member: str, day: date) -> dict[str, Any]:
    return statement_figures(get_object_or_404(Member.objects.visible_to(user), code=member), day)


def statement_pdf(user: User, member: str, day: date, replaced_by: int = 0) -> HttpResponse:
    versions = Statement.versions.visible_to(user).filter(member__code=member, business_date=day)
    figures = versions.get(replaced_by=replaced_by).figures if replaced_by else figures_for(user, member, day)
    labels = {
        "products": product_choices(),
        "types": Instruction.Type.choices,
        "statuses": Instruction.Status.choices,
        "kinds": Member.Kind.choices,
        "concepts": Charge.Concept.choices,
        "funding_concepts": Concept.choices,
        "funding_states": State.choices,
    }
    content = render_pdf("reports/statement.html", {**figures, **labels, "replaced_by": replaced_by})
    return pdf_response(f"statement-{member}-{day}", content)


class StatementFilters(MemberFilterSet):
    business_date = DayFilter(label=_("Date"))


class StatementTable(tables.Table):
    business_date = tables.Column(_("Date"))
    member = tables.Column(_("Member"), accessor="member__code")
    name = tables.Column(_("Name"), accessor="member__name")
    trades = Figure(_("Accepted trades"), accessor="figures__trades__counts__accepted")
    cash = Pesos(_("Net payment"), accessor="figures__settlement__net_cash")
    moved = Pesos(_("Net cash of the day"), accessor="figures__funding__net_cash")
    pdf = tables.Column(
        _("Download"),
        empty_values=(),
        orderable=False,
        linkify=lambda record: reverse("statement", args=[record.member.code, record.business_date]),
    )

    class Meta:
        order_by = ("-business_date", "member")

    def render_pdf(self) -> str:
        return "PDF"


class StatementList(ListPage):
    access = Right.READ_FIRM
    template_name = "reports/statements.html"
    title = _("Daily statements")
    intro = _("A statement is fixed at the close. If a close is run again, its first version stays under Reports.")
    queryset = Statement.objects.select_related("member")
    filterset_class = StatementFilters
    table_class = StatementTable
    opens_on_last = "business_date"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        today = clock.today()
        running = sessions.calendar().is_business_day(today) and not jobs.has_run("close", today)
        members = Member.objects.visible_to(self.actor) if running else []
        return super().get_context_data(today=today, provisional_for=members, **kwargs)


class StatementDownload(UserView):
    access = Right.READ_FIRM

    def get(self, request: HttpRequest, member: str, day: date) -> HttpResponse:
        return statement_pdf(self.actor, member, day)
