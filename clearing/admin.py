"""Operators read the books here. Nothing in them can be edited or deleted."""

from typing import Any, ClassVar

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from clearing.arrears.models import Occasion
from clearing.arrears.occasions import waive_occasion
from clearing.corporate.services import announce, complete
from clearing.depository.simulator import set_shortage
from clearing.interest.services import record_bid
from clearing.link import admin as _link_admin  # noqa: F401
from clearing.models import Bid, CorporateAction, Instruction, Payment, Record, Shortage, Trade
from clearing.netting.views import instruction_url
from clearing.trades.views import trade_url
from core import formats
from core.web.admin import OperatorAdmin, ServiceAdmin, figure, worded
from core.words.codes import who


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
    list_display: Any = ["id", "type", "at", worded("actor", _("user"), who), "trade", "side", "instruction"]
    readonly_fields: ClassVar[Any] = [*list_display, "note"]
    fields = readonly_fields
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


@admin.register(Shortage)
class ShortageAdmin(ServiceAdmin):
    list_display = ["day", "firm", "account", "instrument", figure("available", _("available"))]

    def submit(self, actor: Any, row: Shortage, form: Any) -> None:
        set_shortage(actor=actor, shortage=row)


@admin.register(CorporateAction)
class CorporateActionAdmin(ServiceAdmin):
    list_display = ["instrument", "kind", figure("rate", _("rate")), "ex_date", "due_on", "state"]
    actions = ["complete"]

    @admin.display(description=_("Status"))
    def state(self, action: CorporateAction) -> str:
        return action.state

    @admin.action(description=_("Apply what a dividend or split missed"))
    def complete(self, request: Any, chosen: Any) -> None:
        self.for_each(request, chosen, lambda each: complete(actor=request.user, action=each), _("Done"))

    def submit(self, actor: Any, row: CorporateAction, form: Any) -> None:
        announce(actor=actor, action=row)


@admin.register(Occasion)
class OccasionAdmin(OperatorAdmin):
    list_display = ["day", "member"]
    list_filter = ["member"]
    actions = ["waive"]

    def get_queryset(self, request: Any) -> Any:
        return super().get_queryset(request).filter(waiver=None)

    @admin.action(description=_("Strike out an occasion of delay"))
    def waive(self, request: Any, occasions: Any) -> None:
        self.for_each(request, occasions, lambda each: waive_occasion(actor=request.user, occasion=each), _("Done"))


@admin.register(Bid)
class BidAdmin(ServiceAdmin):
    list_display = ["day", "member", "rate", figure("amount", _("amount")), figure("awarded", _("awarded"))]

    def submit(self, actor: Any, row: Bid, form: Any) -> None:
        record_bid(actor=actor, bid=row)
