from collections.abc import Callable
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet, Sum
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.members.filters import MemberFilterSet
from accounts.members.tallies import tallied_cash
from accounts.products import product_choices
from clearing.netting.explanation import lines_of
from clearing.netting.models import VOID, Instruction, InstructionSplit, InstructionTally, Payment
from clearing.netting.rows import INSTRUCTION
from clearing.trades.views import trade_url
from core import formats, transfers
from core.access import Right
from core.models import Entry
from core.refusals import Text
from core.web.columns import Badge, Figure, Pesos
from core.web.filters import CodeFilter, DayFilter, OneOf
from core.web.pages import ListPage


class InstructionFilters(MemberFilterSet):
    settlement_date = DayFilter(label=_("Settlement date"))
    symbol = CodeFilter("instrument__symbol", label=_("Instrument"))
    account = CodeFilter(label=_("Account"), method="in_account")
    product = OneOf(label=_("Product"), choices=product_choices)
    type = OneOf(label=_("Type"), choices=[(each.value, each.value) for each in Instruction.Type])
    status = OneOf(label=_("Status"), choices=Instruction.Status.choices)
    level = OneOf(label=_("Level"), choices=[("account", _("Account")), ("client", _("Client"))], method="at_level")
    payment = django_filters.NumberFilter("payment_id", widget=forms.HiddenInput(), decimal_places=0, max_digits=18)

    def in_account(self, rows: QuerySet, name: str, code: str) -> QuerySet:
        return rows.filter(Q(account__code=code.upper()) | Q(client__code=code.upper()))

    def at_level(self, rows: QuerySet, name: str, level: str) -> QuerySet:
        return rows.filter(client__isnull=level == "account")


def instruction_url(record: Instruction) -> str:
    return reverse("instruction", args=[record.pk])


class InstructionTable(tables.Table):
    id = tables.Column(_("Instruction"), linkify=instruction_url)
    settlement_date = tables.Column(_("Settlement date"), order_by=("settlement_date", "member_id"))
    trade_date = tables.Column(_("Trade date"), visible=False)
    member = tables.Column(_("Member"), accessor="member__code")
    account = tables.Column(_("Account"), accessor="account__code")
    client = tables.Column(_("Client"), accessor="client__code")
    agent = tables.Column(_("Agent"), accessor="agent__code")
    product = tables.Column(_("Product"))
    symbol = tables.Column(_("Instrument"), accessor="instrument__symbol")
    type = tables.TemplateColumn('<abbr title="{{ value }}">{{ record.type }}</abbr>', verbose_name=_("Type"))
    quantity = Figure(_("Shares"))
    cash = Pesos(_("Cash"), linkify=instruction_url)
    pending = Figure(_("Pending"))
    status = Badge(_("Status"))

    class Meta:
        order_by = ("-settlement_date",)


class InstructionList(ListPage):
    access = Right.READ_BOOKS
    title = _("Settlement instructions")
    intro = _("Positive figures are received. A client instruction details part of its omnibus account's.")
    links = [("instruction-splits", _("Split instructions"))]
    empty_text = _("No instruction matches. Cash trades are netted on their settlement date.")
    queryset = Instruction.objects.with_names()
    filterset_class = InstructionFilters
    table_class = InstructionTable
    export_name = "instructions"
    opens_on_today = "settlement_date"
    first_link_acts = False
    still_open = Q(status=Instruction.Status.DELAYED)

    def totals(self, rows: QuerySet) -> list[tuple[Text, str]]:
        cash = tallied_cash(InstructionTally.objects.all(), self.filters)
        if cash is None:
            cash = rows.filter(Q(client=None) | Q(leg__isnull=False)).aggregate(total=Sum("cash"))["total"]
        if cash is None:
            return []
        void = rows.filter(VOID).aggregate(total=Sum("cash", default=0))["total"]
        label = _("Net cash, without client, replaced or annulled instructions")
        return [(label if void else _("Net cash, without client instructions"), formats.pesos(cash - void))]


class NettedTable(tables.Table):
    trade = tables.Column(_("Trade"), accessor="trade__trade", linkify=lambda value: trade_url(value))
    time = tables.Column(_("Time"), accessor="trade__time")
    account = tables.Column(_("Account"), accessor="account__code")
    side = tables.Column(_("Side"))
    price = Figure(_("Price"), accessor="trade__price", write=formats.price)
    shares_received = Figure(_("Shares"), accessor="shares", order_by="quantity")
    cash_received = Pesos(_("Cash"), accessor="cash", order_by="amount")

    class Meta:
        order_by = ("time",)


class InstructionPage(ListPage):
    access = Right.READ_BOOKS
    template_name = "netting/instruction.html"
    queryset = Instruction.objects.with_names().select_related("payment")
    table_class = NettedTable
    export_name = "netted-trades"

    @cached_property
    def instruction(self) -> Instruction:
        return self.get_object()

    def rows(self) -> QuerySet:
        return self.instruction.netted_fractions().select_related("trade", "account")

    def completer(self) -> Callable[[Any], Any]:
        """A gross instruction is for one fraction, and its leg may run the other way, for another amount."""

        def complete(fraction: Any) -> Any:
            is_gross = self.instruction.leg_id is not None
            fraction.shares = self.instruction.quantity if is_gross else fraction.shares_received
            fraction.cash = self.instruction.cash if is_gross else fraction.cash_received
            return fraction

        return complete

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        entries = Entry.objects.filter(key__startswith=transfers.ledger_prefix(INSTRUCTION, self.instruction.pk))
        steps: list[Any] = [*entries.order_by("id"), *self.instruction.records.order_by("id")]
        history = sorted(steps, key=lambda step: step.at)
        split = InstructionSplit.objects.filter(instruction_ids__contains=self.instruction.pk).first()
        return super().get_context_data(
            split=split, instruction=self.instruction, history=history, lines=lines_of(self.instruction), **kwargs
        )


class PaymentFilters(MemberFilterSet):
    business_date = DayFilter(label=_("Date"))


def instructions_behind(record: Payment) -> str:
    return f"{reverse('instructions')}?payment={record.pk}&level=account"


class PaymentTable(tables.Table):
    business_date = tables.Column(_("Date"))
    member = tables.Column(_("Payer"), accessor="payer__code", order_by=("member__code", "agent__code"))
    name = tables.Column(_("Name"), accessor="payer__name", orderable=False)
    amount = Pesos(_("Net cash"), linkify=instructions_behind)
    paid_at = tables.Column(_("Paid at"), default=_("Pending"))

    class Meta:
        order_by = ("-business_date", "member")


class PaymentList(ListPage):
    access = Right.READ_BOOKS
    title = _("Net payments")
    intro = _("One payment per member and settlement session: the sum of its instructions' cash (art. 4.4.1.2).")
    queryset = Payment.objects.select_related("member", "agent")
    filterset_class = PaymentFilters
    table_class = PaymentTable
    export_name = "payments"
    opens_on_today = "business_date"
    empty_text = _("No payment matches. A day's is fixed at its netting; until then, Funding has the estimate.")
    still_open = Q(paid_at=None) & ~Q(amount=0)
