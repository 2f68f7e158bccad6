"""Operators read the books here. Nothing in them can be edited or deleted."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from clearing.models import Instruction, Payment, Record, Trade
from clearing.netting.views import instruction_url
from clearing.trades.views import trade_url
from core import formats
from core.web.admin import OperatorAdmin, figure


@admin.register(Trade)
class TradeAdmin(OperatorAdmin):
    list_display = [
        "trade",
        "date",
        "time",
        "symbol",
        "buyer",
        "seller",
        figure("amount", _("amount"), formats.pesos),
        "status",
    ]
    list_filter = ["status", "reason"]
    search_fields = ["trade__exact"]

    def view_on_site(self, trade: Trade) -> str:
        return trade_url(trade)


@admin.register(Record)
class RecordAdmin(OperatorAdmin):
    list_display = ["id", "type", "at", "actor", "trade", "side", "instruction"]
    list_filter = ["type"]
    list_select_related = ["trade", "instruction"]
    search_fields = ["trade__trade__exact"]


@admin.register(Instruction)
class InstructionAdmin(OperatorAdmin):
    list_display = [
        "id",
        "settlement_date",
        "account",
        "instrument",
        "type",
        figure("quantity", _("shares")),
        figure("cash", _("cash"), formats.pesos),
        "status",
    ]
    list_filter = ["status", "type", "member"]
    list_select_related = ["account__member", "instrument"]

    def view_on_site(self, instruction: Instruction) -> str:
        return instruction_url(instruction)


@admin.register(Payment)
class PaymentAdmin(OperatorAdmin):
    list_display = ["business_date", "member", "agent", figure("amount", _("net cash"), formats.pesos), "paid_at"]
    list_filter = ["member"]
    date_hierarchy = "business_date"
