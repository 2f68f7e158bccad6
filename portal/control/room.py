"""The admin's first page: what needs an operator today, each thing one click from its remedy."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.models import User
from clearing.models import DailySettlement, Debt, Payment
from clearing.netting.views import instructions_behind
from core import clock, formats, transfers
from core.approvals.models import Approval
from core.approvals.services import ACTS
from core.incidents.models import Incident
from core.incidents.services import LIST_PATH
from core.money import PESO
from core.refusals import Text
from guarantees.limits.views import standings_for
from guarantees.models import MarginCall
from portal.control import readiness
from portal.control.day_graph import day_graph
from portal.timetable.scopes import label_of

MOST_ROWS = 8
NEAR_A_LIMIT = Decimal("0.75")


class Row(NamedTuple):
    text: Text
    detail: Text
    amount: int | None
    act: Text
    path: str


class Panel(NamedTuple):
    key: str
    title: Text
    rows: list[Row]
    empty: Text
    path: str

    @property
    def shown(self) -> list[Row]:
        return self.rows[:MOST_ROWS]


def control_room(user: User) -> dict[str, Any]:
    day = readiness.tonight()
    incidents, orders = f"{LIST_PATH}?state=open", "/admin/core/message/?handled_at__isempty=1"
    panels = [
        Panel("incidents", _("Incidents"), [*_incidents()], _("No incident is open."), incidents),
        Panel(
            "readiness",
            _("Readiness for the close"),
            [*_gaps(day)],
            _("The close has all that it needs."),
            readiness.PATH,
        ),
        Panel("approvals", _("Approvals"), [*_approvals(user)], _("No request waits."), reverse("approvals")),
        Panel(
            "limits",
            _("Members near a limit"),
            [*_near_a_limit(user)],
            _("No member is near a limit."),
            reverse("limits"),
        ),
        Panel("cash", _("Unpaid cash"), [*_unpaid_cash()], _("Nobody owes cash."), reverse("late-cash")),
        Panel("orders", _("Unanswered orders"), [*_orders()], _("Every order has its answer."), orders),
    ]
    return {"day": day, "graph": day_graph(day, clock.now()), "panels": panels}


def _incidents() -> Iterator[Row]:
    """Those with one cause are one row, since one act mends them all."""
    alike: dict[tuple[str, str], list[Incident]] = {}
    for incident in Incident.objects.open().order_by("id"):
        alike.setdefault((incident.scope, incident.cause), []).append(incident)
    for (scope, cause), (first, *others) in alike.items():
        amounts = [each.amount for each in (first, *others) if each.amount is not None]
        units = f"{first.unit} (+{len(others)})" if others else first.unit
        detail = " · ".join(str(part) for part in (label_of(scope), units, formats.moment(first.opened_at)) if part)
        path = first.path or f"{LIST_PATH}{first.pk}/change/"
        yield Row(cause, detail, sum(amounts) if amounts else None, first.remedy or _("See details"), path)


def _gaps(day: date) -> Iterator[Row]:
    for gap in readiness.gaps(day):
        yield Row(gap.cause, "", None, gap.remedy.label, gap.remedy.path)


def _approvals(user: User) -> Iterator[Row]:
    for each in Approval.objects.visible_to(user).waiting().select_related("requested_by").order_by("id"):
        detail = f"{each.requested_by or _('The system')} · {formats.moment(each.requested_at)}"
        act = _("See details") if each.requested_by == user else _("Decide")
        yield Row(ACTS[each.act].label, detail, None, act, reverse("approval", args=[each.pk]))


def _near_a_limit(user: User) -> Iterator[Row]:
    for call in MarginCall.objects.filter(met_at=None).select_related("member").order_by("deadline"):
        detail = f"{_('Margin call')} · {formats.moment(call.deadline)}"
        yield Row(str(call.member), detail, call.amount, _("See the call"), call.path)
    for standing in standings_for(user):
        for name, gauge in (("LRI", standing.lri), ("LMC", standing.lmc)):
            if gauge.share >= NEAR_A_LIMIT:
                path = reverse("member-limits", args=[standing.member.code])
                yield Row(
                    str(standing.member), f"{name} {formats.percent(gauge.share)}", gauge.use, _("See the limits"), path
                )


def _unpaid_cash() -> Iterator[Row]:
    for debit in DailySettlement.objects.filter(paid_at=None, amount__lt=0).select_related("member").order_by("id"):
        path = f"{reverse('daily-settlement')}?settlement={debit.pk}"
        yield Row(
            str(debit.member), f"{_('Daily settlement')} · {debit.business_date}", -debit.amount, _("See details"), path
        )
    for debt in Debt.objects.filter(paid_at=None).select_related("member").order_by("id"):
        detail = f"{_('Late cash')} · {formats.moment(debt.since)}"
        yield Row(str(debt.member), detail, debt.amount, _("See details"), reverse("late-cash"))
    for payment in Payment.objects.filter(paid_at=None, amount__lt=0).select_related("member", "agent").order_by("id"):
        detail = f"{_('Net payment')} · {payment.business_date}"
        yield Row(str(payment.payer), detail, -payment.amount, _("See details"), instructions_behind(payment))


def _orders() -> Iterator[Row]:
    for order in transfers.unanswered_orders().order_by("id"):
        cash = sum(each.amount for each in transfers.movements_of(order) if each.asset == PESO)
        detail = " · ".join(filter(None, (formats.moment(order.created_at), order.error)))
        yield Row(order.reference, detail, cash or None, _("See details"), f"/admin/core/message/{order.pk}/change/")
