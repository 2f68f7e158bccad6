from collections.abc import Callable
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from clearing.delays.closing import check_buy_in, record_buy_in
from clearing.delays.explanation import Explainer
from clearing.delays.models import Delay
from clearing.netting.models import Instruction
from core import clock
from core.access import Right
from core.moved import forward
from core.web.columns import Badge, Figure, Pesos
from core.web.filters import CodeFilter, DayFilter, OneOf
from core.web.forms import NumberField
from core.web.pages import ActPage, ListPage, UserView, refusal_of
from core.web.pdf import pdf_response, render_pdf

DELAYS = Delay.objects.with_parties().prefetch_related("steps")
LATE_CLIENTS = Instruction.objects.filter(client__isnull=False, late__gt=0, leg=None).with_names()


class DelayFilters(django_filters.FilterSet):
    status = OneOf(label=_("Status"), choices=Delay.Status.choices)
    began_on = DayFilter(label=_("Settlement date"))
    symbol = CodeFilter("seller__instrument__symbol", label=_("Instrument"))


class DelayTable(tables.Table):
    id = tables.Column(_("Delay"), linkify=lambda record: record.path)
    status = Badge(_("Status"))
    day = Figure(_("Day"), orderable=False)
    began_on = tables.Column(_("Settlement date"))
    symbol = tables.Column(_("Instrument"), accessor="seller__instrument__symbol")
    owed_by = tables.Column(_("Owed by"), orderable=False, default=_("Clearing house"))
    owed_to = tables.Column(_("Owed to"), orderable=False, default=_("Clearing house"))
    pending = Figure(_("Shares pending"))
    cost = Pesos(_("Cost to the seller"), orderable=False, visible=False)
    result = Pesos(_("Income (+) or cost (−) so far"), orderable=False)
    next_penalty = Pesos(_("Next penalty"), accessor="next_result", orderable=False)


class DelayList(ListPage):
    access = Right.READ_BOOKS
    title = _("Delays")
    intro = _("Shares that were not delivered on their date. Each row is a fixed pair of seller and buyer.")
    links = [
        ("late-clients", _("Clients of omnibus accounts")),
        ("late-cash", _("Late cash and measures")),
        ("suspensions", _("Suspended shares")),
    ]
    queryset = DELAYS
    filterset_class = DelayFilters
    table_class = DelayTable
    export_name = "delays"
    first_link_acts = False
    current_by = ("began_on", "steps__at")
    still_open = Q(status=Delay.Status.OPEN)

    def completer(self) -> Callable[[Any], Any]:
        return Explainer(self.actor).delay


class BuyInForm(forms.Form):
    price = NumberField(label=_("Price paid in the market"), decimals=6, below=10**10)


class DelayPage(ActPage):
    access = Right.READ_BOOKS
    template_name = "delays/delay.html"
    queryset = DELAYS
    form_class = BuyInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        delay = Explainer(self.actor).delay(self.get_object())
        return super().get_context_data(delay=delay, closed=refusal_of(lambda: check_buy_in(delay)), **kwargs)

    def perform(self, form: BuyInForm) -> HttpResponse:
        record_buy_in(actor=self.actor, delay=(delay := self.get_object()), **form.cleaned_data)
        return self.done(_("Done"), delay.path)


class DelayPdf(UserView):
    access = Right.READ_BOOKS
    queryset = DELAYS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return delay_certificate(self.actor, self.get_object())


def delay_certificate(user: User, delay: Delay) -> HttpResponse:
    context = {"delay": Explainer(user).delay(delay), "now": clock.now()}
    return pdf_response(f"delay-{delay.pk}", render_pdf("delays/delay_pdf.html", context))


class LateClientTable(tables.Table):
    id = tables.Column(_("Instruction"), linkify=("instruction", [tables.A("pk")]))
    status = Badge(_("Status"))
    client = tables.Column(_("Client"))
    settlement_date = tables.Column(_("Settlement date"))
    instrument = tables.Column(_("Instrument"))
    quantity = Figure(_("Shares"))
    pending = Figure(_("Shares pending"))
    penalty = Pesos(_("Penalty a day"), accessor="penalty__amount", orderable=False)
    cash_value = Pesos(_("Value in cash"), accessor="cash_value__amount", orderable=False)
    arithmetic = tables.Column(
        _("How it adds up"), accessor="cash_value__arithmetic", orderable=False, attrs={"td": {"class": "wrap"}}
    )


class LateClientList(ListPage):
    access = Right.READ_FIRM
    title = _("Clients of omnibus accounts")
    intro = _("Advisory figures at the latest close. The member itself charges and pays its clients (art. 4.6.1.5).")
    queryset = LATE_CLIENTS
    table_class = LateClientTable
    export_name = "late-clients"
    current_by = ("settlement_date", "settled_at")
    still_open = Q(status=Instruction.Status.DELAYED)

    def completer(self) -> Callable[[Any], Any]:
        return Explainer(self.actor).client


forward(__name__, {"clearing.arrears.views": "occasions_this_year proposals_for LateCashPage"})
