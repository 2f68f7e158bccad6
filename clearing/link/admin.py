from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from clearing.depository.models import Overdue, Undelivered
from clearing.depository.wires import safekeeping_account
from clearing.link.late_answers import record_outcome
from core import formats, transfers
from core.transfers import Movement
from core.web.admin import OperatorAdmin, figure


def in_words(movements: list[Movement]) -> str:
    return "; ".join(
        f"{formats.number(each.amount)} {each.asset}, "
        f"{safekeeping_account(each.source)} → {safekeeping_account(each.target)}"
        for each in movements
    )


@admin.register(Overdue)
class OverdueAdmin(OperatorAdmin):
    list_display = ["name", "order", "cut_off_at", "movement", figure("settled", _("settled")), "late", "closed_at"]
    fields = ["name", "order", "cut_off_at", "movement", "late", "closed_at"]
    list_filter = [("closed_at", admin.EmptyFieldListFilter)]
    list_select_related = ["order"]
    search_fields = ["order__reference__exact"]
    actions = ["nothing_more", "in_full"]

    @admin.display(description=_("instruction"))
    def name(self, overdue: Overdue) -> str:
        return str(overdue)

    @admin.display(description=_("ordered"))
    def movement(self, overdue: Overdue) -> str:
        return in_words([transfers.movements_of(overdue.order)[overdue.line - 1]])

    @admin.display(description=_("in suspense"))
    def late(self, overdue: Overdue) -> str:
        return in_words(overdue.in_suspense)

    @admin.action(description=_("Record that nothing more settled"))
    def nothing_more(self, request: Any, rows: Any) -> None:
        self.for_each(
            request, rows, lambda row: record_outcome(actor=request.user, overdue=row, settled=row.settled), _("Done")
        )

    @admin.action(description=_("Record that it settled in full"))
    def in_full(self, request: Any, rows: Any) -> None:
        self.for_each(
            request, rows, lambda row: record_outcome(actor=request.user, overdue=row, settled=row.ordered), _("Done")
        )


@admin.register(Undelivered)
class UndeliveredAdmin(OperatorAdmin):
    list_display = ["since", "held", "attempts", "delivered_at"]
    fields = ["since", "held", "attempts", "delivered_at"]
    list_filter = [("delivered_at", admin.EmptyFieldListFilter)]

    @admin.display(description=_("in suspense"))
    def held(self, row: Undelivered) -> str:
        return in_words(row.left)
