"""The defaults of clients and non-clearing members, on pages."""

from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.models import Member, User
from accounts.segments import segment_choices
from clearing.default import client_close_out, clients
from clearing.default.models import ClientDefault
from clearing.default.views import PortForm, account_named, accounts_named, price_fields, typed_under
from core import formats
from core.access import Right, Whoever
from core.actors import require
from core.printing.documents import document_response
from core.web.columns import Badge, Pesos
from core.web.forms import NumberField
from core.web.pages import ActPage, ListPage, UserView, facts_of
from core.web.reviewed import ReviewedActPage

MOST_CODES = 200
CASES = ClientDefault.objects.select_related("clearer", "member", "account__member")
CLEARERS_SIGNERS = Whoever(lambda user: user.may(Right.SIGN) and not user.member.clearing_member_id)


class CaseTable(tables.Table):
    member = tables.Column(_("Defaulter"), linkify=lambda record: record.path)
    clearer = tables.Column(_("Clearing member"), accessor="clearer__code")
    requested_at = tables.Column(_("Time"))
    unpaid = Pesos(_("Unpaid"))
    status = Badge(_("Status"))

    def render_member(self, record: ClientDefault) -> str:
        return str(record)


class CaseList(ListPage):
    access = Right.READ_FIRM
    title = _("Defaults of clients and non-clearing members")
    intro = _("The clearing member reports them and answers for them. The default fund is not used (art. 1.7.2.1).")
    empty_text = _("No default has been reported.")
    links = [("report-client-default", _("Report a default"))]
    queryset = CASES
    table_class = CaseTable


class ReportForm(forms.Form):
    member = forms.ModelChoiceField(Member.objects.none(), label=_("Member"), to_field_name="code", empty_label=None)
    account = forms.CharField(
        label=_("Client's account"),
        max_length=5,
        required=False,
        help_text=_("Any account of the client. Leave it empty if the non-clearing member itself is in default."),
    )
    segments = forms.MultipleChoiceField(
        label=_("Segments"),
        choices=segment_choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("For a client. With none ticked, all."),
    )
    declaration = forms.CharField(
        label=_("Declaration of default"), max_length=300, help_text=_("Its number and date, as sent to the defaulter.")
    )
    unpaid = NumberField(label=_("Left unpaid to the clearing member"), allow_zero=True)
    plan = forms.CharField(label=_("Plan of action"), max_length=1000, widget=forms.Textarea({"rows": 3}))


def report_default(actor: Any, member: Member, account: str, **terms: Any) -> ClientDefault:
    named = account_named(f"{member.code}/{account}", "account") if account else None
    return clients.report_default(actor=actor, member=member, account=named, **terms)


class ReportPage(ActPage):
    access = CLEARERS_SIGNERS
    title = button = _("Report a default")
    intro = _("Once the clearing house accepts it, the client's accounts are inactivated, or the member is suspended.")
    form_class = ReportForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        form.fields["member"].queryset = Member.objects.visible_to(self.actor)
        return form

    def perform(self, form: ReportForm) -> HttpResponse:
        return self.done(_("The request is submitted."), report_default(self.actor, **form.cleaned_data).path)


def _codes_of(case: ClientDefault) -> str:
    """Too many to name in one cell are counted. The close-out's table has a row for each."""
    codes = list(case.accounts().order_by("code").values_list("code", flat=True))
    return ", ".join(codes) if len(codes) <= MOST_CODES else formats.number(len(codes))


def story_of(case: ClientDefault) -> dict[str, Any]:
    facts = [
        *facts_of(case, ["clearer", "member", "account"]),
        (_("Segments"), case.segments_in_words),
        (_("Accounts"), _codes_of(case)),
        (_("Left unpaid to the clearing member"), formats.pesos(case.unpaid)),
        *facts_of(case, ["declaration", "plan"]),
    ]
    moments = ((_("Reported"), case.requested_at), (_("Decided"), case.decided_at), (_("Ended"), case.ended_at))
    facts += [(label, formats.moment(at)) for label, at in moments if at]
    if not case.report:
        return {"case": case, "facts": facts}
    prices = {symbol: Decimal(price) for symbol, price in sorted(case.report["prices"].items())}
    return {"case": case, "facts": facts, "effect": client_close_out.in_figures(case.report), "prices": prices}


class CasePage(ActPage):
    access = Right.READ_FIRM
    template_name = "default/client.html"
    title = _("Default")
    queryset = CASES
    form_class = PortForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**story_of(self.get_object()), **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require(self.actor, Right.OPERATE)
        if "decision" in request.POST:
            clients.decide_default(
                actor=self.actor, case=self.get_object(), approve=request.POST["decision"] == "accept"
            )
        elif "lift" in request.POST:
            clients.lift_default(actor=self.actor, case=self.get_object())
        return super().post(request, *args, **kwargs)

    def perform(self, form: PortForm) -> HttpResponse:
        accounts = accounts_named(form.cleaned_data)
        clients.port_members_client(actor=self.actor, case=(case := self.get_object()), **accounts)
        return self.done(_("Done"), case.path)


class CaseCloseOutPage(ReviewedActPage):
    access = Right.OPERATE
    template_name = "default/reviewed.html"
    title = _("Close out a client or member in default")
    intro = _("Its clearing member takes over its positions at these prices. A second operator must approve.")
    queryset = CASES

    def get_form(self, form_class: Any = None) -> forms.Form:
        form = super().get_form()
        form.fields |= price_fields(client_close_out.last_prices(self.get_object()))
        return form

    def effect(self, form: forms.Form) -> Any:
        return client_close_out.effect(self.get_object(), typed_under(form, "price:"))

    def confirm(self, form: forms.Form) -> HttpResponse:
        case = self.get_object()
        client_close_out.close_out_client(actor=self.actor, case=case, prices=typed_under(form, "price:"))
        return self.done(_("Done"), case.path)


def case_pdf(user: User, case: ClientDefault) -> HttpResponse:
    return document_response(user, f"client-default-{case.pk}", "default/client_pdf.html", story_of(case))


class CasePdf(UserView):
    access = Right.READ_FIRM
    queryset = CASES

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return case_pdf(self.actor, self.get_object())
